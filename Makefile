# Each target sets up .venv first, so a machine needs only Python 3.11 or newer, and make.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
CONSTRAINTS := constraints.txt
LOWEST ?= .venv-lowest
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c $(CONSTRAINTS)

.PHONY: run test lowest lint validate bench
.DELETE_ON_ERROR:

run: $(VENV)/.run
	$(BIN)/autumn-my run $(ARGS)

test: $(VENV)/.dev
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile $(ARGS)

# The tests, with every dependency at the lowest version that pyproject.toml allows.
lowest: $(LOWEST)/constraints.txt
	$(MAKE) test VENV=$(LOWEST) CONSTRAINTS=$<

$(LOWEST)/constraints.txt: pyproject.toml constraints.txt .ci/lowest_versions.py
	@$(PYTHON) -c 'import sys; sys.version_info[:2] == (3, 11) or sys.exit("The lowest versions are those for Python 3.11. Name it: make lowest PYTHON=python3.11")'
	@mkdir -p $(@D)
	$(PYTHON) .ci/lowest_versions.py > $@

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

validate: $(VENV)/.dev
	$(BIN)/python -m validation $(ARGS)

bench: $(VENV)/.dev
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or newer is needed. Name one: make PYTHON=python3.12")'
	@$(PYTHON) -c 'import platform, sys; (sys.platform, platform.machine()) != ("darwin", "x86_64") or sys.exit("This is a Python for Intel Macs, for which JAX has no build, so autumn-my cannot be installed. On an Intel Mac, use a Linux container or another machine. On Apple silicon, name an arm64 Python: make PYTHON=/opt/homebrew/bin/python3")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml $(CONSTRAINTS) | $(BIN)/pip
	@echo "Installing autumn-my into $(VENV). The first time takes a minute or two."
	@$(INSTALL) --editable .
	@touch $@

$(VENV)/.dev: pyproject.toml $(CONSTRAINTS) | $(BIN)/pip
	@echo "Installing autumn-my and its test tools into $(VENV). The first time takes a few minutes."
	@$(INSTALL) --editable '.[dev]'
	@touch $@ $(VENV)/.run
