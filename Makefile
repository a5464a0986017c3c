# `make demo` and `make test` need only Python 3.11 or later: they install the rest.

PYTHON ?= python3
WORKERS ?= logical
BIN := .venv/bin

# Containers often set this. Each of the tests' many processes would then compile the source anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test pytest test-install lint bench setup soak coverage formal mutants fuzz soc ecpix5

demo: setup
	$(BIN)/mvcore profile --preset hd --engine rtl
	$(BIN)/mvcore cosim --preset hd --frames 3 --stalls 0.3

# The linters take one processor, so they run beside the tests.
test: setup
	@$(MAKE) --no-print-directory --jobs 2 lint pytest

pytest: .venv/installed
	$(BIN)/pytest --numprocesses $(WORKERS) --maxprocesses 8 --dist worksteal

# Slow: it installs a wheel, and the last commit by its git URL, each into a new environment.
test-install: .venv/installed
	$(BIN)/pytest tests/app/installs.py

lint: .venv/installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# Slow: it writes every table of figures in the manual. A run that is cut off goes on where it was.
bench: setup .venv/installed-soc
	$(BIN)/python -m benchmarks.route; routed=$$?; $(BIN)/python -m benchmarks && exit $$routed

# Slow: the options in all their pairs, for 500 million clocks. SEED=2 gives other cores and video.
soak: setup
	$(BIN)/python -m verification.soak --seed $(or $(SEED),1)

# Verilator's line and branch coverage of the test suite's cores.
coverage: setup
	$(BIN)/python -m verification.lines

formal: .venv/installed
	$(BIN)/python -m verification.formal

mutants: setup
	$(BIN)/python -m verification.mutants

fuzz: .venv/installed
	$(BIN)/python -m verification.fuzz

# A whole LiteX SoC, under Verilator and for a board. ARGS=--help lists the options.
soc: .venv/installed-soc
	@$(BIN)/python examples/soc/simulate.py $(ARGS)

ecpix5: .venv/installed-soc
	@$(BIN)/python examples/soc/ecpix5.py $(ARGS)

setup: .venv/installed
	$(BIN)/mvcore setup

.venv/installed: pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev,fpga,litex]'
	touch $@

.venv/installed-soc: .venv/installed
	$(BIN)/pip install --quiet --editable '.[soc]'
	touch $@
