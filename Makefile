# Each target installs what it needs into .venv. Only Python 3.11+ and make are assumed.
PYTHON ?= python3
BIN := .venv/bin
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist loadgroup
SOAKS := differential codegen.random_networks codegen.batches proof.mutants tables.soak long_run.soak \
	simulation.soak documents.soak documents.explorer.soak

.PHONY: build test soak floors lint bench accuracy images figures

build: .venv/core.stamp  # the main job; it also refreshes generated/
	$(BIN)/symedf build kruk2004 -o generated

test: .venv/dev.stamp
	$(BIN)/python -m compileall -q symedf
	$(PYTEST) -m "not slow"

soak: .venv/dev.stamp  # the slow tests, and the long statistical and differential runs; SEEDS=3 makes them short
	$(PYTEST) -m slow
	for run in $(SOAKS); do OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.$$run $(SEEDS) || exit; done

floors:  # a smoke test on the lowest versions that pyproject.toml allows
	PYTHON=$(PYTHON) bash .ci/floors

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

bench: .venv/dev.stamp
	$(BIN)/python -m benchmarks $(SUITES)

accuracy: .venv/dev.stamp  # predictions against simulation, as docs/background/accuracy.md
	$(BIN)/python -m benchmarks.accuracy

images: .venv/dev.stamp  # the pictures of the README and the tutorial
	$(BIN)/python docs/readme_images.py
	$(BIN)/python docs/explorer_image.py

figures: .venv/dev.stamp  # the paper's Figures 4-6
	$(BIN)/python docs/paper_figures.py

.venv/venv.stamp:  # a failed attempt leaves a python without pip, so ask for pip
	$(BIN)/python -m pip --version >/dev/null 2>&1 || $(PYTHON) -m venv .venv
	touch $@

.venv/core.stamp: pyproject.toml | .venv/venv.stamp
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/dev.stamp: pyproject.toml | .venv/venv.stamp
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/core.stamp
