PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: demo ui dev test test-slow lint hooks bench docs

demo: $(READY)
	$(BIN)/solidez demo demo

ui: $(READY)
	$(BIN)/solidez ui demo

# Dagster's own command on workspace.yaml, for the project in SOLIDEZ_HOME.
SOLIDEZ_HOME ?= demo
dev: $(READY)
	SOLIDEZ_HOME="$(abspath $(SOLIDEZ_HOME))" DAGSTER_HOME="$(abspath $(SOLIDEZ_HOME))/.dagster" \
		$(BIN)/dagster dev --host 127.0.0.1 --workspace workspace.yaml

# In the files' own order the long end-to-end tests start first, and short ones fill the end.
PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

test: $(READY)
	$(PYTEST) -m "not slow"

test-slow: $(READY)
	$(PYTEST) -m slow

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

hooks: $(READY)
	$(BIN)/pre-commit install

# frds's wheel is built for NumPy 1, and under NumPy 2 falls back to Python. So it is compiled here.
bench: $(READY)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --no-binary frds frds
	$(BIN)/python -m benchmarks

docs: $(READY)
	$(BIN)/python -m docs.generate

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Solidez needs Python 3.11 or later.')"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	$(BIN)/python -m compileall -q solidez assets checks resources dagster_project
	touch $@
