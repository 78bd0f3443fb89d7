# Each target installs what it needs into .venv. Only Python 3.11+ and make are assumed.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: build test lint bench images figures

build: .venv/core.stamp  # the main job; it also refreshes generated/
	$(BIN)/symedf build kruk2004 -o generated

test: .venv/dev.stamp
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/dev.stamp
	$(BIN)/python -m benchmarks $(SUITES)

images: .venv/dev.stamp  # the pictures of the README and the tutorial
	$(BIN)/python docs/readme_images.py

figures: .venv/dev.stamp  # the paper's Figures 4-6
	$(BIN)/python docs/paper_figures.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/core.stamp: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/dev.stamp: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/core.stamp
