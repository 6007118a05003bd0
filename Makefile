PYTHON ?= python3
VENV ?= .venv
WORKERS ?= 3
BIN := $(VENV)/bin
# A sourced system ROS must not leak into the venv, which has its own.
unexport PYTHONPATH AMENT_PREFIX_PATH CMAKE_PREFIX_PATH LD_LIBRARY_PATH
# Without its cache, each test worker would rewrite and compile every test anew.
unexport PYTHONDONTWRITEBYTECODE
PIP := $(BIN)/python -m pip install --constraint constraints.txt
BUILT_FROM := $(wildcard teachbmi_msgs/*.* teachbmi_msgs/*/*.* build_support/*.py)

.PHONY: install dev demo quick test lint docs bench

install: $(VENV)/installed

dev: $(VENV)/installed-dev

demo: install
	$(BIN)/teachbmi run --task objects --policy self-calibrating --set subject.errp_uv=30 --actions 50 --speed 5 --console

quick: dev
	$(BIN)/python -m pytest --quick --numprocesses 2 --dist loadgroup $(TESTS)

test: dev
	$(BIN)/python -m pytest --numprocesses $(WORKERS) --dist loadgroup --no-loadscope-reorder $(TESTS)

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: dev
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env docs build/docs
	@echo "Open build/docs/index.html"

bench: dev
	$(PIP) --quiet --requirement requirements/bench.txt
	$(BIN)/python benchmarks/run_all.py $(BENCHMARKS)

$(VENV)/installed: setup.py constraints.txt requirements/run.txt requirements/ros.txt $(BUILT_FROM)
	@command -v $(PYTHON) >/dev/null || { echo "There is no $(PYTHON). Install Python 3.10 to 3.13, such as: sudo apt install python3 python3-venv python3-dev"; exit 2; }
	@$(PYTHON) build_support/prerequisites.py
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	@touch $(VENV)/COLCON_IGNORE
	$(PIP) --editable .
	@# Where Python may not write its cache, every node would compile the source as it starts.
	$(BIN)/python -m compileall -q teachbmi_ros
	$(BIN)/python -c "from teachbmi_msgs.msg import Onset; Onset.__import_type_support__()"
	@touch $@

$(VENV)/installed-dev: $(VENV)/installed requirements/dev.txt requirements/build.txt requirements/docs.txt
	$(PIP) --requirement requirements/dev.txt
	@touch $@
