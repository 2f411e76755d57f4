"""Writes a run's outputs: all of them whole, or none.

Each is made aside and read back. Only then are files swapped and tables changed, in ways that are
undone if any step fails. What cannot be undone, such as a table on a server, comes last.
"""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsExpressionContext,
    QgsFeatureStore,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingUtils,
    QgsRemappingProxyFeatureSink,
    QgsVectorLayer,
)

from ..display.loading import Arrival
from ..display.text import listed
from ..job import Job
from ..reading.addresses import split_provider
from ..reading.files import family_of, layers_in, same_file
from ..reading.postgis import Database, ServerError, identifier
from .destinations import DATABASES, Destination, stores_behind
from .formats import Unwritten, features_of, fields_of, fitted, write_file
from .postgis import StagedTable, commit
from .sheets import Sheet, with_json_as_text
from .sqlite import Transaction, check_database
from .staging import StagingFolder

NEARLY_FULL = 2**24  # bytes
WRITING = 0.9  # of the progress bar, from which on the outputs are written


def write_all(
    job: Job, destinations: dict[str, Destination], sheets: list[Sheet], report: str | None = None
) -> dict[str, Any]:
    """Returns each output's destination. Nothing that can be cancelled may follow."""
    writing = _Writing(job, Arrival(job))
    pairs = [
        (with_json_as_text(sheet), destinations[sheet.output])
        for sheet in sheets
        if sheet.output in destinations
    ]
    done, total = 0, sum(len(sheet.geometries) + 1 for sheet in sheets)
    try:
        with job.progress.stage(WRITING, 0.99):
            for sheet, destination in pairs:
                start, done = done, done + len(sheet.geometries) + 1
                with job.progress.stage(start / total, done / total), _blaming(destination):
                    writing.draft(sheet, destination)
            if report is not None:
                with _blaming(destinations["REPORT"]):
                    writing.draft_page(report, destinations["REPORT"])
        writing.put_in_place()
    except BaseException:
        writing.undo()
        raise
    finally:
        writing.clear()
    for sheet, destination in pairs:
        writing.announce(sheet, destination)
    return writing.results


@contextmanager
def _blaming(destination: Destination, left: str = "No destination was changed.") -> Iterator[None]:
    try:
        yield
    except (Unwritten, ServerError, OSError, QgsProcessingException) as error:
        cause = (error.strerror if isinstance(error, OSError) else None) or str(error)
        cure, folder = "Choose another destination", destination.path.parent
        if destination.store.path is None:
            cure = "Check the connection and your rights on the server, and run again"
        elif folder.is_dir() and shutil.disk_usage(folder).free < NEARLY_FULL:
            cure = "The disk is nearly full: make room, or choose another destination"
        elif "format" in cause:
            cure = "Choose another format, such as GeoPackage"
        elif destination.kind != "direct":
            cure = "Close any program that has it open, or choose another destination"
        raise destination.error(f"{cause.strip().rstrip('.')}. {cure}. {left}") from None


