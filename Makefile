PYTHON ?= python3
COURSEWORK ?= coursework
BIN := .venv/bin
READY := .venv/.installed
MARKING := .venv/.marking

.PHONY: book lab test test-fast lint benchmarks release clean

book: $(READY)
	$(BIN)/itrlab book $(if $(REPOSITORY),--repository "$(REPOSITORY)")

# PATH lets a notebook or its terminal find itrlab. In a container, Jupyter may have to run as root.
lab: $(READY)
	$(BIN)/itrlab exercises --out "$(COURSEWORK)"
	cd "$(COURSEWORK)" && PATH="$(CURDIR)/$(BIN):$$PATH" \
	  jupyter-lab $(if $(filter 0,$(shell id -u)),--allow-root) $(OPTIONS)

test: $(MARKING)
	$(BIN)/pytest -q -n 2

# What a change usually needs. Run `make test` before you share it.
test-fast: $(READY)
	$(BIN)/pytest -q -n 2 --dist loadfile -m "not slow"

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

benchmarks: $(READY)
	$(BIN)/python benchmarks/speed.py

release: $(READY)
	cd tests && ../$(BIN)/python -m releases.record

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	@echo "Installing into .venv. The first time, this takes a few minutes."
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	touch $@

# Apart from the rest, because it adds an instructor's menus to a student's JupyterLab.
$(MARKING): $(READY)
	$(BIN)/python -m pip install --quiet -r requirements.txt -e ".[marking]"
	touch $@
