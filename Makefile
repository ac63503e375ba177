# Each target makes what it needs in .venv. PYTHON=... chooses the interpreter for that.

PYTHON ?= $(shell for python in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& echo $$python && break; done)
VENV := .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet
COMPILE := $(BIN)/python setup.py --quiet build_ext --inplace
KERNELS := $(shell grep -rl --include='*.py' '^. cython:' corpora tagger) \
	$(shell find corpora tagger -name '*.pxd' -o -name '*.h')

.PHONY: demo test lint eval tradeoffs compare bench model english clean

demo: $(VENV)/kernels
	mkdir -p build
	$(BIN)/hmmtag train brown -o build/brown.hmm
	echo "They plan to study the plan." | $(BIN)/hmmtag tag -m build/brown.hmm
	$(BIN)/hmmtag eval -m build/brown.hmm --perplexity

test: $(VENV)/extra-dev $(VENV)/kernels
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal $(ARGS)

lint: $(VENV)/extra-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m scripts.layers

# Accuracy, perplexity and calibration against their floors. EWT_DATA is UD English-EWT's folder,
# and the other corpora are beside it: docs/benchmarks.md lists them.
eval: $(VENV)/extra-dev $(VENV)/kernels
	$(BIN)/python -m scripts.accuracy $(ARGS)

# What pruning, a size budget and Baum-Welch do to accuracy.
tradeoffs: $(VENV)/kernels
	$(BIN)/python -m scripts.tradeoffs $(ARGS)

# Perplexity against KenLM, and other figures that have no floor.
compare: $(VENV)/extra-bench $(VENV)/extra-dev $(VENV)/kernels
	$(BIN)/python -m scripts.compare $(ARGS)

# Speed and memory against other taggers. For a first look: make bench ARGS=--quick
bench: $(VENV)/extra-bench $(VENV)/kernels
	$(BIN)/python -m scripts.bench $(ARGS)

# The bundled models.
model: $(VENV)/kernels
	$(BIN)/hmmtag train brown --split train -o tagger/data/brown.hmm

english: $(VENV)/kernels
	$(BIN)/python -m scripts.english $(ARGS)

clean:
	rm -rf $(VENV) build dist *.egg-info .*_cache .hypothesis
	find corpora tagger scripts tests \( -name __pycache__ -o -name '*.so' -o -name '*.pyd' \) \
		-prune -exec rm -rf {} +

$(BIN)/python:
	@test -n "$(PYTHON)" || { echo "hmmtag needs Python 3.11 or later: make PYTHON=/path/to/it"; exit 1; }
	$(PYTHON) -m venv $(VENV) || { rm -rf $(VENV); exit 1; }

# The build tools stay in .venv, so that a later build compiles only the kernels that changed.
# They are compiled before pip runs, because pip would hide the progress.
$(VENV)/core: pyproject.toml | $(BIN)/python
	$(INSTALL) 'setuptools>=77' 'Cython>=3.1'
	$(COMPILE)
	$(INSTALL) --no-build-isolation --editable .
	touch $@

$(VENV)/extra-%: $(VENV)/core
	$(INSTALL) --no-build-isolation --editable '.[$*]'
	touch $@

$(VENV)/kernels: $(VENV)/core setup.py $(KERNELS)
	$(COMPILE)
	touch $@