class _Writing:
    def __init__(self, job: Job, arrival: Arrival) -> None:
        self._job, self._arrival = job, arrival
        self.results: dict[str, Any] = {}
        self._folders: list[StagingFolder] = []
        self._swaps: dict[Path, tuple[StagingFolder, Destination]] = {}
        self._tables: list[tuple[StagingFolder, Destination, str | None]] = []
        self._extensions: list[tuple[Sheet, Destination]] = []
        self._staged: list[tuple[StagedTable, Destination]] = []
        self._transactions: dict[Path, tuple[Transaction, Destination]] = {}
        self._direct: list[tuple[Sheet, Destination]] = []
        self._scratch: list[str] = []
        self._placed = False

    def draft(self, sheet: Sheet, destination: Destination) -> None:
        job, path, driver = self._job, destination.path, destination.driver
        if destination.kind == "direct":
            self._direct.append((sheet, destination))
            return
        if destination.kind == "scratch":
            self._through_qgis(sheet, job)
            return
        self.results[sheet.output] = destination.text
        if destination.kind == "server":
            self._stage_on_server(sheet, destination)
            return
        if destination.extends:
            self._extensions.append((sheet, destination))
            return
        options = destination.given.createOptions if destination.given else {}
        table, append = destination.store.table or options.get("layerName"), destination.appends
        in_place = destination.is_changed_in_place
        if append:
            sheet, table = _remapped(job, sheet, destination)
        else:
            sheet = fitted(job, sheet, driver)
        style = self._arrival.style_of(sheet) if driver == "GPKG" and not append else None
        if in_place:
            folder = self._folder(path)
            self._tables.append(
                (
                    folder,
                    replace(destination, store=replace(destination.store, table=table)),
                    style,
                )
            )
        else:
            if path not in self._swaps:
                self._swaps[path] = self._folder(path), destination
                if append or destination.kind == "table":
                    self._swaps[path][0].copy_target()
            folder = self._swaps[path][0]
        encoding = options.get("fileEncoding") or job.context.defaultEncoding()
        write_file(
            job,
            sheet,
            folder.draft,
            driver,
            table,
            encoding,
            append and not in_place,
            split_provider(destination.text)[0] == "spatialite",
        )
        if style and not in_place:
            styling = Transaction(folder.draft)
            try:
                styling.set_style(table or path.name.split(".")[0], style)
                styling.commit()
            finally:
                styling.undo()
        if driver in DATABASES:
            check_database(folder.draft)
        named = f"|layername={table}" if table and destination.kind == "file" and not append else ""
        self.results[sheet.output] += named

    def _stage_on_server(self, sheet: Sheet, destination: Destination) -> None:
        database = Database(split_provider(destination.text)[1])
        staged, link = (
            StagedTable(database, self._job.progress.poll),
            QgsDataSourceUri(database.link),
        )
        self._staged.append((staged, destination))
        if destination.appends:
            staged.append(_remapped(self._job, sheet, destination)[0])
        elif destination.extends:
            staged.extend(sheet, destination.extends.key)
            link = QgsDataSourceUri(destination.extends.origins[0][1])
        else:
            key, shape = staged.replace(sheet)
            link.setDataSource(link.schema(), link.table(), shape, "", identifier(key))
            link.setWkbType(sheet.wkb_type)
            link.setSrid(str(sheet.crs.postgisSrid()))
        self.results[sheet.output] = f"postgres://{link.uri(False)}"

    def draft_page(self, text: str, destination: Destination) -> None:
        self._swaps[destination.path] = self._folder(destination.path), destination
        self._folders[-1].draft.write_text(text, encoding="utf-8")
        self.results[destination.output] = destination.text

    def put_in_place(self) -> None:
        self._refuse_sidecar_clashes()
        for folder, destination, style in self._tables:
            with _blaming(destination):
                transaction, table = self._transaction(destination), destination.store.table or ""
                transaction.take(folder.draft, table, destination.appends, self._job.progress.poll)
                if style:
                    transaction.set_style(table, style)
        for sheet, destination in self._extensions:
            with _blaming(destination):
                table, poll = destination.store.table or "", self._job.progress.poll
                self._transaction(destination).extend(table, sheet, poll)
        self._job.progress.poll()
        for folder, destination in self._swaps.values():
            with _blaming(destination):
                folder.swap()
        final: list[str] = []

        def left(*more: str) -> str:
            written = f"Already written: {listed(final)}. " if final else ""
            return (
                f"{written}{' '.join(more)} No {'other ' * bool(final or more)}destination was "
                "changed."
            ).strip()

        for sheet, destination in self._direct:
            with _blaming(
                destination, left("It may be left incomplete, as it cannot be written aside.")
            ):
                self._through_qgis(sheet, None)
                written = QgsProcessingUtils.mapLayerFromString(
                    self.results[sheet.output], self._job.context
                )
                if written and 0 <= (count := written.featureCount()) < len(sheet.geometries):
                    raise Unwritten(f"it holds {count} of {len(sheet.geometries)} rows")
            final.append(destination.label)
        sessions = {
            (d.store.server, staged.database.link.username()): d for staged, d in self._staged
        }
        for session, destination in sessions.items():
            together = [
                (staged, d)
                for staged, d in self._staged
                if (d.store.server, staged.database.link.username()) == session
            ]
            with _blaming(destination, left()):
                commit([staged for staged, _ in together])
            final += [d.label for _, d in together]
        for transaction, destination in self._transactions.values():
            with _blaming(destination, left()):
                transaction.commit()
            final.append(f"the tables in {destination.path.name}")
        self._placed = True

    def undo(self) -> None:
        for transaction, _ in self._transactions.values():
            transaction.undo()
        for folder in reversed(self._folders):
            folder.undo()
        for layer_id in self._scratch:
            self._arrival.withdraw(layer_id)

    def clear(self) -> None:
        for folder in self._folders:
            folder.clear(self._placed)
        for staged, _ in self._staged:
            staged.clear()

    def announce(self, sheet: Sheet, destination: Destination) -> None:
        """Have the desktop load the layer, if that was asked for and it has rows."""
        given, context, found = destination.given, self._job.context, self.results[sheet.output]
        provider, uri = split_provider(found)
        if provider in ("postgres", "spatialite"):  # as QGIS does, so that no password is a result
            layer = QgsVectorLayer(uri, QgsDataSourceUri(uri).table(), provider)
            found = self.results[sheet.output] = (
                context.temporaryLayerStore().addMapLayer(layer).id()
            )
        if (
            destination.kind not in ("scratch", "direct")
            and given is not None
            and given.destinationProject
        ):
            name = (
                given.destinationName
                or self._job.algorithm.parameterDefinition(sheet.output).description()
            )
            hint = QgsProcessingUtils.LayerHint.Vector
            details = QgsProcessingContext.LayerDetails(
                name, given.destinationProject, sheet.output, hint
            )
            context.addLayerToLoadOnCompletion(found, details)
        if not destination.appends:
            self._arrival.expect(found, sheet)

    def _transaction(self, destination: Destination) -> Transaction:
        if destination.path not in self._transactions:
            self._transactions[destination.path] = Transaction(destination.path), destination
        return self._transactions[destination.path][0]

    def _folder(self, path: Path) -> StagingFolder:
        self._folders.append(StagingFolder(path))
        return self._folders[-1]

    def _refuse_sidecar_clashes(self) -> None:
        """Only now is it known which files a format has made."""
        stores = [
            (s, store) for s in self._job.sources.all if self._swaps for store in stores_behind(s)
        ]
        for folder, destination in self._swaps.values():
            for path in folder.overwritten() if destination.kind == "file" else ():
                for source, store in stores:
                    if store.path and any(same_file(path, own) for own in family_of(store.path)):
                        raise destination.error(
                            f"its {path.name} belongs to {source.role}. Choose another file."
                        )

    def _through_qgis(self, sheet: Sheet, cancellable: Job | None) -> None:
        job = self._job
        sink, found = job.algorithm.parameterAsSink(
            job.parameters, sheet.output, job.context, fields_of(sheet), sheet.wkb_type, sheet.crs
        )
        try:
            if sink is None:
                raise Unwritten("QGIS cannot open it")
            self.results[sheet.output] = found
            self._scratch.append(found)
            if not (
                all(map(sink.addFeatures, features_of(cancellable, sheet))) and sink.flushBuffer()
            ):
                raise Unwritten(sink.lastError())
            if hasattr(sink, "finalize"):  # from 3.42
                sink.finalize()
        finally:
            del sink


