PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo test lint bench clean

demo: .venv/.installed
	$(BIN)/railspec build specs/four-lines.rail -o build
	@echo "The report is $(CURDIR)/build/index.html"

test: .venv/.extra-test
	$(BIN)/python -m pytest --numprocesses auto

lint: .venv/.extra-test .venv/.extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --strict plugins/example/src

bench: .venv/.extra-bench
	$(BIN)/python benchmarks/run.py

clean:
	rm -rf .venv build dist

.venv/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "railspec needs Python 3.11 or later: make PYTHON=python3.11")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(PIP) --editable .
	$(BIN)/python -m compileall -q railspec grammar plugins/railspec_plugins
	@touch $@

.venv/.extra-%: .venv/.installed
	$(PIP) --editable '.[$*]'
	@touch $@
