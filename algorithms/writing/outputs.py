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
from typing import NamedTuple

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
from .failures import UnfitFormat, Unwritten, failure_from
from .files import write_file
from .formats import fitted, with_json_as_text
from .postgis import StagedTable, commit
from .sqlite import Transaction, check_database
from .staging import StagingFolder
from .tables import OutputTable

# Of the progress bar.
WRITING = 0.9
STAGED = 0.99
NEARLY_FULL = 2**24  # bytes left on a disk
NOTHING_CHANGED = "No destination was changed."


class _Swap(NamedTuple):
    """A new file that waits to take the place of the old."""

    destination: Destination  # the first that goes to this file
    folder: StagingFolder


class _Change(NamedTuple):
    """A change that waits to be made in a file that stays."""

    destination: Destination
    make: Callable[[Transaction], None]


class _ServerTable(NamedTuple):
    destination: Destination
    staged: StagedTable


class _FinalStep(NamedTuple):
    """A step that cannot be undone."""

    destination: Destination  # the first that it writes
    take: Callable[[], object]


def write_all(
    destinations: Mapping[str, Destination],
    tables: Sequence[OutputTable],
    pages: Mapping[str, str],
    inputs: Sequence[Source],
    style_of: Callable[[OutputTable], str],
    context: QgsProcessingContext,
    feedback: Feedback,
) -> dict[str, str]:
    """Returns the address of each output. Nothing that can be cancelled may follow."""
    all_rows = sum(len(table.geometries) + 1 for table in tables)
    with ExitStack() as cleanup:
        writer = _Writer(style_of, context, feedback, cleanup)
        start = WRITING
        for table in tables:
            destination = destinations[table.output]
            end = start + (STAGED - WRITING) * (len(table.geometries) + 1) / all_rows
            with feedback.progress.stage(start, end), _blaming(destination):
                writer.stage_table(with_json_as_text(table), destination)
            start = end
        for name, text in pages.items():
            with _blaming(destinations[name]):
                writer.stage_page(text, destinations[name])
        writer.put_in_place(inputs)

    addresses = {name: destination.text for name, destination in destinations.items()}
    for name, result in writer.results.items():
        addresses[name] = _hand_over(result, context)
    return addresses


def _hand_over(result: str | QgsVectorLayer, context: QgsProcessingContext) -> str:
    """Returns the address of a file, or gives the context a layer and returns its id."""
    if isinstance(result, str):
        provider, uri = split_provider(result)
        if provider not in ("postgres", "spatialite"):
            return result
        # As QGIS does, so that no password is a result.
        result = QgsVectorLayer(uri, QgsDataSourceUri(uri).table(), provider)
    return context.temporaryLayerStore().addMapLayer(result).id()


@contextmanager
def _blaming(destination: Destination, state: str = NOTHING_CHANGED) -> Iterator[None]:
    """Turns a failure into an error that has the destination, the cause, a cure, and the `state`
    in which the destinations are left."""
    try:
        yield
    except (Unwritten, ServerError, OSError, QgsProcessingException) as error:
        cause = getattr(error, "strerror", None) or str(error)
        kind = type(error if isinstance(error, Unwritten) else failure_from(cause))
        cure = _cure(destination, kind)
        raise destination.error(f"{cause.strip().rstrip('.')}. {cure}. {state}") from None


def _cure(destination: Destination, failure: type[Unwritten]) -> str:
    folder = destination.path.parent
    if destination.store.server:
        return "Check the connection and your rights on the server, and run again"
    if folder.is_dir() and shutil.disk_usage(folder).free < NEARLY_FULL:
        return "The disk is nearly full: make room, or choose another destination"
    if failure is UnfitFormat:
        return "Choose another format, such as GeoPackage"
    if destination.is_in_file:
        return "Close any program that has it open, or choose another destination"
    return "Choose another destination"


