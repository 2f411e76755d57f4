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
from ..reading.files import family_of, layers_in, same_file
from .destinations import Destination, input_stores
from .formats import Unwritten, features_of, fields_of, fitted, write_file
from .placing import Transaction, Workshop, check_database
from .sheets import Sheet

DATABASES = "GPKG", "SQLite"
WRITING = 0.9  # of the progress bar, from which on the outputs are written


def write_all(
    job: Job, destinations: dict[str, Destination], sheets: list[Sheet], report: str | None = None
) -> dict[str, Any]:
    """Returns each output's destination. Nothing that can be cancelled may follow."""
    writing = _Writing(job, Arrival(job))
    pairs = [
        (sheet, destinations[sheet.output]) for sheet in sheets if sheet.output in destinations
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
    except (Unwritten, OSError, QgsProcessingException) as error:
        cause = (error.strerror if isinstance(error, OSError) else None) or str(error)
        cure = "Close any program that has it open, or choose another destination"
        folder = destination.path.parent
        if (
            destination.kind != "direct"
            and folder.is_dir()
            and shutil.disk_usage(folder).free < 2**24
        ):
            cure = "The disk is nearly full: make room, or choose another destination"
        elif "format" in cause:
            cure = "Choose another format, such as GeoPackage"
        raise destination.error(f"{cause.strip().rstrip('.')}. {cure}. {left}") from None


class _Writing:
    def __init__(self, job: Job, arrival: Arrival) -> None:
        self._job, self._arrival = job, arrival
        self.results: dict[str, Any] = {}
        self._workshops: list[Workshop] = []
        self._swaps: dict[Path, tuple[Workshop, Destination]] = {}
        self._tables: list[tuple[Workshop, Destination, str | None]] = []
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
        options = destination.given.createOptions if destination.given else {}
        table, append = destination.store.table or options.get("layerName"), destination.appends
        in_place = driver in DATABASES and path.exists() and (destination.kind == "table" or append)
        if append:
            sheet, table = _remapped(job, sheet, destination)
        else:
            sheet = fitted(job, sheet, driver)
        style = self._arrival.style_of(sheet) if driver == "GPKG" and not append else None
        if in_place:
            workshop = self._workshop(path)
            self._tables.append(
                (
                    workshop,
                    replace(destination, store=replace(destination.store, table=table)),
                    style,
                )
            )
        else:
            if path not in self._swaps:
                self._swaps[path] = self._workshop(path), destination
                if append or destination.kind == "table":
                    self._swaps[path][0].copy_target()
            workshop = self._swaps[path][0]
        encoding = options.get("fileEncoding") or job.context.defaultEncoding()
        write_file(job, sheet, workshop.draft, driver, table, encoding, append and not in_place)
        if style and not in_place:
            styling = Transaction(workshop.draft)
            try:
                styling.set_style(table or path.name.split(".")[0], style)
                styling.commit()
            finally:
                styling.undo()
        if driver in DATABASES:
            check_database(workshop.draft)
        named = f"|layername={table}" if table and destination.kind == "file" and not append else ""
        self.results[sheet.output] = destination.text + named

    def draft_page(self, text: str, destination: Destination) -> None:
        self._swaps[destination.path] = self._workshop(destination.path), destination
        self._workshops[-1].draft.write_text(text, encoding="utf-8")
        self.results[destination.output] = destination.text

    def put_in_place(self) -> None:
        self._refuse_sidecar_clashes()
        for workshop, destination, style in self._tables:
            with _blaming(destination):
                if destination.path not in self._transactions:
                    self._transactions[destination.path] = (
                        Transaction(destination.path),
                        destination,
                    )
                transaction, table = (
                    self._transactions[destination.path][0],
                    destination.store.table or "",
                )
                transaction.take(
                    workshop.draft, table, destination.appends, self._job.progress.poll
                )
                if style:
                    transaction.set_style(table, style)
        self._job.progress.poll()
        for workshop, destination in self._swaps.values():
            with _blaming(destination):
                workshop.swap()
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
            final.append(destination.label)
        for transaction, destination in self._transactions.values():
            with _blaming(destination, left()):
                transaction.commit()
            final.append(f"the tables in {destination.path.name}")
        self._placed = True

    def undo(self) -> None:
        for transaction, _ in self._transactions.values():
            transaction.undo()
        for workshop in reversed(self._workshops):
            workshop.undo()
        for layer_id in self._scratch:
            self._arrival.withdraw(layer_id)

    def clear(self) -> None:
        for workshop in self._workshops:
            workshop.clear(self._placed)

    def announce(self, sheet: Sheet, destination: Destination) -> None:
        """Have the desktop load the layer, if that was asked for and it has rows."""
        given, context, found = destination.given, self._job.context, self.results[sheet.output]
        if destination.kind in ("file", "table") and given is not None and given.destinationProject:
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

    def _workshop(self, path: Path) -> Workshop:
        self._workshops.append(Workshop(path))
        return self._workshops[-1]

    def _refuse_sidecar_clashes(self) -> None:
        """Only now is it known which files a format has made."""
        stores = input_stores(self._job) if self._swaps else []
        for workshop, destination in self._swaps.values():
            for path in workshop.overwritten() if destination.kind == "file" else ():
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
    target = QgsVectorLayer(destination.text, "", "ogr")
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
    kept = [k for k in range(target.fields().count()) if k not in keys]
    table = destination.store.table or next(iter(layers_in(destination.path)), None)
    fields, values = [target.fields().at(k) for k in kept], [[row[k] for row in made] for k in kept]
    geometries = [row.geometry() for row in made]
    return Sheet(
        sheet.output, target.wkbType(), target.crs(), geometries, fields, values, {}
    ), table
