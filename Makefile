PYTHON ?= python3
BIN := .venv/bin
INSTALL = pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable
# pip compiles what it installs, but not an editable checkout.
COMPILE = $(BIN)/python -m compileall -q fuelswitch schemas factor_db pipelines

.PHONY: run test lint bench docs dashboard

run: .venv/.run
	@$(BIN)/fuelswitch run

test: .venv/.dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Made-up portfolios must not reach a real database.
bench: export FUELSWITCH_DATABASE_URL =
bench: .venv/.run .venv-peers/.ready
	$(BIN)/python -m benchmarks.compare .venv-peers/bin/python
	$(BIN)/python -m benchmarks.workbooks
	$(BIN)/python -m benchmarks.solver

docs: .venv/.run
	$(BIN)/python docs/dictionary.py

dashboard: .venv/.postgres .venv-superset/.ready
	@$(BIN)/python -m dashboard.example .venv-superset/bin/superset

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m $(INSTALL) .
	@$(COMPILE)
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m $(INSTALL) ".[dev]"
	@$(COMPILE)
	@touch $@ .venv/.run .venv/.postgres

.venv/.postgres: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m $(INSTALL) ".[postgres]"
	@$(COMPILE)
	@touch $@ .venv/.run

# Superset needs older libraries than ours, so it has an environment of its own.
.venv-superset/.ready: dashboard/requirements.txt
	$(PYTHON) -m venv .venv-superset
	.venv-superset/bin/python -m pip install --quiet --disable-pip-version-check --no-compile --requirement $<
	@touch $@

# pandas is no dependency of the product, so the peer that needs it has an environment of its own.
.venv-peers/.ready: constraints.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt pandas pyarrow
	@touch $@