class _Writer:
    """Stage every output, and then put them in place. `cleanup` undoes whatever is not final."""

    def __init__(
        self,
        style_of: Callable[[OutputTable], str],
        context: QgsProcessingContext,
        feedback: Feedback,
        cleanup: ExitStack,
    ) -> None:
        self._style_of = style_of
        self._context = context
        self._feedback = feedback
        self._progress = feedback.progress
        self._cleanup = cleanup
        self.results: dict[str, str | QgsVectorLayer] = {}  # for each table: where it will be
        self._swaps: dict[Path, _Swap] = {}
        self._changes: list[_Change] = []
        self._direct_writes: list[_FinalStep] = []
        self._on_servers: dict[tuple[str, ...], list[_ServerTable]] = {}  # by database and role

    def stage_table(self, table: OutputTable, destination: Destination) -> None:
        self.results[table.output] = destination.text
        if destination.appends:
            table = remapped(table, destination, self._context)
        if destination.kind == "scratch":
            self._stage_in_memory(table, destination)
        elif destination.kind == "direct":
            write = partial(_write_direct, table, destination, self._context)
            self._direct_writes.append(_FinalStep(destination, write))
        elif destination.kind == "server":
            self._stage_on_server(table, destination)
        elif destination.extends:
            name = destination.store.table or ""
            extend = partial(Transaction.extend, name=name, table=table, poll=self._progress.poll)
            self._changes.append(_Change(destination, extend))
        else:
            self._stage_in_file(table, destination)

    def stage_page(self, text: str, destination: Destination) -> None:
        self._folder_to_swap(destination).draft.write_text(text, encoding="utf-8")

    def put_in_place(self, inputs: Sequence[Source]) -> None:
        """First does all that can be undone, and then takes the final steps."""
        self._refuse_sidecar_clashes(inputs)
        file_commits = self._make_changes()
        self._progress.poll()  # the last chance to cancel
        for swap in self._swaps.values():
            with _blaming(swap.destination):
                swap.folder.swap()
        server_commits = [
            _FinalStep(tables[0].destination, partial(commit, [one.staged for one in tables]))
            for tables in self._on_servers.values()
        ]
        _take_final_steps([*self._direct_writes, *server_commits, *file_commits])

    def _make_changes(self) -> list[_FinalStep]:
        """Makes the changes in one transaction for each file, and returns the commits."""
        transactions: dict[Path, Transaction] = {}
        commits = []
        for destination, make in self._changes:
            path = destination.path
            with _blaming(destination):
                if path not in transactions:
                    transactions[path] = self._cleanup.enter_context(Transaction(path))
                    commits.append(_FinalStep(destination, transactions[path].commit))
                make(transactions[path])
        return commits

    def _folder_to_swap(self, destination: Destination) -> StagingFolder:
        """Makes the folder for a file's draft, or returns the one that its other tables have."""
        if destination.path not in self._swaps:
            folder = self._cleanup.enter_context(StagingFolder(destination.path))
            self._swaps[destination.path] = _Swap(destination, folder)
            if destination.appends or destination.kind == "table":
                folder.copy_target()
        return self._swaps[destination.path].folder

    def _stage_in_memory(self, table: OutputTable, destination: Destination) -> None:
        _, _, name = destination.text.partition(":")  # as in memory:sites
        layer = QgsMemoryProviderUtils.createMemoryLayer(
            name or destination.output.title, table.qgs_fields(), table.wkb_type, table.crs
        )
        layer.setCrs(table.crs)  # without one, QGIS 3.22 has made it EPSG:4326
        table.add_to(layer.dataProvider(), self._progress)
        self.results[table.output] = layer

    def _stage_in_file(self, table: OutputTable, destination: Destination) -> None:
        """Writes a draft. It will be swapped for the file, or its table will be copied into it."""
        driver = destination.driver
        appends = destination.appends
        in_place = destination.is_changed_in_place
        options = destination.output.details.createOptions if destination.output.details else {}
        if appends:
            name = destination.store.table or next(iter(layers_in(destination.path)), None)
        else:
            name = destination.store.table or options.get("layerName")
            table = fitted(table, driver, self._context.transformContext())
        if driver == "DXF":
            self._feedback.warn(
                f"{destination.output.label} is a DXF file, which holds the shapes but no fields "
                "or CRS."
            )
        style = self._style_of(table) if driver == "GPKG" and not appends else None

        if in_place:
            draft = self._cleanup.enter_context(StagingFolder(destination.path)).draft
        else:
            draft = self._folder_to_swap(destination).draft
        is_spatialite = split_provider(destination.text).provider == "spatialite"
        write_file(
            table,
            draft,
            "SpatiaLite" if is_spatialite else driver,
            self._progress,
            layer_name=name,
            encoding=options.get("fileEncoding") or self._context.defaultEncoding(),
            append=appends and not in_place,
        )
        if in_place:
            take = partial(
                Transaction.take,
                draft=draft,
                name=name or "",
                append=appends,
                style=style,
                poll=self._progress.poll,
            )
            self._changes.append(_Change(destination, take))
        elif style:
            with Transaction(draft) as styling:
                styling.set_style(name or destination.path.name.split(".")[0], style)
                styling.commit()
        if driver in DATABASES:
            check_database(draft)
        if name and destination.kind == "file" and not appends:
            self.results[table.output] = f"{destination.text}|layername={name}"

    def _stage_on_server(self, table: OutputTable, destination: Destination) -> None:
        database = Database(split_provider(destination.text).uri)
        staged = StagedTable(database, self._progress.poll)
        self._cleanup.callback(staged.clear)
        link = QgsDataSourceUri(database.link)
        connection = *database.identity, link.username()
        self._on_servers.setdefault(connection, []).append(_ServerTable(destination, staged))
        if destination.appends:
            staged.append(table)
        elif destination.extends:
            staged.extend(table, destination.extends.key)
            link = QgsDataSourceUri(destination.extends.uri)
        else:
            columns = staged.replace(table)
            link.setDataSource(
                database.schema, database.table_name, columns.geometry, "", identifier(columns.key)
            )
            link.setWkbType(table.wkb_type)
            link.setSrid(str(table.crs.postgisSrid()))
        self.results[table.output] = f"postgres://{link.uri(False)}"

    def _refuse_sidecar_clashes(self, inputs: Sequence[Source]) -> None:
        """Refuses to swap out a file of an input. Only now is it known which files a format
        makes."""
        if not self._swaps:
            return
        input_files = [
            (source, file)
            for source in inputs
            for store in stores_behind(source)
            if store.path
            for file in family_of(store.path)
        ]
        for destination, folder in self._swaps.values():
            if destination.kind != "file":
                continue
            for path in folder.overwritten():
                for source, file in input_files:
                    if same_file(path, file):
                        raise destination.error(
                            f"its {path.name} belongs to {source.role}. Choose another file."
                        )


