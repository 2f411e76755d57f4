"""The style and the metadata of an output, for the desktop and for a GeoPackage to store."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import QgsMemoryProviderUtils, QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument

from ..declare.declaration import Declaration
from ..declare.record import Setting
from ..writing.tables import OutputTable
from .styles import LayerStyle


def abstract_of(algorithm: Declaration, record: Iterable[Setting]) -> str:
    """The text for the metadata of a run's layers. `runs/metadata.py` reads it."""
    return "\n".join([f"{algorithm.title} ({algorithm.id})", *map(str, record)])


def set_abstract(layer: QgsVectorLayer, abstract: str) -> None:
    metadata = layer.metadata()
    metadata.setAbstract(abstract)
    layer.setMetadata(metadata)


def stored_style(table: OutputTable, abstract: str) -> str:
    """The style that the table would get on the desktop, as QML."""
    twin = QgsMemoryProviderUtils.createMemoryLayer(
        "", table.qgs_fields(), table.wkb_type, table.crs
    )
    style = LayerStyle(table)
    style.describe_fields(twin)
    style.narrow_extent(twin)
    style.draw(twin)
    set_abstract(twin, abstract)
    return style_text(twin)


def style_text(layer: QgsVectorLayer) -> str:
    """As QML."""
    document = QDomDocument()
    layer.exportNamedStyle(document)
    return document.toString()
