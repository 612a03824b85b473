PYTHON ?= python3
BIN := .venv/bin

.PHONY: docs reports test lint corpus bench campaign coverage

reports: .venv/installed
	$(BIN)/symrel report derivations -o reports

docs: .venv/installed-docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs . site

test: .venv/installed-test
	$(BIN)/python -m compileall -q symrel  # many tests start the command, and not every machine keeps bytecode
	$(BIN)/pytest -n auto

corpus: .venv/installed
	$(BIN)/python -m tests.corpus $(CORPUS)
	$(BIN)/python -m tests.auditing.corpus $(CORPUS) $(or $(DOCUMENTS),$(CORPUS)/documents)

coverage: .venv/installed-test
	$(BIN)/coverage erase
	$(BIN)/coverage run -m pytest -n auto
	$(BIN)/coverage combine --quiet
	for each in algebra solve verify; do \
	  $(BIN)/coverage report --include="symrel/$$each/*" --skip-covered --fail-under=90 || exit 1; \
	done

campaign: .venv/installed-test
	$(BIN)/python -m tests.generated.campaign
	$(BIN)/python -m tests.verify.families.campaign
	SYMREL_CAMPAIGN=1 $(BIN)/pytest -n auto tests/solve/regenerative

bench: .venv/installed-peers
	$(BIN)/python -m tests.benchmarks $(ONLY) $(if $(CORPUS),--corpus $(CORPUS))

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-%: .venv/installed
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
