PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest

.PHONY: install demo test lowest soak lint bench constraints

install: .venv/.installed

# Bytecode is compiled at install: without it, Prefect's embedded server can miss its start-up limit.
.venv/.installed: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	test -x $(BIN)/uv || $(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode \
		--constraint constraints.txt --editable ".[dev]"
	touch $@

demo: install
	$(BIN)/tailwatch demo --desk tailwatch-demo

test: install
	$(BIN)/pytest --numprocesses 2 --dist loadfile $(PYTEST_FLAGS)

# Each direct dependency at the lowest release that pyproject.toml allows; the test tools are not.
lowest: install
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct \
		--extra dask --extra demo --extra yahoo pyproject.toml --output-file $(LOWEST)/pins.txt
	$(BIN)/uv pip install --quiet --python $(LOWEST) --compile-bytecode \
		--constraint $(LOWEST)/pins.txt --editable ".[dev]"
	$(LOWEST)/bin/pytest $(or $(PYTEST_FLAGS),--numprocesses 2 --dist loadfile)

soak: install
	$(BIN)/python -m tests.soak 200

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: install
	$(BIN)/python benchmarks/speed

constraints:
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header \
		--no-annotate pyproject.toml --output-file constraints.txt
