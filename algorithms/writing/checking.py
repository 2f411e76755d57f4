"""Checks every destination before any work is done, so that no input or other data is lost."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingException,
    QgsVectorLayer,
)

from ..feedback import Feedback
from ..reading.addresses import public_text, split_provider
from ..reading.files import contents_of, family_of, layers_in
from ..reading.layers import Layer
from ..reading.postgis import Database, ServerError
from ..reading.sources import Source
from ..reading.sqlite import dependants, folded, kind_of, rasters_in
from ..reading.stores import ANY_SERVER, EditedLayer, Store, stores_of
from ..text import listed
from .destinations import DATABASES, Destination, Output, resolve
from .formats import why_unfit
from .postgis import is_cut_to_other_table, table_exists, why_unwritable
from .staging import StagingFolder, is_held_open


def check_destinations(
    outputs: Iterable[Output],
    inputs: Sequence[Source],
    edited: Sequence[EditedLayer],
    feedback: Feedback,
) -> dict[str, Destination]:
    found: dict[str, Destination] = {}
    for output in outputs:
        try:
            destination = resolve(output)
            if destination.kind != "scratch":
                _check_apart(destination, found.values())
                destination = _judged(destination, inputs, feedback)
                _check_edits(destination, edited)
            found[output.name] = destination
        except (OSError, ServerError) as error:
            raise QgsProcessingException(
                f"{output.label} cannot be written to {public_text(output.text)}: "
                f"{getattr(error, 'strerror', None) or error}. Check your access to it, or choose "
                "another destination."
            ) from None
    return found


def check_rows(destination: Destination, layer: Layer) -> None:
    """For an output that has every row of the layer, once that has been read."""
    counts = np.bincount(layer.rows, minlength=len(layer.feature_ids))
    if destination.extends and (counts.max() > 1 or not layer.is_points):
        kind = "multi-part features" if layer.is_points else "polygons"
        raise destination.error(
            f"it is the table of {layer.source.role}, whose {kind} need a row for "
            "each part. Choose another table."
        )
    if destination.driver and not counts.all():
        problem = why_unfit(
            destination.driver, destination.path.suffix, destination.output.kind, blank=True
        )
        if problem:
            raise destination.error(f"{problem}. Choose another format, or remove those features.")


def stores_behind(source: Source, ask_server: bool = False) -> list[Store]:
    try:
        return [store for origin in source.origins for store in stores_of(*origin, ask_server)]
    except ServerError as error:
        raise source.error(f"cannot be read: {error}. Check it on the server.") from None


def _check_apart(destination: Destination, earlier: Iterable[Destination]) -> None:
    for other in earlier:
        tables = destination.store.table is not None and other.store.table is not None
        shared = tables and destination.appends and other.appends
        if destination.store.overlaps(other.store) and not shared:
            what = "table" if tables else "file"
            raise destination.error(
                f"it is also the {what} of {other.output.label}. Choose another."
            )


def _judged(destination: Destination, inputs: Sequence[Source], feedback: Feedback) -> Destination:
    on_server = destination.kind == "server"
    database = Database(split_provider(destination.text)[1]) if on_server else None
    at_stake = bool(database and table_exists(database)) and not destination.appends
    for source in sorted(inputs, key=lambda source: source is not destination.output.copies):
        stores = stores_behind(source, at_stake)
        if at_stake and ANY_SERVER in stores:
            raise destination.error(
                f"{source.role} reaches its database through GDAL, so it cannot be ruled out that "
                "it reads this table. Choose a new table, or add that layer as a PostgreSQL layer."
            )
        if any(map(destination.store.overlaps, stores)):
            destination = _over_input(destination, source, stores[0])
    if database:
        _check_server(destination, database, feedback)
    elif destination.kind == "direct":
        _check_direct(destination)
    else:
        _check_dependants(destination)
        _check_file(destination, feedback)
    return destination


def _over_input(destination: Destination, source: Source, own: Store) -> Destination:
    """Refuses, unless the input's table only gains rows, or fields."""
    if destination.store.table is None:
        raise destination.error(f"it is also the file of {source.role}. Choose another file.")
    if destination.appends or destination.extends:
        return destination
    provider, on_server = source.origins[0][0], destination.kind == "server"
    if on_server:
        keyed = provider == "postgres" and bool(source.key)
    else:
        is_table = kind_of(destination.path, own.table or "") == "table"
        keyed = provider in ("ogr", "spatialite") and is_table
    follows = source is destination.output.copies
    if not (follows and keyed and destination.store.overlaps(own)):
        raise destination.error(f"it is also the table of {source.role}. Choose another table.")
    if source.limits:
        raise destination.error(
            f"it is the table of {source.role}, which is read {listed(source.limits)}, so rows or "
            "edits would be lost. Choose another table."
        )
    return replace(destination, extends=source)


