# Each target does its own set-up into .venv: Python 3.11+ and make are all that it needs.
PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
# checkov pins its own boto3, so it has its own environment.
CHECKOV := .venv/checkov
COMPILE := $(BIN)/uv pip compile --quiet --custom-compile-command "make lock" $(ARGS)
# Three workers keep two cores busy, since the end-to-end tests often wait.
PYTEST := $(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder

export AWS_EC2_METADATA_DISABLED := true
export SAM_CLI_TELEMETRY := 0
export __SAM_CLI_APP_DIR := $(CURDIR)/.venv/sam
# Some images set this, and then each of the many processes that tests start compiles anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run check test test-slow test-all style lint soak bench format openapi lock

run: $(INSTALLED) ## The local stack and its demo page. Options: make run ARGS="--port 9000"
	@exec $(BIN)/bellpull dev $(ARGS)

# ARGS may select a subset of the tests, and a subset need not cover every handler.
test: $(INSTALLED) ## All but the slow tests. Some of them: make test ARGS=tests/unit
	$(PYTEST) -m "not slow" $(or $(ARGS),--every-handler)

test-slow: $(INSTALLED) ## The tests that `make test` leaves out
	$(PYTEST) -m slow $(ARGS)

test-all: $(INSTALLED) ## Slow or not: make test-all ARGS=tests/e2e/test_main_path.py
	$(PYTEST) $(or $(ARGS),--every-handler)

check: style ## Before each commit: style, types, and the tests that need no server
	$(BIN)/pytest --quiet --numprocesses 2 -m quick --every-handler tests/unit tests/functions

style: $(INSTALLED)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

lint: style $(CHECKOV)/.installed ## Style, types and the template
	$(BIN)/sam validate --lint --region us-east-1
	CKV_SKIP_PACKAGE_UPDATE_CHECK=true $(CHECKOV)/bin/checkov --config-file .ci/checkov.yaml

soak: $(INSTALLED) ## The simulation under faults: make soak ARGS="--operations 50000 --seed 1"
	@$(BIN)/python -m tests.proof.soak $(ARGS)

bench: $(INSTALLED) ## Every benchmark. Some of them: make bench ARGS="cold warm"
	$(BIN)/python -m bellpull_bench $(ARGS)

format: $(INSTALLED)
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format

openapi: $(INSTALLED) ## After a change of a route or a model
	$(BIN)/python -m bellpull_dev.openapi

lock: | $(BIN)/uv ## After a change of dependencies. To move all pins: make lock ARGS=--upgrade
	$(COMPILE) pyproject.toml --extra local --group dev --universal --python-version 3.11 \
		-o requirements.lock
	$(COMPILE) layers/shared/requirements.in -c requirements.lock --no-annotate \
		--python-version 3.13 --python-platform linux -o layers/shared/requirements.txt
	$(COMPILE) --group scan --no-annotate --universal --python-version 3.11 -o .ci/checkov.lock

# A late date of its last check, which must be a float, keeps the SAM CLI from looking for updates.
$(INSTALLED): requirements.lock pyproject.toml tools/browser/package.json | $(BIN)/uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python -r requirements.lock -e .
	@mkdir -p .venv/sam && echo '{"lastVersionCheck": 1e10}' > .venv/sam/metadata.json
	@touch $@

$(CHECKOV)/.installed: .ci/checkov.lock | $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(CHECKOV)
	$(BIN)/uv pip install --quiet --python $(CHECKOV) -r $<
	@touch $@

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Bellpull needs Python 3.11 or newer. Name one: make PYTHON=python3.13"; exit 1; }
	@echo "Setting up .venv (once)..."
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c requirements.lock uv
