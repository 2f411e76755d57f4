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
from ..reading.files import KEPT_RUN, contents_of, family_of, layers_in
from ..reading.layers import Layer
from ..reading.postgis import Database, ServerError
from ..reading.sources import Source
from ..reading.sqlite import dependants, folded, kind_of, rasters_in
from ..reading.stores import ANY_SERVER, EditedLayer, Store, stores_of
from ..text import listed
from .destinations import DATABASES, Destination, Output, resolve
from .postgis import is_cut_to_other_table, table_exists, why_unwritable
from .staging import StagingFolder, is_held_open
from .trial import why_unfit


def check_destinations(
    outputs: Iterable[Output],
    inputs: Sequence[Source],
    edited: Sequence[EditedLayer],
    feedback: Feedback,
) -> dict[str, Destination]:
    """Returns the destination of each output by its name, or raises for the first that is unsafe
    or cannot be written."""
    destinations: dict[str, Destination] = {}
    for output in outputs:
        try:
            destination = resolve(output)
            if destination.kind != "scratch":
                _check_apart(destination, destinations.values())
                destination = _check_store(destination, inputs, feedback)
                _check_edits(destination, edited)
        except (OSError, ServerError) as error:
            cause = getattr(error, "strerror", None) or error
            raise QgsProcessingException(
                f"{output.label} cannot be written to {public_text(output.text)}: {cause}. Check "
                "your access to it, or choose another destination."
            ) from None
        destinations[output.name] = destination
    return destinations


def check_rows(destination: Destination, layer: Layer) -> None:
    """Checks an output that has every row of the layer, once that has been read."""
    shape_counts = np.bincount(layer.rows, minlength=len(layer.feature_ids))
    if destination.extends and (shape_counts.max() > 1 or not layer.is_points):
        kind = "multi-part features" if layer.is_points else "polygons"
        raise destination.error(
            f"it is the table of {layer.source.role}, whose {kind} need a row for "
            "each part. Choose another table."
        )
    has_blank_rows = not shape_counts.all()
    if destination.driver and has_blank_rows:
        problem = why_unfit(
            destination.driver, destination.path.suffix, destination.output.kind, blank=True
        )
        if problem:
            raise destination.error(f"{problem}. Choose another format, or remove those features.")


def stores_behind(source: Source, ask_server: bool = False) -> list[Store]:
    """All the files and tables that an input reads, its own first."""
    try:
        return [store for origin in source.origins for store in stores_of(*origin, ask_server)]
    except ServerError as error:
        raise source.error(f"cannot be read: {error}. Check it on the server.") from None


def _check_apart(destination: Destination, earlier: Iterable[Destination]) -> None:
    """No two outputs may go to one place, unless both are appended to one table."""
    for other in earlier:
        are_tables = destination.store.table is not None and other.store.table is not None
        may_share = are_tables and destination.appends and other.appends
        if destination.store.overlaps(other.store) and not may_share:
            what = "table" if are_tables else "file"
            raise destination.error(
                f"it is also the {what} of {other.output.label}. Choose another."
            )


def _check_store(
    destination: Destination, inputs: Sequence[Source], feedback: Feedback
) -> Destination:
    """Checks the file or table itself. Returns the destination, with the input that it extends."""
    if destination.kind == "server":
        database = Database(split_provider(destination.text).uri)
        changes_table = table_exists(database) and not destination.appends
        destination = _check_inputs(destination, inputs, changes_server_table=changes_table)
        _check_server(destination, database, feedback)
        return destination
    destination = _check_inputs(destination, inputs, changes_server_table=False)
    if destination.kind == "direct":
        _check_direct(destination)
    else:
        _check_kept_run(destination)
        _check_dependants(destination)
        _check_file(destination, feedback)
    return destination


def _check_inputs(
    destination: Destination, inputs: Sequence[Source], changes_server_table: bool
) -> Destination:
    """Refuses to write over any input. Returns the destination, with the input that it extends."""
    # The input that is copied comes first: once the output only extends it, no other is harmed.
    for source in sorted(inputs, key=lambda source: source is not destination.output.copies):
        stores = stores_behind(source, ask_server=changes_server_table)
        if changes_server_table and ANY_SERVER in stores:
            raise destination.error(
                f"{source.role} reaches its database through GDAL, so it cannot be ruled out that "
                "it reads this table. Choose a new table, or add that layer as a PostgreSQL layer."
            )
        if not any(map(destination.store.overlaps, stores)):
            continue
        if destination.store.table is None:
            raise destination.error(f"it is also the file of {source.role}. Choose another file.")
        if not (destination.appends or destination.extends):
            _check_can_extend(destination, source, own_store=stores[0])
            destination = replace(destination, extends=source)
    return destination


