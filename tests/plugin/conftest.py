import gc
import os

import pytest
from cluster import Cluster, programs
from qgis.core import QgsProcessingContext, QgsProject, QgsVectorLayer
from qgis.PyQt import sip

import pushpull


@pytest.fixture(scope="session", autouse=True)
def plugin(qgis_processing):
    loaded = pushpull.classFactory(None)
    loaded.initGui()
    yield loaded
    loaded.unload()
    # QGIS never frees the frames that called a failed run. Their layers must close before GDAL.
    gc.collect()
    for kind in (QgsProcessingContext, QgsVectorLayer):
        for left in [found for found in gc.get_objects() if type(found) is kind]:
            if not sip.isdeleted(left) and sip.ispyowned(left):
                sip.delete(left)


@pytest.fixture(autouse=True)
def project():
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture(scope="module")
def cluster():
    if not (programs() / "initdb").exists() and "PUSHPULL_POSTGIS" not in os.environ:
        pytest.skip("PostGIS is not installed: run make test-postgis")
    started = Cluster()
    yield started
    started.stop()
