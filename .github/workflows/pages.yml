# Builds the paper profile from nothing and publishes it.
# Once, in the repository's settings, set Pages > Source to "GitHub Actions".
# In a fork, also enable workflows on the Actions tab.
name: Publish the book

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages
  cancel-in-progress: false

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      # An edition from `netrecon init` carries the package. In a clone, make installs it.
      - if: hashFiles('vendor/netrecon/pyproject.toml') != ''
        run: pip install -c vendor/netrecon/requirements.txt ./vendor/netrecon
      - run: make book PROFILE=paper ARGS="--repository $GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - uses: actions/upload-artifact@v7
        with:
          name: launch
          path: _build/html/launch

  # The Binder and Colab buttons open notebooks on the branch "launch". This job replaces it.
  launch:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v6
      - run: git switch --orphan launch
      - uses: actions/download-artifact@v7
        with:
          name: launch
      - run: |
          git add --all
          git -c user.name="$GITHUB_ACTOR" -c user.email="$GITHUB_ACTOR@users.noreply.github.com" \
            commit --message "Add the notebooks built from $GITHUB_SHA"
          git push --force origin launch

  deploy:
    needs: launch
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
