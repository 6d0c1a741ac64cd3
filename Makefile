PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
BUILD_INPUTS := pyproject.toml setup.py $(shell find vgaquant -name "*.[ch]")

.PHONY: demo test lint bench clean

demo: $(VENV)/has-test
	$(BIN)/vgaquant demo $(ARGS)

test: $(VENV)/has-test
	$(BIN)/python -m pytest $(ARGS)

lint: $(VENV)/has-test,lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/has-bench
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf $(VENV) build dist *.egg-info vgaquant/kernels/*.so vgaquant/dos/cpu/_pc.*

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

# One stamp for each list of extras in pyproject.toml.
$(VENV)/has-%: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@
