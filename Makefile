PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
FUZZ_SECONDS ?= 600

.PHONY: demo test lint installs bench bench-scale fuzz

demo: $(VENV)/.library
	$(BIN)/python examples/demo.py

test: $(VENV)/.tools
	$(BIN)/python -m pytest -n auto --dist worksteal -q

lint: $(VENV)/.tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy --strict

installs: $(VENV)/.tools
	$(BIN)/python -m tests.installing

bench: $(VENV)/.library
	$(BIN)/python -m benchmarks.parsing $(FILES)
	$(if $(FILES),,$(BIN)/python -m benchmarks.xpath)

bench-scale: $(VENV)/.library
	$(BIN)/python -m benchmarks.scaling

fuzz: $(VENV)/.library
	$(BIN)/python -m pip install -q atheris
	for part in decoder dtd content; do \
		$(BIN)/python -m tests.fuzzing $$part -max_total_time=$(FUZZ_SECONDS) || exit; \
	done

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.library: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/.tools: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e '.[dev]'
	touch $@ $(VENV)/.library
