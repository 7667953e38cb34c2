PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PYTEST = $(BIN)/python -m pytest -n auto --dist worksteal -q
CYTHON_SOURCES = $(shell find src -name '*.pyx' -o -name '*.pxd' -o -name '*.pxi')
RELEASED = d73bd75
BENCHMARKS ?= xpath streaming binding writing editing relaxng validation inclusion
FUZZ_SECONDS ?= 1200
FUZZ_PARTS ?= compiled decoder dtd content

.PHONY: demo test test-python test-versions lint installs bench bench-scale fuzz

demo: $(VENV)/.library
	$(BIN)/python examples/demo.py

test: $(VENV)/.tools
	$(PYTEST)

# What has a compiled twin, once more without it.
test-python: $(VENV)/.tools
	INFOSET_PURE_PYTHON=1 $(PYTEST) tests/infoset/_model tests/infoset/_reading \
		tests/infoset/_operations/test_*.py tests/infoset/_operations/writing \
		tests/infoset/_operations/xinclude tests/adapters/test_builders.py tests/adapters/binding \
		tests/adapters/xpath/test_nodes.py tests/adapters/xpath/test_agreement.py \
		$(foreach suite,xmlconf validity xinclude xml_id cases,tests/conformance/test_$(suite).py)

# The tests under the lowest versions that pyproject.toml admits, and under lxml's newest.
test-versions:
	$(MAKE) VENV=.venv-lowest .venv-lowest/.tools
	.venv-lowest/bin/python -m pip install -q $$(.venv-lowest/bin/python -m tests.lowest)
	$(MAKE) VENV=.venv-lowest test
	$(MAKE) VENV=.venv-newest .venv-newest/.tools
	.venv-newest/bin/python -m pip install -q --upgrade --pre lxml
	$(MAKE) VENV=.venv-newest test

lint: $(VENV)/.tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy --strict
	PYTHONPATH=src $(BIN)/lint-imports --no-cache
	$(BIN)/python -m tests.released $(RELEASED)

installs: $(VENV)/.tools
	$(BIN)/python -m tests.installing

bench: $(VENV)/.peers
	$(BIN)/python -m benchmarks.parsing $(FILES)
	$(if $(FILES),,$(foreach part,$(BENCHMARKS),$(BIN)/python -m benchmarks.$(part) &&) true)

bench-scale: $(VENV)/.library
	$(BIN)/python -m benchmarks.scaling

# It needs clang. The sanitised build goes to a folder of its own.
fuzz: $(VENV)/.tools
	$(BIN)/python -m pip install -q atheris
	CC=clang LDSHARED='clang -shared' CFLAGS='-fsanitize=address,fuzzer-no-link' \
		$(BIN)/python setup.py -q build --force --build-lib build/fuzz --build-temp build/fuzz-objects
	for part in $(FUZZ_PARTS); do \
		PYTHONPATH=build/fuzz PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0:malloc_context_size=0 \
		LD_PRELOAD="$$($(BIN)/python -c 'import atheris; print(atheris.path())')/asan_with_fuzzer.so" \
		$(BIN)/python -m tests.fuzzing $$part -max_total_time=$(FUZZ_SECONDS) || exit; \
	done

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# An editable install compiles the extension in place, so a change to its source installs again.
$(VENV)/.library: pyproject.toml setup.py $(CYTHON_SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/.tools: pyproject.toml setup.py $(CYTHON_SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install -q -e '.[dev]'
	touch $@ $(VENV)/.library

$(VENV)/.peers: pyproject.toml setup.py $(CYTHON_SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install -q -e '.[bench]'
	touch $@ $(VENV)/.library
