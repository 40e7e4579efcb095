PYTHON ?= python3
NEWEST_PYTHON ?= python3.14
BIN := .venv/bin

.PHONY: install run test test-long test-kills test-stops test-seeds test-floors benchmark test-wheel \
	test-platforms test-without-ecos lint docs dictionary lock

install: .venv/installed

# uv installs in seconds. pip takes over where only pip knows the local package mirror.
.venv/installed: requirements.lock pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "carbonclear needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -r requirements.lock -e . \
		|| $(BIN)/pip install --quiet -r requirements.lock -e .
	$(BIN)/python -m compileall -q carbonclear flows sql tasks warehouse
	$(BIN)/python -c 'from carbonclear.reporting.chart_script import chart_script; chart_script()'
	mkdir -p .venv/mapped/carbonclear
	ln -sf $(addprefix ../../../,flows sql tasks warehouse) .venv/mapped/carbonclear
	touch $@

run: install
	$(BIN)/carbonclear run

# The test processes fill the cores, and BLAS's own threads would only spin beside them.
test test-long: export OPENBLAS_NUM_THREADS = 1

test: install
	$(BIN)/pytest --numprocesses logical --maxprocesses 4 --dist worksteal -m "not long"

# Three processes keep two cores busy, since many of these tests wait for servers.
test-long: install
	$(BIN)/pytest --numprocesses 3 --dist worksteal -m long

test-kills: install
	CARBONCLEAR_TEST_KILLS=20 $(BIN)/pytest --verbose --verbose tests/pipeline/test_kills.py

test-stops: install
	CARBONCLEAR_TEST_STOPS=1 $(BIN)/pytest --verbose --verbose tests/pipeline/test_stopping.py

test-seeds: install
	CARBONCLEAR_TEST_SEEDS=1 $(BIN)/pytest --numprocesses 2 tests/literal tests/losses tests/reserves \
		tests/windows/test_random_studies.py tests/sources/test_pypsa_property.py

test-floors: install
	.ci/test-floors

test-wheel: install
	.ci/test-wheel

test-platforms: install
	.ci/test-platforms

test-without-ecos: install
	.ci/test-without-ecos $(NEWEST_PYTHON)

docs: install
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

dictionary: install
	$(BIN)/python -m docs.dictionary

benchmark: install
	$(BIN)/python -m benchmarks.against_pypsa

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lock: install
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock
