PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: install run ui test lint docs lock

install: $(READY)

$(READY): pyproject.toml requirements.lock
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint requirements.lock --editable '.[dev]'
	touch $@

run: $(READY)
	$(BIN)/cashflow run

ui: $(READY)
	$(BIN)/cashflow ui

# Three workers keep two cores busy, since some tests wait on a daemon or a cluster.
test: $(READY)
	$(BIN)/python -m pytest -n 3 --dist loadgroup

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
