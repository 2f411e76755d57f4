PYTHON := .venv/bin/python
# QGIS runs without a screen, and keeps away from the user's own profile and settings.
OWN_HOME := "$(CURDIR)/build/home"
SANDBOX := QT_QPA_PLATFORM=offscreen QGIS_CUSTOM_CONFIG_PATH="$(CURDIR)/build/profile" \
	XDG_CONFIG_HOME=$(OWN_HOME) XDG_DATA_HOME=$(OWN_HOME) XDG_CACHE_HOME=$(OWN_HOME) \
	PYTHONDONTWRITEBYTECODE=1
# One process to a core, and so one thread to a process.
ONE_THREAD := OPENBLAS_NUM_THREADS=1
ON_ALL_CORES := -q -n auto --dist worksteal
PYTEST := $(ONE_THREAD) $(PYTHON) -m pytest $(ON_ALL_CORES)
# The tests of files, stores and dialogs, which do not depend on the version of shapely.
WITHOUT_SHAPELY := desktop runs writing reading/test_threads.py test_installing.py test_ways_to_run.py

.PHONY: demo test test-postgis test-oldest test-current translations lint bench experiments \
	pictures zip install setup

demo: setup
	@$(SANDBOX) $(PYTHON) tools/demo.py

test: lint
	@$(SANDBOX) $(PYTEST) -m "not postgis"

test-postgis:
	tools/setup.sh postgis
	@$(SANDBOX) PUSHPULL_POSTGIS=required $(PYTEST) -m postgis

test-oldest: setup
	@$(SANDBOX) PYTHONPATH="$(CURDIR)/.venv/oldest" $(PYTEST) -m "not postgis" \
		$(WITHOUT_SHAPELY:%=--ignore=tests/plugin/%)

test-current:
	@$(SANDBOX) $(ONE_THREAD) tools/test_current.sh $(ON_ALL_CORES) -m "not postgis" tests/plugin

translations:
	python3 tools/translations.py
	lrelease -silent i18n/*.ts

lint: setup
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) tools/package.py copy build/typed
	cd build/typed && ../../.venv/types/bin/mypy --config-file ../../pyproject.toml \
		--cache-dir ../mypy -p pushpull

bench:
	tools/setup.sh bench
	@$(SANDBOX) PYTHONPATH=tools:tests $(PYTHON) -m bench $(ONLY)

experiments: setup
	@$(SANDBOX) PYTHONPATH=tools:tests $(PYTHON) tools/experiments.py

pictures: setup
	@$(SANDBOX) $(PYTHON) tools/pictures.py

zip:
	python3 tools/package.py zip dist

install: setup
	$(PYTHON) tools/install.py $(if $(PROFILE),"$(PROFILE)")

setup:
	tools/setup.sh
