PYTHON ?= python3
VENV ?= .venv
PORT ?= 5006
BIN = $(VENV)/bin
# Each module is compiled when first imported, and once: the tests start many processes.
INSTALL = $(BIN)/python -m pip install --quiet --no-compile --editable
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint chromium wheel soak bench bench-page bench-class figures

run: $(VENV)/.app
	$(BIN)/esd-explorer --port $(PORT)

test: $(VENV)/.test
	$(MAKE) --jobs 2 lint chromium wheel
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile

chromium: $(VENV)/.test
	$(BIN)/python -m tests.browser.chromium

wheel: $(VENV)/.test
	$(BIN)/python -m tests.wheel

lint: $(VENV)/.test $(VENV)/.oxlint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(VENV)/node_modules/.bin/oxlint --deny-warnings explorer

soak: $(VENV)/.test
	$(BIN)/python -m tests.soak

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks.solvers
	$(BIN)/python -m benchmarks.batches
	$(BIN)/python -m benchmarks.splitting
	$(BIN)/python -m benchmarks.clusters
	$(BIN)/python -m benchmarks.statistic
	$(BIN)/python -m benchmarks.counting
	$(BIN)/python -m benchmarks.denoising
	$(BIN)/python -m benchmarks.volumes
	$(BIN)/python -m benchmarks.cleaning
	$(BIN)/python -m benchmarks.reading

bench-page: chromium
	$(BIN)/python -m benchmarks.page

bench-class: $(VENV)/.test
	$(BIN)/python -m benchmarks.classroom

figures: $(VENV)/.app
	$(BIN)/python -m benchmarks.paper
	$(BIN)/python -m benchmarks.recipes
	$(BIN)/esd-explorer map assets/pictures/map.json --plot assets/pictures/map.png

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.app: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	touch $@

$(VENV)/.oxlint: | $(BIN)/python
	npm install --silent --no-save --prefix $(VENV) oxlint@1.20.0
	touch $@

$(VENV)/.%: pyproject.toml | $(BIN)/python
	$(INSTALL) '.[$*]'
	touch $@
