"""A CRS must not die with the worker that made it. QGIS ends a worker 30 s after its last task."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsProcessingContext,
    QgsProcessingException,
)
from running import Log, compass, locate, radii, refusal, scene_a

from pushpull.algorithms.plane.transforms import Transform, Transforms
from pushpull.solver import Progress

SWELLENDAM = 20.44, -34.02


@contextmanager
def worker():
    """Gives a function that does a job on one other thread, which has wholly ended afterwards."""
    QgsCoordinateReferenceSystem.invalidateCache()
    with ThreadPoolExecutor(1) as pool:
        task = Path(f"/proc/self/task/{pool.submit(threading.get_native_id).result()}")
        yield lambda job, *arguments: pool.submit(job, *arguments).result()
    while task.exists():  # Python lets go of a thread before QGIS has cleaned up after it
        time.sleep(0.01)


def locate_on(on_thread, parameters):
    """As a task does it: only the work itself is on the other thread."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("pushpull:locate")
    context, log = QgsProcessingContext(), Log()
    assert algorithm.prepare(parameters, context, log)
    results = on_thread(algorithm.runPrepared, parameters, context, log)
    algorithm.postProcess(context, log)
    return results


def dead(text, also=lambda crs: None):
    """A CRS as another tool's task leaves it behind, in QGIS's cache too."""
    with worker() as on_thread:
        crs = on_thread(QgsCoordinateReferenceSystem, text)
        on_thread(also, crs)
        also(crs)
        assert crs.toWkt()  # the main thread's use keeps them in the caches
    assert crs.isValid()
    assert not crs.toWkt()
    return crs


def test_a_run_on_a_worker_leaves_no_dead_crs_for_the_next(tmp_path):
    scene = compass(SWELLENDAM, "EPSG:4148") | {"FACILITY": str(tmp_path / "site.gpkg")}
    with worker() as on_thread:
        locate_on(on_thread, scene)
        locate(**scene)
    with worker() as on_thread:
        assert radii(locate_on(on_thread, scene)) == approx((300, 1000), rel=1e-4)


@pytest.mark.parametrize("fails", [False, True])
def test_a_run_leaves_no_dead_crs_for_other_tools(tmp_path, fails):
    scene = compass(SWELLENDAM, "EPSG:3857") | {"FACILITY": str(tmp_path / "site.gpkg")}
    ending = nullcontext()
    if fails:
        scene["PROTECTED"].setCrs(QgsCoordinateReferenceSystem("EPSG:4978"))
        ending = pytest.raises(QgsProcessingException, match="geocentric")
    with worker() as on_thread:
        with ending:
            locate_on(on_thread, scene)
        wgs84 = QgsCoordinateReferenceSystem("EPSG:4326")
        assert wgs84.toWkt()
    assert wgs84.toWkt()
    assert QgsCoordinateReferenceSystem("EPSG:4326").toWkt()


def test_a_dead_crs_or_transform_in_the_cache_is_not_used(tmp_path):
    scene = compass(SWELLENDAM, "EPSG:3857") | {"FACILITY": str(tmp_path / "site.gpkg")}
    own, datums = scene["DEMAND"].crs(), QgsCoordinateTransformContext()
    QgsCoordinateTransform.invalidateCache()
    dead("EPSG:4326", also=lambda crs: QgsCoordinateTransform(own, crs, datums).transform(0, 0))
    with worker() as on_thread:
        assert radii(locate_on(on_thread, scene)) == approx((300, 1000), rel=1e-4)


def test_a_layers_dead_crs_is_made_anew():
    scene = compass(SWELLENDAM, "EPSG:32734", "EPSG:3857")
    scene["PROTECTED"].setCrs(dead("EPSG:3857"))
    found = locate(**scene, WORK_CRS=dead("EPSG:32734"))
    assert radii(found) == approx((300, 1000), rel=1e-3)


def test_a_dead_crs_without_a_code_is_refused_with_the_cure():
    scene = scene_a()
    scene["PROTECTED"].setCrs(dead("PROJ:+proj=tmerc +lon_0=15.25 +datum=WGS84"))
    assert "“protected” has a CRS whose definition QGIS has lost" in refusal(**scene)


def test_a_transform_from_a_dead_crs_does_not_return_its_input():
    transforms = Transforms(QgsCoordinateTransformContext(), Progress())
    transform = Transform(transforms, dead("EPSG:4326"), QgsCoordinateReferenceSystem("EPSG:3857"))
    assert transform(np.array([90 + 0j])) == approx([6_378_137 * np.pi / 2])