def _take_final_steps(steps: Sequence[_FinalStep]) -> None:
    """If one fails, the error says which were taken before it."""
    written: list[str] = []
    for destination, take in steps:
        is_direct = destination.kind == "direct"
        state = ""
        if written:
            state += f"Already written: {listed(written)}. "
        if is_direct:
            state += "It may be left incomplete, as it cannot be staged. "
        state += "No other destination was changed." if state else NOTHING_CHANGED
        with _blaming(destination, state):
            take()
        label = destination.output.label
        written.append(label if is_direct else f"{label} with all in its database")


def _write_direct(
    table: OutputTable, destination: Destination, context: QgsProcessingContext
) -> None:
    """Writes through QGIS's own sink, to a destination that we cannot stage."""
    if destination.appends:
        provider, uri = split_provider(destination.text)
        target = QgsVectorLayer(uri, "", provider or "ogr")
        table.add_to(target.dataProvider())
        return
    sink, address = QgsProcessingUtils.createFeatureSink(
        destination.text, context, table.qgs_fields(), table.wkb_type, table.crs
    )
    try:
        table.add_to(sink)
    finally:
        del sink  # closes it
    if written := QgsProcessingUtils.mapLayerFromString(address, context):
        count = written.featureCount()  # which is negative if it is not known
        if 0 <= count < len(table.geometries):
            raise Unwritten(f"it holds {count} of {len(table.geometries)} rows")