def _check_edits(destination: Destination, edited: Sequence[EditedLayer]) -> None:
    """Edits that wait to be saved still fit a table that has only gained rows."""
    if destination.appends:
        return
    for layer in edited:
        if layer.lies_in(destination.store):
            raise destination.error(
                f"the layer “{layer.name}” has unsaved edits to it, which could no longer be "
                "saved. Save or discard them, or choose another destination."
            )


def _check_dependants(destination: Destination) -> None:
    """Of a table that is to be replaced in a GeoPackage or another SQLite file."""
    table = destination.store.table
    if table is None or destination.appends or destination.extends:
        return
    kind = kind_of(destination.path, table)
    if kind is None:
        return
    if kind == "view":
        raise destination.error("it is a view. Choose another table.")
    if folded(table) in map(folded, rasters_in(destination.path)):
        raise destination.error("it is a raster. Choose another table.")
    names = [f"“{name}”" for name in dependants(destination.path, table)]
    if names:
        raise destination.error(
            f"views or other tables depend on it: {listed(names)}. Choose another table."
        )


def _names_existing_table(destination: Destination, database: Database) -> bool:
    """Whether the user must know of a table by this name: to append to it, or as an input."""
    if destination.extends:
        input_name = QgsDataSourceUri(destination.extends.origins[0][1]).table()
        return input_name == database.link.table()
    return destination.appends


def _check_server(destination: Destination, database: Database, feedback: Feedback) -> None:
    if is_cut_to_other_table(database) and not _names_existing_table(destination, database):
        raise destination.error("another table has that name. Choose a shorter name.")
    if problem := why_unwritable(database, not destination.extends, destination.appends):
        raise destination.error(f"{problem}. Choose another table.")
    if destination.cut_name:
        feedback.warn(
            f"{destination.output.label} is the table “{destination.cut_name}”, as the server "
            "cuts longer names."
        )


def _check_direct(destination: Destination) -> None:
    """On these servers a table can neither be traced to the inputs nor be replaced safely."""
    provider, uri = split_provider(destination.text)
    if destination.store.path is None and provider in ("", "ogr"):
        raise destination.error(
            "GDAL's connections cannot be undone if the run fails. Use postgres://, or a file."
        )
    if (
        destination.store.path is None
        and not destination.appends
        and QgsVectorLayer(uri, "", provider).isValid()
    ):
        raise destination.error(
            "the table exists, and on this kind of server it cannot be replaced safely. Choose a "
            "new table."
        )


def _check_file(destination: Destination, feedback: Feedback) -> None:
    path, problem = destination.path, None
    if path.is_dir():
        problem = "it is a folder"
    elif not path.parent.is_dir():
        problem = "its folder does not exist"
    elif not all(os.access(member, os.W_OK) for member in family_of(path)):
        problem = "it is read-only"
    elif destination.appends and not path.exists():
        problem = "there is no such file to append to"
    elif destination.driver and not destination.appends:
        problem = why_unfit(destination.driver, path.suffix, destination.output.kind)
    if problem:
        raise destination.error(f"{problem}. Choose another file.")
    with StagingFolder(path):  # only trying tells whether a folder may be written
        if destination.is_changed_in_place:
            return
    if any(map(is_held_open, family_of(path))):
        raise destination.error(
            "it is open, and so cannot be replaced. Remove the layer from the project, close any "
            "other program that has the file open, or choose another file."
        )
    if destination.kind == "file" and path.exists() and not destination.appends:
        layers = list(layers_in(path))
        many = len(layers) > 1 or destination.driver in DATABASES
        lost = [f"“{name}”" for name in layers if many and folded(name) != folded(path.stem)]
        if lost := [f"its layers {listed(lost)}"] * bool(lost) + contents_of(path):
            feedback.warn(
                f"{destination.output.label} replaces all of {path.name}, and so also "
                f"{listed(lost)}. To keep such things, save to a table in the file."
            )
