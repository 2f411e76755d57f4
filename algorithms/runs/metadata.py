"""Reads a run from the metadata of its layers, which is all that releases up to 1.2.0 stored.

The abstract has a line with the algorithm's id, and then one such as this for each setting:

    Layers to avoid (AVOID): /data/schools.shp (schools, selected features only)
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsProcessingException,
    QgsProject,
    QgsVectorLayer,
)

from ..declare import summary as S
from ..declare.given import LAYER_TYPES
from ..declare.record import LAYERS_OF_ENTRIES
from ..declare.summary import Figure, Summary, Whereabouts, figures_of
from ..reading.addresses import split_provider
from ..reading.basemap import RESULT
from ..reading.sources import Subset, is_null
from ..text import Units, tr
from .definitions import definitions_of
from .inputs import Input, usable_address
from .run import Run, RunError, with_entries_paired

HEADING = re.compile(r".* \((pushpull:\w+)\)")
SETTING = re.compile(r".*? \(([A-Z_]+)\): (.*)")
# These are the words of those releases, and must stay though today's may change.
LIMITS = re.compile(
    r", (?=selected features only|the first \d+ features|where |with unsaved edits)"
)
NO_ADDRESSES = "a scratch layer", "a virtual layer", "a layer on ", "a query on "


def is_described(layer: QgsVectorLayer) -> bool:
    heading, _, _ = layer.metadata().abstract().partition("\n")
    return bool(layer.customProperty(RESULT) and HEADING.fullmatch(heading))


def run_from_metadata(layers: Sequence[QgsVectorLayer]) -> Run:
    """Takes the layers of one run, each of which `is_described`."""
    heading, *lines = layers[0].metadata().abstract().split("\n")
    algorithm = HEADING.sub(r"\1", heading)
    definitions = definitions_of(algorithm)
    inputs: dict[str, tuple[Input, ...]] = {}
    values = {}
    for setting in filter(None, map(SETTING.fullmatch, lines)):
        name, text = setting.groups()
        kind = definitions[name].type() if name in definitions else ""
        value, remark = _split_remark(text)
        if kind in LAYER_TYPES:
            inputs[name] = (*inputs.get(name, ()), _input(value, remark))
        elif kind == "enum" or (name in LAYERS_OF_ENTRIES and "=" in remark):
            values[name] = value
        else:
            values[name] = text

    by_output = {layer.customProperty(RESULT): layer for layer in layers}
    facilities = by_output.get("FACILITY")
    run = Run(
        algorithm,
        inputs,
        values,
        outputs=(*by_output, "REPORT"),
        has_crs=any(layer.crs().isValid() for layer in layers),
        summary=Summary() if facilities is None else _summary_in(facilities, algorithm),
    )
    try:
        return with_entries_paired(run)
    except QgsProcessingException:
        raise RunError(
            tr("The settings in the metadata of this run's layers do not fit each other.")
        ) from None


def _split_remark(text: str) -> tuple[str, str]:
    """The value, and what stands in the brackets at its end. Both may hold brackets too."""
    depth = 0
    for position in reversed(range(len(text)) if text.endswith(")") else ()):
        depth += {")": 1, "(": -1}.get(text[position], 0)
        if depth == 0:
            return text[:position].rstrip(), text[position + 1 : -1]
    return text, ""


def _input(address: str, remark: str) -> Input:
    name, *limits = LIMITS.split(remark)
    first = re.search(r"the first (\d+) features", remark)
    subset = Subset("selected features only" in limits, int(first[1]) if first else -1)
    # Release 1.1.0 took out only the secrets that it knew of.
    usable = "" if address.startswith(NO_ADDRESSES) else usable_address(*split_provider(address))
    return Input(name, usable, limits=tuple(limits), subset=subset)


def _summary_in(facilities: QgsVectorLayer, algorithm: str) -> Summary:
    """What the layer still tells. A scratch layer is empty once its project was closed."""
    rows = list(facilities.getFeatures()) if facilities.isValid() else []
    if facilities.fields().lookupField("existing") >= 0:
        rows = [row for row in rows if not row["existing"]]
    figures: list[Figure] = []
    if algorithm == "pushpull:locate" and len(rows) == 1:
        fields = {S.REACH: "r_plus", S.CLEARANCE: "r_minus", S.COVERED: "covered"}
        stored = dict(zip(facilities.fields().names(), rows[0].attributes(), strict=True))
        values = {
            one: stored[name] for one, name in fields.items() if not is_null(stored.get(name))
        }
        figures = figures_of(values, Units("m" if facilities.crs().isValid() else "map units"))

    points = [row.geometry().centroid().asPoint() for row in rows if row.hasGeometry()]
    is_on_earth = facilities.crs().isValid()
    if is_on_earth:
        degrees = QgsCoordinateReferenceSystem("EPSG:4326")
        transform = QgsCoordinateTransform(facilities.crs(), degrees, QgsProject.instance())
        try:
            points = [transform.transform(point) for point in points]
        except QgsCsException:
            points = []
    sites = tuple(complex(point.x(), point.y()) for point in points)
    return Summary(tuple(figures), whereabouts=Whereabouts(is_on_earth, sites))
