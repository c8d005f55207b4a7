format: jb-book
root: book/welcome
parts:
  - caption: The problem
    numbered: 1
    chapters:
      - file: book/01_ten_minutes
      - file: book/02_censoring
        sections:
          - file: book/02b_cox
      - file: book/03_rules
      - file: book/04_shift
  - caption: The method
    numbered: 1
    chapters:
      - file: book/05_identification
      - file: book/06_calibration
      - file: book/07_influence_function
        sections:
          - file: book/07b_residual
      - file: book/08_acw
      - file: book/09_search
      - file: book/10_uncertainty
        sections:
          - file: book/10b_honest
      - file: book/11_cross_fitting
  - caption: Labs
    chapters:
      - file: notebooks/simulation
      - file: notebooks/misspecification
      - file: notebooks/sample_size
      - file: notebooks/asymptotics
      - file: notebooks/icu_case_study
      - file: notebooks/breast_cancer
      - file: notebooks/liver
      - file: notebooks/colon
      - file: notebooks/analysis
        title: "Lab: your own data"
  - caption: Beyond the paper
    numbered: 1
    chapters:
      - file: book/12_trees_and_budgets
        sections:
          - file: book/12b_median
      - file: book/13_weaker_data
      - file: book/14_small_trials
      - file: book/15_competing_risks
      - file: book/16_several_arms
  - caption: Appendix
    numbered: 1
    chapters:
      - file: book/theory
  - caption: Reference
    chapters:
      - file: book/reference/glossary
      - file: book/reference/api
      - file: book/reference/own_models
      - file: book/reference/commands
      - file: book/reference/report
      - file: book/reference/warnings
      - file: book/reference/input_files
      - file: book/reference/reproduction
      - file: book/reference/performance
      - file: book/reference/notation
      - file: book/reference/instructors
      - file: book/reference/projects
      - file: book/reference/code_map
      - file: book/reference/bibliography
