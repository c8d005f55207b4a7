"""The public names, by the module that offers them. Every other name is private.

The API page shows this list, a test holds the two together, and `make release` freezes it.
"""

_NAMES = {
    "itrlab.identification": (
        "expected_outcome inverse_probability_weighting ipcw outcome_regression"
    ),
    "itrlab.eif": "contributions efficient_influence_function residual residual_from_curves",
    "itrlab.calibration": "effective_sample_size entropy_balance",
    "itrlab.acw": "aipw_scores scores standard_error terms value",
    "itrlab.genetic": "Effort Maximum decide search",
    "itrlab": (
        "Diagnostic Estimand InputError LinearRule Models Nuisances RMST Result ScoreRule Study "
        "SurvivalProbability TREAT_ALL TREAT_NONE TreeRule fit load_rule read_table score "
        "search_linear"
    ),
    "itrlab.datasets": (
        "BREAST_CANCER_COVARIATES FOLDER breast_cancer colon gbsg liver rotterdam synthetic_example"
    ),
    "itrlab.diagnostics": "Diagnostics",
    "itrlab.files.read": "checksums",
    "itrlab.inference": "Estimate influence_se pool",
    "itrlab.inference.bands": "incidence_bands survival_bands",
    "itrlab.inference.curves": "budget_curve evaluate incidence_curves survival_curves",
    "itrlab.inference.honest": "Honest",
    "itrlab.inference.incidence": "Incidences",
    "itrlab.inference.sensitivity": "Sensitivity",
    "itrlab.inference.subgroups": "subgroup_effects",
    "itrlab.inference.thirds": "benefit_by_thirds",
    "itrlab.nuisance": (
        "Cox Logistic ProbabilityForest ProbabilityLearner ProbabilityModel SurvivalForest "
        "SurvivalLearner SurvivalModel"
    ),
    "itrlab.plots": (
        "COLOURS balance box_plots budget_curve by_size curves differences estimators flow_chart "
        "headline kaplan_meier mark_synthetic observed_curves overlap recommendations "
        "search_history sensitivity stability subgroups survival_curves thirds use_style values "
        "weights"
    ),
    "itrlab.report": "Report",
    "itrlab.rules": "Advice Evidence Rule Split",
    "itrlab.scores": "Scores",
    "itrlab.search": "Search search_tree search_within_budget shrink simplest_rule",
    "itrlab.simulation": (
        "ALL_SCENARIOS Design Grid PAPER_SCENARIOS Run Simulation Truth linear_design load_run "
        "paper_design reversal_design run scenario summarise"
    ),
    "itrlab.simulation.icu": "icu_data icu_design",
    "itrbook": "check check_answer my_answer my_data run_lab",
    "itrbook.labs": "LabReport",
    "itrbook.experiments.several_arms": "arms_design relapse_design three_arm_design",
    "itrbook.experiments.small_trials": "small_design",
    "itrbook.experiments.studies": "stored_run",
}
PUBLIC = {module: names.split() for module, names in _NAMES.items()}
