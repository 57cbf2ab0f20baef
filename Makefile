PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4
SUDO := $(shell [ "$$(id -u)" = 0 ] || echo sudo)

.PHONY: run test test-all bytecode lint bench pictures wheel setup libraries

run: setup
	$(BIN)/phaseapp

test: bytecode
	$(PYTEST) -m "not exhaustive"

test-all: bytecode
	$(PYTEST) --hypothesis-profile thorough

# Many tests start processes, which must find bytecode even where Python is told to write none.
bytecode: setup
	$(BIN)/python -m compileall -q phaseapp

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: setup
	$(BIN)/python tests/benchmarks/run.py

pictures: setup
	$(BIN)/python tests/ui/manual_pictures.py

wheel: setup
	rm -rf dist
	$(BIN)/pip wheel --quiet --no-deps --wheel-dir dist .

setup: libraries .venv/installed

libraries:
	@missing="$$($(PYTHON) phaseapp/cli/machine.py)" || exit 1; \
	if [ -n "$$missing" ]; then \
		echo "$(SUDO) apt-get update && $(SUDO) apt-get install -y $$missing"; \
		$(SUDO) apt-get update && $(SUDO) apt-get install -y $$missing; \
	fi

.venv/installed: pyproject.toml | libraries
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
