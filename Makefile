# Every target first creates the environment in .venv. Only Python and make are needed.
# book/rebuilding.md lists the supported systems, and the commands for Windows.
#
#   make book                  the whole book, into _build/html
#   make book PROFILE=quick    the same with small studies
#   make book ARGS="six_banks --set seed=1"
#   make pdf                   the book, and _build/netrecon.pdf (needs LaTeX)
#   make results               the full book, and its copy of the paper's results in data/results
#   make test, make lint       tests and doctests; ruff, mypy and the layers
#   make test-site             the quick book, and the tests that open its pages in a browser
#   make lowest                the tests and a chapter, on the lowest versions allowed
#   make lab                   the chapters in JupyterLab
#   make benchmark             the speed and quality targets
#   make pins                  rewrite requirements.txt from pyproject.toml (needs uv)

ifeq ($(OS),Windows_NT)
$(error This Makefile does not work on Windows. See "On Windows" in book/rebuilding.md)
endif

PYTHON ?= $(shell python3.11 -c "" 2>/dev/null && echo python3.11 || echo python3)
PROFILE ?= paper
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := --numprocesses auto --dist loadfile
READY := $(VENV)/.installed

.PHONY: book pdf results test test-site lowest lint lab benchmark env pins clean

book: $(READY)
	$(BIN)/netrecon book --profile $(PROFILE) $(ARGS)

pdf: $(READY)
	$(BIN)/netrecon book --profile $(PROFILE) --pdf $(ARGS)

results: $(READY)
	$(BIN)/netrecon book --profile paper
	$(BIN)/python scripts/keep_results.py

test: $(READY)
	$(BIN)/python -m pytest $(PYTEST) --ignore=tests/book/test_site.py $(ARGS)

test-site: $(READY)
	$(BIN)/netrecon book --profile quick
	NETRECON_TEST_SITE=_build/html $(BIN)/python -m pytest $(PYTEST) tests/book/test_site.py $(ARGS)

lowest:
	$(PYTHON) scripts/environment.py .venv-lowest --lowest
	.venv-lowest/bin/python -m pytest $(PYTEST) --ignore=tests/book/test_site.py $(ARGS)
	rm -rf _build/lowest && .venv-lowest/bin/netrecon init _build/lowest
	cd _build/lowest && ../../.venv-lowest/bin/netrecon book six_banks --profile quick

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lab: $(READY)
	$(BIN)/python -m pip install --quiet -c requirements.txt -e ".[lab]"
	$(BIN)/netrecon lab $(ARGS)

benchmark: $(READY)
	$(BIN)/netrecon benchmark $(ARGS)

env: $(READY)

$(READY): pyproject.toml requirements.txt
	$(PYTHON) scripts/environment.py $(VENV)
	touch $@

pins:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet -o requirements.txt

# Keeps .cache/netrecon, which holds the studies.
clean:
	rm -rf _build .cache/book
