# The reading order. A chapter's source is a .py, .ipynb or MyST file of that name.
format: jb-book
root: book/index
parts:
  - caption: The paper, reproduced
    numbered: 1
    chapters:
      - file: notebooks/why
      - file: notebooks/six_banks
      - file: notebooks/corner_rule
      - file: notebooks/markets
      - file: notebooks/lenders_pay
      - file: notebooks/both_pay
      - file: notebooks/one_market
      - file: notebooks/robustness
      - file: notebooks/real_networks
      - file: notebooks/scorecard
  - caption: Beyond the paper's search
    numbered: 1
    chapters:
      - file: notebooks/search
      - file: notebooks/survival
      - file: notebooks/agreement
      - file: notebooks/explorer
  - caption: Towards real markets
    numbered: 1
    chapters:
      - file: notebooks/limits
      - file: notebooks/temperature
      - file: notebooks/horse_race
      - file: notebooks/contagion
      - file: notebooks/own_market
  - caption: Using the book
    chapters:
      - file: book/paper
      - file: book/notation
      - file: book/changing
      - file: book/instructors
      - file: book/assignments
      - file: book/rebuilding
      - file: book/provenance
  - caption: Reference
    chapters:
      - file: book/reference/methods
      - file: book/reference/searches
      - file: book/reference/terms
      - file: book/reference/sampling
      - file: book/reference/argentina
      - file: book/reference/formats
      - file: book/reference/limits
      - file: book/reference/experiments
      - file: book/reference/benchmarks
      - file: book/reference/api
      - file: book/reference/cli
      - file: book/reference/architecture
      - file: book/reference/upgrading
      - file: book/bibliography
