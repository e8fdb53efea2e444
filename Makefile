PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow lint bench site

.venv/.ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

demo: .venv/.ready
	$(BIN)/hastype infer examples/lists.ml
	$(BIN)/hastype inhabit "('a -> 'b -> 'c) -> ('a -> 'b) -> 'a -> 'c"

test: .venv/.ready
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal -m "not slow"

test-slow: .venv/.ready
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal -m slow

lint: .venv/.ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

site: .venv/.ready
	$(BIN)/python tools/site/build.py dist/site

bench: .venv/.ready
	for name in forward backward explain mistakes redex grammars; do $(BIN)/python benchmarks/$$name.py || exit; done
	$(MAKE) site && $(BIN)/python tools/site/measure.py dist/site
	$(BIN)/python benchmarks/provers.py $(ILTP)