def _check_can_extend(destination: Destination, source: Source, own_store: Store) -> None:
    """An input's table may gain our fields, if the output has all its rows and can find each."""
    if destination.kind == "server":
        has_key = source.provider == "postgres" and bool(source.key)
    else:
        is_table = kind_of(destination.path, own_store.table or "") == "table"
        has_key = source.provider in ("ogr", "spatialite") and is_table
    is_copied = source is destination.output.copies
    if not (is_copied and has_key and destination.store.overlaps(own_store)):
        raise destination.error(f"it is also the table of {source.role}. Choose another table.")
    if source.limits:
        raise destination.error(
            f"it is the table of {source.role}, which is read {listed(source.limits)}, so rows or "
            "edits would be lost. Choose another table."
        )


def _check_edits(destination: Destination, edited: Sequence[EditedLayer]) -> None:
    """Refuses a place that has unsaved edits, unless it only gains rows, which they still fit."""
    if destination.appends:
        return
    for layer in edited:
        if layer.lies_in(destination.store):
            raise destination.error(
                f"the layer “{layer.name}” has unsaved edits to it, which could no longer be "
                "saved. Save or discard them, or choose another destination."
            )


def _check_kept_run(destination: Destination) -> None:
    """Refuses to replace the file of a kept run, or any of its tables. It may gain others."""
    if destination.appends or destination.extends or destination.driver != "GPKG":
        return
    table = destination.store.table
    is_replaced = table is None or kind_of(destination.path, table) is not None
    if is_replaced and kind_of(destination.path, KEPT_RUN):
        raise destination.error("it holds a kept run, which would be lost. Choose another file.")


def _check_dependants(destination: Destination) -> None:
    """Refuses to replace what is no plain table in an SQLite file, or what others there need."""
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
    """Whether the user meant the existing table: by appending to it, or as it is an input."""
    if destination.extends:
        input_name = QgsDataSourceUri(destination.extends.uri).table()
        return input_name == database.link.table()
    return destination.appends


def _check_server(destination: Destination, database: Database, feedback: Feedback) -> None:
    if is_cut_to_other_table(database) and not _names_existing_table(destination, database):
        raise destination.error("another table has that name. Choose a shorter name.")
    replaces = not destination.extends
    if problem := why_unwritable(database, replaces, destination.appends):
        raise destination.error(f"{problem}. Choose another table.")
    if destination.cut_name:
        feedback.warn(
            f"{destination.output.label} is the table “{destination.cut_name}”, as the server "
            "cuts longer names."
        )


def _check_direct(destination: Destination) -> None:
    """On other servers than PostGIS, a table can neither be traced to the inputs nor be replaced
    safely."""
    if destination.store.path is not None:
        return
    provider, uri = split_provider(destination.text)
    if provider in ("", "ogr"):
        raise destination.error(
            "GDAL's connections cannot be undone if the run fails. Use postgres://, or a file."
        )
    if not destination.appends and QgsVectorLayer(uri, "", provider).isValid():
        raise destination.error(
            "the table exists, and on this kind of server it cannot be replaced safely. Choose a "
            "new table."
        )


def _check_file(destination: Destination, feedback: Feedback) -> None:
    path = destination.path
    if problem := _why_file_is_unfit(destination):
        raise destination.error(f"{problem}. Choose another file.")
    with StagingFolder(path):
        pass  # only trying tells whether a folder may be written
    if destination.is_changed_in_place:
        return
    if any(map(is_held_open, family_of(path))):
        raise destination.error(
            "it is open, and so cannot be replaced. Remove the layer from the project, close any "
            "other program that has the file open, or choose another file."
        )
    if destination.kind == "file" and path.exists() and not destination.appends:
        _warn_of_losses(destination, feedback)


def _why_file_is_unfit(destination: Destination) -> str | None:
    path = destination.path
    if path.is_dir():
        return "it is a folder"
    if not path.parent.is_dir():
        return "its folder does not exist"
    if not all(os.access(member, os.W_OK) for member in family_of(path)):
        return "it is read-only"
    if destination.appends:
        return None if path.exists() else "there is no such file to append to"
    if destination.driver:
        return why_unfit(destination.driver, path.suffix, destination.output.kind)
    return None


def _warn_of_losses(destination: Destination, feedback: Feedback) -> None:
    """Names what a file holds beside an earlier output, as replacing it loses that too."""
    path = destination.path
    layers = list(layers_in(path))
    other_layers = [f"“{name}”" for name in layers if folded(name) != folded(path.stem)]
    # In other formats, the one layer of a file may have any name.
    are_names_telling = len(layers) > 1 or destination.driver in DATABASES
    lost = contents_of(path)
    if are_names_telling and other_layers:
        lost.insert(0, f"its layers {listed(other_layers)}")
    if lost:
        feedback.warn(
            f"{destination.output.label} replaces all of {path.name}, and so also "
            f"{listed(lost)}. To keep such things, save to a table in the file."
        )
