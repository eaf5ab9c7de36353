# `sam build` runs this. It takes Linux wheels on any machine, and adds the bytecode that SAM's own
# Python builder leaves out: Lambda cannot write it, so every cold start would compile it again.

# The wheels and the bytecode are those of the Python that runs here, and the whole environment
# reaches this file. So a PYTHON from outside counts only if it is the functions' own version.
tag_of = $(shell $(1) -c 'import sys; print(sys.implementation.cache_tag)' 2>/dev/null)
if_fitting = $(if $(filter cpython-313,$(call tag_of,$(1))),$(1))
override PYTHON := $(or $(if $(PYTHON),$(call if_fitting,$(PYTHON))),$(call if_fitting,python3.13))
unexport PYTHONOPTIMIZE PYTHONPYCACHEPREFIX PIP_PYTHON PIP_PYTHON_VERSION PIP_USER
SITE := $(ARTIFACTS_DIR)/python

.PHONY: build-SharedLayer
build-SharedLayer:
	$(if $(PYTHON),,$(error The layer needs Python 3.13: put python3.13 on the PATH, or name it in PYTHON))
	$(PYTHON) -m pip install --quiet --no-deps --no-compile --only-binary :all: \
		--platform manylinux2014_x86_64 --platform manylinux_2_28_x86_64 \
		--target "$(SITE)" --requirement requirements.txt
	rm -rf "$(SITE)/bin"
	cp -R bellpull "$(SITE)"
	find "$(SITE)" -name __pycache__ -prune -exec rm -rf {} +
	$(PYTHON) -m compileall -q -j 0 --invalidation-mode unchecked-hash -s "$(ARTIFACTS_DIR)" -p /opt "$(SITE)"
