PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
PIP := -m pip --disable-pip-version-check
# ARGS goes to pytest, as in: make quick ARGS="tests/core -x"
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

.PHONY: demo quick test coverage lint format generate pins bench

demo: $(READY)
	$(BIN)/tailswap demo

# The tests that need no server, browser or public data.
quick: $(READY)
	$(PYTEST) --quick -rfE

test: $(READY)
	$(PYTEST)

coverage: $(READY)
	$(PYTEST) --cov --cov-report term:skip-covered --cov-report html

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/deptry schemas solver service
	$(BIN)/deptry tests benchmarks examples --ignore DEP002,DEP004

format: $(READY)
	$(BIN)/ruff check --fix-only --quiet .
	$(BIN)/ruff format .

# The JSON Schemas, the AsyncAPI document and docs/reference.md.
generate: $(READY)
	$(BIN)/python schemas/generate.py
	$(BIN)/python -m tests.interface.reference

# Pins the newest versions that pyproject.toml allows. Run it on Linux with Python 3.11, as CI and the image do.
pins:
	$(PYTHON) -m venv --clear .venv-pins
	.venv-pins/bin/python $(PIP) install --quiet --editable ".[dev]" hatchling editables
	echo '# The versions that CI and the Docker image install. Written by `make pins`.' > constraints.txt
	.venv-pins/bin/python $(PIP) list --format freeze --exclude-editable --exclude pip --exclude setuptools >> constraints.txt
	rm -r .venv-pins

# make bench CASES=cases.jsonl DATA=folder-of-schedules; without them, generated airlines
bench: $(READY)
	$(BIN)/python -m benchmarks.speed $(if $(CASES),--cases "$(CASES)") $(if $(DATA),--data "$(DATA)")

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tailswap needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python $(PIP) install --quiet --editable ".[dev]"
	@touch $@
