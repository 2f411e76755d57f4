"""The qgis_process command that repeats a run, and what it cannot repeat."""

from __future__ import annotations

import shlex
import sys
from collections.abc import Iterable

from qgis.core import QgsApplication

from ..declare.record import Setting
from ..reading.addresses import public_address
from ..reading.sources import Source
from ..text import listed


def command_of(
    algorithm_id: str, record: Iterable[Setting], sources: Iterable[Source], main_output: str
) -> str:
    """The command for this system, after a line on each layer that it would read differently."""
    remarks = [
        f"The command differs from this run for {source.role}, “{source.name}”: {difference}."
        for source in sources
        if (difference := _lost_in_command(source))
    ]
    values = [f"{setting.name}={setting.value}" for setting in record]
    values += [f"{main_output}=result.gpkg", "REPORT=report.html"]
    return "\n".join([*remarks, command_line(algorithm_id, values, sys.platform)])


def command_line(algorithm_id: str, values: list[str], platform: str) -> str:
    if platform != "win32":
        return shlex.join(["qgis_process", "run", algorithm_id, "--", *values])
    # Unquoted, cmd.exe would act on | and &, and a batch file would split at = and ;.
    quoted = ['"' + value.replace('"', '""') + '"' for value in values]
    release = "qgis-ltr" if "ltr" in QgsApplication.prefixPath() else "qgis"
    return " ".join([f"qgis_process-{release}.bat", "run", algorithm_id, "--", *quoted])


def _lost_in_command(source: Source) -> str:
    """A clause on how the layer's address falls short of what was read, or ""."""
    address = public_address(source.provider, source.uri)
    if not address.is_usable:
        return "save the layer to a file, and put in its path"
    lost = [limit for limit in source.limits if not limit.is_part_of(address.text)]
    return f"it reads all that is stored, and this run read {listed(lost)}" if lost else ""
