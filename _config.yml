title: Treatment rules that transfer
author: the itrlab contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, _build, "**.ipynb_checkpoints", reports, runs]

execute:
  execute_notebooks: force  # a cache would keep old output after a change to the library
  stderr_output: error
  timeout: 600

parse:
  myst_enable_extensions: [colon_fence, dollarmath, deflist]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_exercise
    - sphinx_proof
    - sphinx-mathjax-offline
  recursive_update: true
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_use_ivar: true
    default_role: literal
    html_static_path: [book/_static]
    html_css_files: [book.css]
    nb_merge_streams: true
    nb_execution_raise_on_error: false
    myst_heading_anchors: 3
    html_theme_options:
      navbar_persistent: []
