# Jupyter Book's settings. Build with `netrecon book`, which first runs the chapters.
# With another title or author it is your edition, and each page and notebook says what it is
# adapted from. Then you may add a line for your own part, such as: copyright: "2027, your name"
title: Rebuilding banking networks
author: The netrecon contributors
only_build_toc_files: true
exclude_patterns: [_build, .venv, .cache]

execute:
  execute_notebooks: "off"
  stderr_output: warn

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/references.bib]

latex:
  latex_engine: xelatex
  latex_documents:
    targetname: netrecon.tex

sphinx:
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    # Jupyter Book's own list, less sphinx_thebe (it causes a script error), plus the book's.
    extensions:
      - jupyter_book
      - myst_nb
      - netrecon.book.extension
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx-mathjax-offline
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_exercise
      - sphinxarg.ext
      - sphinx_external_toc
      - sphinx_togglebutton
      - sphinxcontrib.bibtex
    bibtex_default_style: plain
    bibtex_reference_style: round
    exercise_style: solution_follow_exercise
    html_context: {default_mode: auto}
    html_css_files: [book.css]
    html_static_path: [book/_static]
    html_theme_options:
      home_page_in_toc: true
      navbar_persistent: []
      search_bar_text: Search this book
    language: en
    myst_heading_anchors: 3
    napoleon_use_rtype: false
    napoleon_use_ivar: true
    nb_merge_streams: true
    nitpick_ignore_regex: [["py:class", ".*"]] # Types in docstrings need not be links.
    numfig_format: {figure: Figure %s, table: Table %s}
    latex_domain_indices: false
    latex_use_xindy: false
    latex_elements:
      papersize: a4paper
      extraclassoptions: oneside
      sphinxsetup: hmargin=2.2cm, verbatimforcewraps=true
      figure_align: H
      fncychap: ""
      printindex: ""
      tableofcontents: \sphinxtableofcontents \chapter*{Introduction} \markboth{Introduction}{}
      fvset: \fvset{fontsize=\fontsize{7.5}{9}\selectfont} # A line holds 100 characters.
      preamble: |
        % The bibliography's page has already opened a chapter.
        \renewenvironment{sphinxthebibliography}[1]
          {\renewcommand{\chapter}[2]{}\begin{thebibliography}{#1}}{\end{thebibliography}}
        \AtBeginDocument{\MakeRobust\hyperlink} % For citations in captions.
        \newenvironment{sphinxVerbatimInput}{}{}
        \newenvironment{sphinxVerbatimOutput}{\sphinxsetup{VerbatimColor=white}}{}
        \BeforeBeginEnvironment{sphinxadmonition}{\Needspace*{9\baselineskip}}
        \newcolumntype{T}{L} % Cells are ragged right.
        \AtBeginEnvironment{tabulary}{\footnotesize}
        \AtBeginEnvironment{tabular}{\footnotesize}
        \AtBeginEnvironment{longtable}{\footnotesize}
