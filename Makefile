PYTHON ?= python3
BIN = .venv/bin

.PHONY: demo test lint wheel test-windows test-aarch64 test-oldest test-newest

demo: .venv/.solver
	$(BIN)/gpuaco solve examples/morning.json --output morning.html

test: .venv/.dev
	$(BIN)/python -m pytest -n auto --maxprocesses 8 --dist loadfile

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

wheel: .venv/.dev
	$(BIN)/python -m build --wheel

# docs/platforms.md describes these four.
test-windows test-aarch64: test-%: .venv/.dev
	platforms/$*.sh

test-oldest test-newest: test-%: | $(BIN)/python
	platforms/versions.sh $*

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.solver: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q gpuaco
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[dev]'
	touch $@
