"""Writes a run's outputs: all of them whole, or none.

Each is staged and read back. Only then are files swapped and tables changed, in ways that are
undone if any step fails. What cannot be undone, such as a commit, comes last.
"""

from __future__ import annotations

import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

from qgis.core import (
    QgsDataSourceUri,
    QgsMemoryProviderUtils,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from ..feedback import Feedback
from ..reading.addresses import split_provider
from ..reading.files import family_of, layers_in, same_file
from ..reading.postgis import Database, ServerError, identifier
from ..reading.sources import Source
from ..text import listed
from .appending import remapped
from .checking import stores_behind
from .destinations import DATABASES, Destination
from .formats import fitted, write_file
from .postgis import StagedTable, commit
from .sqlite import Transaction, check_database
from .staging import StagingFolder
from .tables import OutputTable, Unwritten, with_json_as_text

WRITING = 0.9  # of the progress bar, from which on the outputs are written
NEARLY_FULL = 2**24  # bytes
Step = tuple[Destination, Callable[[], object]]


def write_all(
    destinations: Mapping[str, Destination],
    tables: Sequence[OutputTable],
    pages: Mapping[str, str],
    inputs: Sequence[Source],
    style_of: Callable[[OutputTable], str],
    context: QgsProcessingContext,
    feedback: Feedback,
) -> dict[str, str]:
    """Returns where each output is. Nothing that can be cancelled may follow."""
    done, total = WRITING, sum(len(table.geometries) + 1 for table in tables)
    with ExitStack() as cleanup:
        writer = _Writer(style_of, context, feedback, cleanup)
        for table in tables:
            start, done = done, done + (0.99 - WRITING) * (len(table.geometries) + 1) / total
            with (
                feedback.progress.stage(start, done),
                _blaming(destinations[table.output]),
            ):
                writer.stage(with_json_as_text(table), destinations[table.output])
        for name, text in pages.items():
            with _blaming(destinations[name]):
                writer.folder_for(destinations[name]).draft.write_text(text, encoding="utf-8")
        writer.put_in_place(inputs)
    results = {name: destination.text for name, destination in destinations.items()}
    for name, found in writer.results.items():
        provider, uri = split_provider(found) if isinstance(found, str) else ("", "")
        if provider in ("postgres", "spatialite"):  # as QGIS does, so that no password is a result
            found = QgsVectorLayer(uri, QgsDataSourceUri(uri).table(), provider)
        results[name] = (
            found
            if isinstance(found, str)
            else context.temporaryLayerStore().addMapLayer(found).id()
        )
    return results


@contextmanager
def _blaming(destination: Destination, left: str = "No destination was changed.") -> Iterator[None]:
    try:
        yield
    except (Unwritten, ServerError, OSError, QgsProcessingException) as error:
        cause = (error.strerror if isinstance(error, OSError) else None) or str(error)
        cure, folder = "Choose another destination", destination.path.parent
        if destination.store.server:
            cure = "Check the connection and your rights on the server, and run again"
        elif folder.is_dir() and shutil.disk_usage(folder).free < NEARLY_FULL:
            cure = "The disk is nearly full: make room, or choose another destination"
        elif "format" in cause:
            cure = "Choose another format, such as GeoPackage"
        elif destination.kind in ("file", "table"):
            cure = "Close any program that has it open, or choose another destination"
        raise destination.error(f"{cause.strip().rstrip('.')}. {cure}. {left}") from None


class _Writer:
    """`cleanup` undoes whatever has not been made final."""

    def __init__(
        self,
        style_of: Callable[[OutputTable], str],
        context: QgsProcessingContext,
        feedback: Feedback,
        cleanup: ExitStack,
    ) -> None:
        self._style_of, self._context, self._feedback = style_of, context, feedback
        self._progress, self._cleanup = feedback.progress, cleanup
        self.results: dict[str, str | QgsVectorLayer] = {}
        self._swaps: dict[Path, tuple[Destination, StagingFolder]] = {}
        self._changes: list[tuple[Destination, Callable[[Transaction], None]]] = []
        self._direct: list[Step] = []
        self._staged: dict[tuple[str, ...], list[tuple[Destination, StagedTable]]] = {}

    def stage(self, table: OutputTable, destination: Destination) -> None:
        self.results[table.output], poll = destination.text, self._progress.poll
        if destination.appends:
            table = remapped(table, destination, self._context)
        if destination.kind == "scratch":
            name = destination.text.partition(":")[2] or destination.output.title
            layer = QgsMemoryProviderUtils.createMemoryLayer(
                name, table.qgs_fields(), table.wkb_type, table.crs
            )
            table.add_to(layer.dataProvider(), self._progress)
            self.results[table.output] = layer
        elif destination.kind == "direct":
            self._direct.append(
                (destination, partial(_write_direct, table, destination, self._context))
            )
        elif destination.kind == "server":
            self._stage_on_server(table, destination)
        elif destination.extends:
            name = destination.store.table or ""
            self._changes.append((destination, lambda change: change.extend(name, table, poll)))
        else:
            self._stage_file(table, destination)

    def folder_for(self, destination: Destination) -> StagingFolder:
        """Tables in one new file share it."""
        if destination.path not in self._swaps:
            folder = self._cleanup.enter_context(StagingFolder(destination.path))
            self._swaps[destination.path] = destination, folder
            if destination.appends or destination.kind == "table":
                folder.copy_target()
        return self._swaps[destination.path][1]

    def put_in_place(self, inputs: Sequence[Source]) -> None:
        self._refuse_sidecar_clashes(inputs)
        transactions: dict[Path, tuple[Destination, Transaction]] = {}
        for destination, change in self._changes:
            with _blaming(destination):
                if destination.path not in transactions:
                    opened = self._cleanup.enter_context(Transaction(destination.path))
                    transactions[destination.path] = destination, opened
                change(transactions[destination.path][1])
        self._progress.poll()
        for destination, folder in self._swaps.values():
            with _blaming(destination):
                folder.swap()
        steps = self._direct + [
            (pairs[0][0], partial(commit, [staged for _, staged in pairs]))
            for pairs in self._staged.values()
        ]
        written: list[str] = []
        for destination, step in steps + [(d, t.commit) for d, t in transactions.values()]:
            left = f"Already written: {listed(written)}. " * bool(written)
            left += "It may be left incomplete, as it cannot be staged. " * (
                destination.kind == "direct"
            )
            with _blaming(destination, f"{left}No {'other ' * bool(left)}destination was changed."):
                step()
            written.append(
                destination.output.label
                + " with all in its database" * (destination.kind != "direct")
            )

    def _stage_file(self, table: OutputTable, destination: Destination) -> None:
        driver, appends, in_place = (
            destination.driver,
            destination.appends,
            destination.is_changed_in_place,
        )
        options = destination.output.details.createOptions if destination.output.details else {}
        name, poll = destination.store.table or options.get("layerName"), self._progress.poll
        if appends:
            name = destination.store.table or next(iter(layers_in(destination.path)), None)
        else:
            table = fitted(table, driver, self._context.transformContext())
        if driver == "DXF":
            self._feedback.warn(
                f"{destination.output.label} is a DXF file, which holds the shapes but no fields "
                "or CRS."
            )
        style = self._style_of(table) if driver == "GPKG" and not appends else None
        folder = (
            self._cleanup.enter_context(StagingFolder(destination.path))
            if in_place
            else self.folder_for(destination)
        )
        write_file(
            table,
            folder.draft,
            "SpatiaLite" if split_provider(destination.text)[0] == "spatialite" else driver,
            self._progress,
            name,
            options.get("fileEncoding") or self._context.defaultEncoding(),
            appends and not in_place,
        )
        if in_place:
            self._changes.append(
                (
                    destination,
                    lambda change: change.take(folder.draft, name or "", appends, style, poll),
                )
            )
        elif style:
            with Transaction(folder.draft) as styling:
                styling.set_style(name or destination.path.name.split(".")[0], style)
                styling.commit()
        if driver in DATABASES:
            check_database(folder.draft)
        if name and destination.kind == "file" and not appends:
            self.results[table.output] = f"{destination.text}|layername={name}"

    def _stage_on_server(self, table: OutputTable, destination: Destination) -> None:
        database = Database(split_provider(destination.text)[1])
        staged, link = StagedTable(database, self._progress.poll), QgsDataSourceUri(database.link)
        self._cleanup.callback(staged.clear)
        self._staged.setdefault((*database.identity, link.username()), []).append(
            (destination, staged)
        )
        if destination.appends:
            staged.append(table)
        elif destination.extends:
            staged.extend(table, destination.extends.key)
            link = QgsDataSourceUri(destination.extends.origins[0][1])
        else:
            key, shape = staged.replace(table)
            link.setDataSource(database.schema, database.table_name, shape, "", identifier(key))
            link.setWkbType(table.wkb_type)
            link.setSrid(str(table.crs.postgisSrid()))
        self.results[table.output] = f"postgres://{link.uri(False)}"

    def _refuse_sidecar_clashes(self, inputs: Sequence[Source]) -> None:
        """Only now is it known which files a format has made."""
        stores = [
            (source, store) for source in inputs if self._swaps for store in stores_behind(source)
        ]
        for destination, folder in self._swaps.values():
            for path in folder.overwritten() if destination.kind == "file" else ():
                for source, store in stores:
                    if store.path and any(same_file(path, own) for own in family_of(store.path)):
                        raise destination.error(
                            f"its {path.name} belongs to {source.role}. Choose another file."
                        )


def _write_direct(
    table: OutputTable, destination: Destination, context: QgsProcessingContext
) -> None:
    provider, uri = split_provider(destination.text)
    if destination.appends:
        target = QgsVectorLayer(uri, "", provider or "ogr")
        return table.add_to(target.dataProvider())
    sink, found = QgsProcessingUtils.createFeatureSink(
        destination.text, context, table.qgs_fields(), table.wkb_type, table.crs
    )
    try:
        table.add_to(sink)
    finally:
        del sink  # closes it
    written = QgsProcessingUtils.mapLayerFromString(found, context)
    if written and 0 <= (count := written.featureCount()) < len(table.geometries):
        raise Unwritten(f"it holds {count} of {len(table.geometries)} rows")
    return None
