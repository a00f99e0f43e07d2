PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
RUNNABLE := .venv/runnable
INSTALL := $(BIN)/python -m pip install --quiet --constraint requirements.lock --editable

.PHONY: install run ui test quick lint docs lock

install: $(READY)

$(RUNNABLE): pyproject.toml requirements.lock
	$(PYTHON) -m venv .venv
	$(INSTALL) .
	touch $@

# With the test and cluster tools.
$(READY): pyproject.toml requirements.lock
	$(PYTHON) -m venv .venv
	$(INSTALL) '.[dev]'
	touch $(RUNNABLE) $@

run: $(RUNNABLE)
	$(BIN)/cashflow run

ui: $(RUNNABLE)
	$(BIN)/cashflow ui

# Three workers keep two cores busy, since some tests wait on a daemon or a cluster.
test: $(READY)
	$(BIN)/python -m pytest -n 3 --dist loadgroup

# tests/quick.py says what is left out.
quick: lint
	$(BIN)/python -m pytest --quick -n 2 --dist loadgroup -rfE

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(READY)
	$(BIN)/python -m docs.generate

# Pins what the environment holds, after a dependency was added or upgraded in it.
lock:
	$(BIN)/python -m pip list --format=freeze --exclude-editable --exclude pip --exclude setuptools > requirements.lock
