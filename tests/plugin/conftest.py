import gc

import pytest
from qgis.core import QgsProject

import pushpull


@pytest.fixture(scope="session", autouse=True)
def plugin(qgis_processing):
    loaded = pushpull.classFactory(None)
    loaded.initGui()
    yield loaded
    loaded.unload()
    gc.collect()  # layers that caught errors still hold must go before QGIS does


@pytest.fixture(autouse=True)
def project():
    yield QgsProject.instance()
    QgsProject.instance().clear()
