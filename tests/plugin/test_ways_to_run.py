"""As a background task, in saved models, and with the results loaded as the desktop does."""

import gc
from pathlib import Path

import pytest
import shapely
from pytest import approx
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
)
from qgis.PyQt.QtCore import QEventLoop, Qt, QThread, QTimer
from running import (
    EVERY_LAYER,
    EXAMPLES,
    HOMES,
    PARCELS,
    RESERVES,
    SHORTLIST,
    Log,
    Outcome,
    corridor,
    layer,
    locate,
    refusal,
    run,
)

from pushpull.algorithms.answer.settings import Settings
from pushpull.solver.geometry.region import Region

EXAMPLE = {"DEMAND": HOMES, "PROTECTED": RESERVES}
ALGORITHMS = [
    ("locate", {}, ["FACILITY", *EVERY_LAYER]),
    ("locateseveral", {"COUNT": 2}, ["FACILITY", "COVER_CIRCLE", "CLEAR_CIRCLE", "ASSIGNED"]),
    ("tradeoff", {"STEPS": 4}, ["SITES"]),
    ("scoresites", {"SITES": SHORTLIST}, ["SCORED"]),
]
RELEASED = Path(__file__).parents[1] / "released"
SAVED_MODELS = [*EXAMPLES.glob("*.model3"), *sorted(RELEASED.rglob("*.model3"))]
each_algorithm = pytest.mark.parametrize(
    ("name", "options", "outputs"), ALGORITHMS, ids=[name for name, *_ in ALGORITHMS]
)


def in_background(name, parameters, cancel_at=101):
    """Whether it succeeded, its results, and each progress report with its thread."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"pushpull:{name}")
    context, log, loop = QgsProcessingContext(), Log(), QEventLoop()
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, log)
    ending, reports = [], []

    def report(percent):
        reports.append((percent, QThread.currentThread() != loop.thread()))
        if percent >= cancel_at:
            log.cancel()

    log.progressChanged.connect(report, Qt.ConnectionType.DirectConnection)
    task.executed.connect(lambda *outcome: (ending.extend(outcome), loop.quit()))
    QgsApplication.taskManager().addTask(task)
    QTimer.singleShot(300_000, loop.quit)
    loop.exec()
    assert not log.errors
    return *ending, reports


def test_a_task_finishes_off_the_main_thread_with_rising_progress(tmp_path):
    succeeded, results, reports = in_background(
        "locate", corridor() | {"FACILITY": str(tmp_path / "f.gpkg")}
    )
    percents, elsewhere = zip(*reports, strict=True)
    assert succeeded
    assert Outcome(results).row("FACILITY")["margin"] == approx(60_000)
    assert all(elsewhere)
    assert list(percents) == sorted(percents)
    assert (len(percents) > 5, percents[-1]) == (True, 100)


@pytest.mark.parametrize("cancel_at", [1, 50, 95])
@each_algorithm
def test_a_cancelled_task_leaves_no_files(tmp_path, name, options, outputs, cancel_at):
    files = {output: str(tmp_path / f"{output}.shp") for output in outputs}
    succeeded, results, reports = in_background(name, EXAMPLE | options | files, cancel_at)
    assert (succeeded, results) == (False, {})
    assert [percent >= cancel_at for percent, _ in reports].count(True) == 1
    assert list(tmp_path.iterdir()) == []


def test_a_failed_run_frees_its_layers():
    assert "nonesuch" in refusal(**EXAMPLE, GROUP_FIELD="nonesuch")
    gc.collect()
    assert not [found for found in gc.get_objects() if type(found) is Settings]


@each_algorithm
def test_a_run_frees_its_layers_without_the_garbage_collector(name, options, outputs):
    gc.collect()
    gc.disable()
    try:
        run(name, *outputs, **EXAMPLE, **options, ALLOWED=PARCELS)
        assert not [found for found in gc.get_objects() if type(found) in (Settings, Region)]
    finally:
        gc.enable()


def run_model(path, outputs, **inputs):
    from qgis import processing

    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path))
    names = {d.description(): d.name() for d in model.destinationParameterDefinitions()}
    parameters = {"homes": HOMES, "reserves": RESERVES} | {names[k]: v for k, v in outputs.items()}
    results = processing.run(model, parameters | inputs)
    return Outcome({label: results[names[label]] for label in outputs})


def each_saved(model):
    """Today's example of that name, and the one that each release saved."""
    paths = [path for path in SAVED_MODELS if path.stem == model]
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.parent.name)


@each_saved("siren")
def test_a_saved_model_between_two_native_algorithms(path):
    found = run_model(path, {"siren": "memory:", "audible": "memory:"})
    alone = locate(**EXAMPLE)
    x, y, reach = alone["X"], alone["Y"], alone["R_PLUS"]
    assert found.row("siren")["margin"] == approx(alone["MARGIN"])
    bounds = x - reach, y - reach, x + reach, y + reach
    assert found.row("audible")["shape"].bounds == approx(bounds, abs=1e-3)


@each_saved("options")
def test_a_saved_model_of_the_other_three(tmp_path, path):
    report = tmp_path / "report.html"
    found = run_model(path, {"three": "memory:", "scored": "memory:", "report": str(report)})
    served = [row["served"] for row in found.rows("three")]
    assert (len(served), sum(served)) == (3, 92)
    scored = found.rows("scored")
    assert len(scored) >= 2
    assert [row["margin_2"] for row in scored] == approx([row["margin"] for row in scored])
    assert "<svg" in report.read_text(encoding="utf-8")


@each_saved("setbacks")
def test_a_saved_model_with_setbacks(tmp_path, path):
    avoided = {name: str(EXAMPLES / f"{name}.geojson") for name in ("schools", "river")}
    outputs = {"siren": "memory:", "lawful": "memory:", "report": str(tmp_path / "r.html")}
    found = run_model(path, outputs, **avoided)
    schools = shapely.from_geojson(Path(avoided["schools"]).read_text())
    assert schools.distance(found.row("siren")["shape"]) == approx(300)
    assert schools.distance(found.row("lawful")["shape"]) == approx(300.15, abs=0.15)


@each_saved("depot")
def test_a_saved_model_that_finds_land_and_chooses_among_it(path):
    slope = str(EXAMPLES / "slope.asc")
    found = run_model(path, {"land": "memory:", "depots": "memory:"}, parcels=PARCELS, slope=slope)
    alone = run("findland", ALLOWED=PARCELS, RASTERS=[slope], RANGES="slope=..5", MIN_AREA=50_000)
    land = shapely.union_all([row["shape"] for row in found.rows("land")])
    assert land.area == approx(alone["AREA"])
    assert [land.contains(row["shape"]) for row in found.rows("depots")] == [True, True]


@pytest.mark.parametrize("path", SAVED_MODELS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_saved_models_are_valid(path):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path))
    for name, step in model.childAlgorithms().items():
        if path.parent == EXAMPLES or step.algorithmId().startswith("pushpull"):
            assert model.validateChildAlgorithm(name) == (True, [])


def test_avoided_layers_are_read_off_the_main_thread_as_they_were_at_the_start(tmp_path):
    river = layer("LineString", ["LINESTRING (-999 120, 999 120)"])
    parameters = corridor() | {"AVOID": [river], "SETBACKS": "100", "FACILITY": "memory:"}
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("pushpull:locate")
    context, log = QgsProcessingContext(), Log()
    assert algorithm.prepare(parameters, context, log)
    river.dataProvider().truncate()
    assert algorithm.runPrepared(parameters, context, log)["Y"] == approx(20)
    algorithm.postProcess(context, log)