def _remapped(job: Job, sheet: Sheet, destination: Destination) -> tuple[Sheet, str | None]:
    """The rows as the layer that they are appended to takes them, and that layer's table."""
    provider, uri = split_provider(destination.text)
    target = QgsVectorLayer(uri, "", provider or "ogr")
    if not target.isValid() or destination.given is None:
        raise Unwritten("there is no such layer to append to")
    mapping, rows = destination.given.remappingDefinition(), QgsFeatureStore()
    mapping.setSourceCrs(sheet.crs)
    mapping.setDestinationCrs(target.crs())
    mapping.setDestinationWkbType(target.wkbType())
    mapping.setDestinationFields(target.fields())
    scope = QgsExpressionContext(job.context.expressionContext())
    scope.setFields(fields_of(sheet))
    sink = QgsRemappingProxyFeatureSink(mapping, rows)
    sink.setExpressionContext(scope)
    sink.setTransformContext(job.context.transformContext())
    if not all(map(sink.addFeatures, features_of(None, sheet))):
        raise Unwritten(sink.lastError() or "its rows do not fit that layer")
    made, keys = rows.features(), target.primaryKeyAttributes()
    kept = [k for k in range(target.fields().count()) if k not in keys or provider == "postgres"]
    table = destination.store.table or next(iter(layers_in(destination.path)), None)
    fields, values = [target.fields().at(k) for k in kept], [[row[k] for row in made] for k in kept]
    geometries = [row.geometry() for row in made]
    return Sheet(
        sheet.output, target.wkbType(), target.crs(), geometries, fields, values, {}
    ), table
