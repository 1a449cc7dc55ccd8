PYTHON ?= python3
BIN := .venv/bin
# Pass pytest options with `make test ARGS="-k bands"`.
ARGS ?=

.PHONY: run test lint benchmarks requirements clean

run: .venv/.installed
	$(BIN)/svar-lab $(ARGS)

test: .venv/.installed-dev
	$(BIN)/pytest -n auto --dist loadfile $(ARGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/hadolint Dockerfile

benchmarks: .venv/.installed-dev
	$(BIN)/pip install --quiet -c requirements.txt -e ".[bench]"
	$(BIN)/python -m benchmarks $(ARGS)

# Pins what the server needs, at the newest versions that pyproject.toml allows.
# gunicorn does not run on Windows.
requirements:
	$(PYTHON) -m venv --clear .venv/pins
	.venv/pins/bin/pip install --quiet ".[server]"
	.venv/pins/bin/pip freeze --exclude svar-lab \
		| sed '/^gunicorn==/s/$$/; sys_platform != "win32"/' > requirements.txt
	rm -rf .venv/pins

# Also forgets the compiled kernels.
clean:
	find . -name __pycache__ -not -path "./.venv/*" -prune -exec rm -rf {} +

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml requirements.txt | $(BIN)/python
	@echo "Installing SVAR Lab into .venv. This takes a minute, once."
	$(BIN)/pip install --quiet -c requirements.txt -e .
	touch $@

.venv/.installed-dev: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/pip install --quiet -c requirements.txt -e ".[dev]"
	touch $@
