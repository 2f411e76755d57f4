"""What can be seen to be wrong with a source before its features are read."""

from __future__ import annotations

from pathlib import Path

from osgeo import ogr

from ..feedback import Feedback
from ..text import listed
from .delimited import mixes_line_ends, unread_lines
from .diagnosis import why_unreadable
from .fetching import refuse_if_too_many
from .files import layers_in
from .sources import LINES, POINTS, POLYGONS, Request, Source

OGR_TYPES = {
    POINTS: (ogr.wkbPoint, ogr.wkbMultiPoint),
    LINES: (ogr.wkbLineString, ogr.wkbMultiLineString),
    POLYGONS: (ogr.wkbPolygon, ogr.wkbMultiPolygon),
}
MIXED_TYPES = ogr.wkbUnknown, ogr.wkbGeometryCollection


def check_source(request: Request, feedback: Feedback) -> None:
    """Checks a layer whose shapes are needed."""
    source = request.source
    check_table(source, feedback)
    if not source.has_geometry and not request.may_lack_geometry:
        raise source.error(f"has no geometry. {why_unreadable(source.uri)}")
    if source.by_path and source.provider == "ogr" and "|" not in source.uri:
        _warn_of_other_layers(request, Path(source.uri), feedback)


def check_table(source: Source, feedback: Feedback) -> None:
    """Checks a layer that need have no geometry."""
    refuse_if_too_many(source)
    if source.provider == "delimitedtext":
        _check_delimited_text(source, feedback)


def _warn_of_other_layers(request: Request, path: Path, feedback: Feedback) -> None:
    """A path without a layer's name gives the file's first layer, which may not be meant."""
    ogr_types = layers_in(path)
    names = list(ogr_types)
    others = [name for name in names[1:] if _may_hold(ogr_types[name], request.dimension)]
    if others:
        feedback.warn(
            f"{request.source.role}: only the first layer of {path.name} was read, “{names[0]}”. "
            f"It also holds {listed(f'“{name}”' for name in others)}. To choose, add "
            f"|layername={others[0]} to the path."
        )


def _may_hold(ogr_type: int, dimension: int | None) -> bool:
    """Whether a layer of this type can have shapes of that dimension, or of any for None."""
    plain = ogr.GT_Flatten(ogr.GT_GetLinear(ogr_type))
    if dimension is None:
        return plain != ogr.wkbNone
    return plain in (*OGR_TYPES[dimension], *MIXED_TYPES)


def _check_delimited_text(source: Source, feedback: Feedback) -> None:
    if mixes_line_ends(source.uri):
        raise source.error(
            "mixes two kinds of line end, so QGIS runs some of its lines together. Save it with "
            "one kind, for example from a spreadsheet."
        )
    if unread := [f"line {number}" for number in unread_lines(source.uri)]:
        problem = (
            f"has lines that QGIS could not read ({listed(unread, 10)}). "
            "Check them, and the layer's delimiter, decimal separator and X and Y fields."
        )
        if source.count <= 0:
            raise source.error(problem)
        feedback.warn(f"{source.label} {problem} They were skipped.")
