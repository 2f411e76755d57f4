"""Writes the graphical models in examples/. Run it on the oldest QGIS that we support."""

from __future__ import annotations

from typing import Any

from headless import start_qgis
from package import ROOT
from qgis.analysis import QgsNativeAlgorithms
from qgis.core import (
    QgsApplication,
    QgsProcessing,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterFeatureSource,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.PyQt.QtCore import QPointF

KINDS = QgsProcessing.SourceType
OPTIONAL = QgsProcessingParameterFeatureSource.Flag.FlagOptional


def new_model(name: str, **inputs: Any) -> QgsProcessingModelAlgorithm:
    model = QgsProcessingModelAlgorithm(name, "Push-Pull examples")
    for column, (key, kind) in enumerate(inputs.items()):
        box = QgsProcessingModelParameter(key)
        box.setPosition(QPointF(140 + 280 * column, 50))
        definition = QgsProcessingParameterFeatureSource(key, key.capitalize(), [kind])
        model.addModelParameter(definition, box)
    return model


def add_step(
    model: QgsProcessingModelAlgorithm,
    algorithm: str,
    inputs: dict[str, Any],
    outputs: dict[str, str],
) -> None:
    """The step's id is the algorithm's name. `outputs` names those that leave the model."""
    step = QgsProcessingModelChildAlgorithm(algorithm)
    step.setChildId(algorithm.split(":")[1])
    step.setDescription(step.algorithm().displayName())
    step.setPosition(QPointF(200, 170 + 130 * len(model.childAlgorithms())))
    # The designer calls a step invalid that lacks a mandatory parameter, even one with a default.
    defaults = {
        definition.name(): definition.defaultValue()
        for definition in step.algorithm().parameterDefinitions()
        if not (definition.isDestination() or definition.flags() & OPTIONAL)
    }
    for name, value in (defaults | inputs).items():
        values = value if isinstance(value, list) else [value]
        step.addParameterSources(
            name, [v if isinstance(v, Source) else Source.fromStaticValue(v) for v in values]
        )
    results = {}
    for row, (name, label) in enumerate(outputs.items()):
        result = results[label] = QgsProcessingModelOutput(label, label)
        result.setChildId(step.childId())
        result.setChildOutputName(name)
        result.setPosition(step.position() + QPointF(330, 50 * row))
    step.setModelOutputs(results)
    model.addChildAlgorithm(step)
    model.updateDestinationParameters()


def siren() -> QgsProcessingModelAlgorithm:
    model = new_model("Site a siren", homes=KINDS.TypeVectorPoint, reserves=KINDS.TypeVectorPolygon)
    given, made = Source.fromModelParameter, Source.fromChildOutput
    add_step(model, "native:dissolve", {"INPUT": given("reserves")}, {})
    scene = {"DEMAND": given("homes"), "PROTECTED": made("dissolve", "OUTPUT")}
    add_step(model, "pushpull:locate", scene, {"FACILITY": "siren"})
    audible = {"INPUT": made("locate", "FACILITY"), "DISTANCE": made("locate", "R_PLUS")}
    add_step(model, "native:buffer", audible | {"SEGMENTS": 36}, {"OUTPUT": "audible"})
    return model


def setbacks() -> QgsProcessingModelAlgorithm:
    points, lines, polygons = KINDS.TypeVectorPoint, KINDS.TypeVectorLine, KINDS.TypeVectorPolygon
    model = new_model(
        "Site a siren with setbacks", homes=points, reserves=polygons, schools=points, river=lines
    )
    given = Source.fromModelParameter
    scene = {"DEMAND": given("homes"), "PROTECTED": given("reserves")}
    rules = {
        "AVOID": [given("schools"), given("river"), given("reserves")],
        "SETBACKS": "300; 100; 500",
    }
    add_step(
        model,
        "pushpull:locate",
        scene | rules,
        {"FACILITY": "siren", "LAWFUL": "lawful", "REPORT": "report"},
    )
    return model


def options() -> QgsProcessingModelAlgorithm:
    points, polygons = KINDS.TypeVectorPoint, KINDS.TypeVectorPolygon
    model = new_model("Compare options", homes=points, reserves=polygons)
    given, made = Source.fromModelParameter, Source.fromChildOutput
    scene = {"DEMAND": given("homes"), "PROTECTED": given("reserves")}
    add_step(model, "pushpull:locateseveral", scene | {"COUNT": 3}, {"FACILITY": "three"})
    add_step(model, "pushpull:tradeoff", scene | {"STEPS": 8}, {"REPORT": "report"})
    sites = {"SITES": made("tradeoff", "SITES")}
    add_step(model, "pushpull:scoresites", scene | sites, {"SCORED": "scored"})
    return model


if __name__ == "__main__":
    qgis = start_qgis()
    QgsApplication.processingRegistry().addProvider(QgsNativeAlgorithms())
    for build in (siren, setbacks, options):
        if not build().toFile(str(ROOT / "examples" / f"{build.__name__}.model3")):
            raise OSError(f"could not write the model {build.__name__}")
