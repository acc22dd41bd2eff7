PYTHON ?= python3
BIN := .venv/bin
WHEEL_TOOLS ?= build/wheel-tools
DIST ?= dist
KERNEL := $(shell find ctcomp/kernel -name '*.pyx' -o -name '*.pxd' -o -name '*.h')

.PHONY: demo test lint wheel installs bench experiments fuzz compilers aarch64 clean

demo: .venv/ctcomp-installed
	@PATH="$(CURDIR)/$(BIN):$$PATH" ./demo.sh

# The tests start the command hundreds of times, and Python may have been told to keep no bytecode.
test: .venv/extra-test
	@$(BIN)/python -m compileall -q ctcomp
	$(BIN)/pytest -q -n auto --dist worksteal

# cython-lint looks on the PATH for pycodestyle.
lint: export PATH := $(CURDIR)/$(BIN):$(PATH)
lint: .venv/extra-lint .venv/extra-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@$(BIN)/cython-lint $(filter-out %.h,$(KERNEL)) tests/kernel/fixed.pyx
	$(BIN)/mypy
	$(BIN)/lint-imports

# Built from the sdist, so a file that it lacks shows here. auditwheel gives the lowest manylinux tag that the
# symbols of this system's libc allow, and looks on the PATH for patchelf.
wheel: export PATH := $(abspath $(WHEEL_TOOLS))/bin:$(PATH)
wheel: $(WHEEL_TOOLS)/installed
	rm -rf build/wheel
	$(WHEEL_TOOLS)/bin/python -m build --outdir build/wheel .
	$(WHEEL_TOOLS)/bin/auditwheel repair --plat auto --strip --wheel-dir $(DIST) build/wheel/*.whl

# WAYS may name some of: wheel sdist git
installs: .venv/extra-test
	PYTHON=$(CURDIR)/$(BIN)/python tests/platforms/installs.sh $(WAYS)

bench: .venv/extra-plot
	$(BIN)/python -m benchmarks $(ARGS)

experiments: .venv/extra-plot
	$(BIN)/python -m benchmarks.paper_experiments

fuzz: .venv/extra-build .venv/extra-fuzz
	PYTHON=$(CURDIR)/$(BIN)/python fuzz/run.sh $(ARGS)

compilers: .venv/extra-build
	PYTHON=$(CURDIR)/$(BIN)/python tests/platforms/compilers.sh

aarch64: .venv/extra-build
	PYTHON=$(CURDIR)/$(BIN)/python tests/platforms/aarch64.sh

clean:
	rm -rf .venv build dist *.egg-info
	find ctcomp -name '*.so' -delete

.venv/ctcomp-installed: pyproject.toml setup.py ctcomp/settings/dna_config.py $(KERNEL)
	$(PYTHON) -m venv .venv
	@echo "Compiling the kernel, which takes a minute or two."
	$(BIN)/pip install -q -e .
	@touch $@

# An extra's requirements alone: `pip install -e '.[extra]'` would compile the kernel again.
.venv/extra-%: .venv/ctcomp-installed
	$(BIN)/python -c "from importlib.metadata import requires; \
	    print(*(r.split(';')[0] for r in requires('ctcomp') if r.endswith('\"$*\"')), sep='\n')" > $@.txt
	$(BIN)/pip install -q -r $@.txt
	@touch $@

# Apart from .venv, whose making would compile the kernel a second time.
$(WHEEL_TOOLS)/installed: pyproject.toml
	$(PYTHON) -m venv $(WHEEL_TOOLS)
	sed -n 's/^wheel = //p' pyproject.toml | tr -d '[]",' | xargs $(WHEEL_TOOLS)/bin/pip install -q
	@touch $@
