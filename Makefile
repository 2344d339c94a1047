# Every target first makes .venv and installs what it needs, at the versions in envs/constraints.txt.

CORES ?= all
BIN := .venv/bin
PYTHON ?= $(shell for python in python3 python3.13 python3.12 python3.11; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& echo $$python && break; done)
PIP := $(BIN)/python -m pip install --disable-pip-version-check --quiet -c envs/constraints.txt
UV := $(BIN)/uv pip install --quiet --python $(BIN)/python -c envs/constraints.txt
# uv is faster, but knows none of pip's settings. pip takes over if they name an index, or uv fails.
install = { ! $(BIN)/python -m pip config list | grep -Eq '\.(index-url|no-index)=' \
	&& $(PIP) uv && $(UV) $1; } 2>.venv/uv.log || $(PIP) $1
# uv leaves it to Python to compile the modules that are used, unless Python may not keep the result.
COMPILE := $(if $(PYTHONDONTWRITEBYTECODE),$(BIN)/python -m compileall -qqj0 -x /tests/ src .venv/lib;)

.PHONY: run world test lint docs bench schema

run: .venv/has-dampheat
	@$(BIN)/dampheat run --cores $(CORES)
	@echo 'For the commands snakemake and dampheat, first: source .venv/bin/activate'

world: .venv/has-dampheat
	@$(BIN)/dampheat run --cores $(CORES) --configfile config/world.yaml

# The workers fill the cores, and idle BLAS threads would spin beside them.
test: .venv/extra-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 8 --dist loadfile --no-loadscope-reorder

lint: .venv/extra-test .venv/extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

docs: .venv/extra-docs
	$(BIN)/mkdocs build --strict

# WEATHER is a folder of EPW files or zips of them; the default is what `make world` downloads.
WEATHER ?= weather-cache
bench: .venv/extra-test .venv-bench/has-peer .venv-bench/has-release
	$(BIN)/python -m benchmarks "$(WEATHER)" $(BENCH_OPTIONS)

schema: .venv/has-dampheat
	$(BIN)/python tools/make_schema.py > workflow/config.schema.json
	$(BIN)/python tools/make_conda_environment.py > envs/environment.yaml

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "dampheat needs Python 3.11 or newer: make PYTHON=/path/to/it"; exit 2; }
	@$(PYTHON) -m venv .venv

.venv/has-dampheat: pyproject.toml envs/constraints.txt src/dampheat/weather/readers/scan.c | $(BIN)/pip
	@echo "Installing into .venv; this is needed only once."
	@$(call install,--editable .)
	@$(COMPILE) touch $@

.venv/extra-%: .venv/has-dampheat
	@echo "Installing the tools for $*."
	@$(call install,--editable ".[$*]")
	@$(COMPILE) touch $@

# The peer has an environment of its own, since it needs older versions of two pinned packages.
.venv-bench/has-peer: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m venv .venv-bench
	grep -iE '^(numpy|pandas|pvlib)==' envs/constraints.txt > .venv-bench/constraints.txt
	.venv-bench/bin/pip install --quiet -c .venv-bench/constraints.txt --editable ".[bench]"
	@touch $@

# The first release, which the benchmark times beside this checkout.
.venv-bench/has-release: | .venv-bench/has-peer
	mkdir -p .venv-bench/release
	git archive 9cc751a | tar -x -C .venv-bench/release
	$(MAKE) -C .venv-bench/release .venv/has-dampheat
	@touch $@
