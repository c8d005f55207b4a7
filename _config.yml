title: Treatment rules that transfer
author: the itrlab contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, _build, "**.ipynb_checkpoints", reports, runs]

execute:
  execute_notebooks: cache  # itrbook.site empties it, and runs the pages side by side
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
    - itrbook.site
  recursive_update: true
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_use_ivar: true
    default_role: literal
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_context: {default_mode: auto}
    nb_merge_streams: true
    nb_execution_raise_on_error: false
    myst_heading_anchors: 3
    html_theme_options:
      navbar_persistent: []
