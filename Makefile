PYTHON ?= python3
BIN := .venv/bin
# Pass pytest options with `make test ARGS="-k bands"`.
ARGS ?=

NEW_ENOUGH := -c 'import sys; sys.exit(sys.version_info < (3, 11))'
INTEL_MAC := sys_platform == "darwin" and platform_machine == "x86_64"
ELSEWHERE := sys_platform != "darwin" or platform_machine != "x86_64"
# The last Numba with wheels for Intel Macs, and what it needs.
INTEL_MAC_PINS := llvmlite==0.45.1 numba==0.62.1 numpy==2.3.5
LOWEST := .venv/lowest
LOWEST_TESTS ?= tests/lab/cli/test_windows.py tests/lab/exports/test_exports.py tests/lab/views/test_data.py \
	tests/core/runtime tests/core/data tests/core/batch/test_batch_files.py tests/lab/hosting

.PHONY: run check test lint docs lowest benchmarks requirements clean new-enough-python

# A .venv whose Python is too old, or gone, is made again.
ifneq ($(shell $(BIN)/python $(NEW_ENOUGH) 2>/dev/null && echo usable),usable)
.PHONY: $(BIN)/python .venv/.installed .venv/.installed-dev
endif

run: .venv/.installed
	$(BIN)/svar-lab $(ARGS)

# All that is quick: tests/conftest.py says which tests are slow.
check: lint
	$(BIN)/pytest -n auto --dist loadfile -m "not slow" $(ARGS)

test: .venv/.installed-dev
	$(BIN)/pytest -n auto --dist loadfile $(ARGS)

lint: .venv/.installed-dev node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/hadolint Dockerfile
	$(BIN)/check-jsonschema --builtin-schema github-workflows .github/workflows/*.yml
	$(BIN)/check-jsonschema --builtin-schema citation-file-format CITATION.cff
	npm run --silent lint

# Builds the manual into site/. A broken link or a page outside the menu fails it.
docs: .venv/.installed-dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build
	@echo "Open site/index.html."

# Runs the commands, a page and a slice of the tests on the lowest versions in pyproject.toml.
lowest: .venv/.installed-dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct \
		--requirement pyproject.toml --extra server --extra cluster
	$(BIN)/uv pip install --quiet --python $(LOWEST) --editable . pytest hypothesis xlwt
	$(LOWEST)/bin/pytest $(LOWEST_TESTS) $(ARGS)

benchmarks: .venv/.installed-dev
	$(BIN)/pip install --quiet -c requirements.txt -e ".[bench]"
	$(BIN)/python -m benchmarks $(ARGS)

# Pins what the server needs, at the newest versions that pyproject.toml allows.
# gunicorn does not run on Windows.
requirements: new-enough-python
	$(PYTHON) -m venv --clear .venv/pins
	.venv/pins/bin/pip install --quiet ".[server]"
	.venv/pins/bin/pip freeze --exclude svar-lab \
		| sed -E -e '/^gunicorn==/s/$$/; sys_platform != "win32"/' \
			-e '/^(llvmlite|numba|numpy)==/s/$$/; $(ELSEWHERE)/' > requirements.txt
	printf '%s; $(INTEL_MAC)\n' $(INTEL_MAC_PINS) >> requirements.txt
	rm -rf .venv/pins

# Frees the space of the checkout's compiled kernels too. No edit makes that necessary.
clean:
	find . -name __pycache__ -not -path "./.venv/*" -prune -exec rm -rf {} +

new-enough-python:
	@$(PYTHON) $(NEW_ENOUGH) 2>/dev/null || { \
		echo "SVAR Lab needs Python 3.11 or later, and $(PYTHON) is $$($(PYTHON) -V 2>&1 | grep ^Python || echo missing)."; \
		echo "Install a newer one and name it, as in: make $(MAKECMDGOALS) PYTHON=python3.12"; \
		exit 1; } >&2

$(BIN)/python: | new-enough-python
	$(PYTHON) -m venv --clear .venv || { rm -f $@; exit 1; }

.venv/.installed: pyproject.toml requirements.txt | $(BIN)/python
	@echo "Installing SVAR Lab into .venv. This takes a minute, once."
	$(BIN)/pip install --quiet -c requirements.txt -e .
	touch $@

.venv/.installed-dev: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/pip install --quiet -c requirements.txt -e ".[dev]"
	touch $@

node_modules/.package-lock.json: package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund
