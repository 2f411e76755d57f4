"""The qgis_process command that repeats a run, and what it cannot repeat."""

from __future__ import annotations

import shlex
import sys

from qgis.core import QgsApplication

from ..reading.addresses import public_address
from ..reading.sources import Source
from ..study.settings import Settings
from ..text import listed


def command_of(settings: Settings) -> str:
    main = next(iter(settings.outputs))
    values = [f"{setting.name}={setting.value}" for setting in settings.record]
    remarks = [
        f"The command differs from this run for {source.role}, “{source.name}”: {difference}."
        for sources in settings.sources.values()
        for source in sources
        if (difference := _lost_in_command(source))
    ]
    values += [f"{main}=result.gpkg", "REPORT=report.html"]
    return "\n".join([*remarks, command_line(settings.algorithm, values, sys.platform)])


def command_line(algorithm: str, values: list[str], platform: str) -> str:
    if platform != "win32":
        return shlex.join(["qgis_process", "run", algorithm, "--", *values])
    # Unquoted, cmd.exe would act on | and &, and a batch file would split at = and ;.
    quoted = ('"' + value.replace('"', '""') + '"' for value in values)
    launcher = (
        "qgis_process-qgis-ltr.bat"
        if "ltr" in QgsApplication.prefixPath()
        else "qgis_process-qgis.bat"
    )
    return " ".join([launcher, "run", algorithm, "--", *quoted])


def _lost_in_command(source: Source) -> str:
    address = public_address(*source.origins[0])
    if address.startswith("a "):
        return "save the layer to a file, and put in its path"
    lost = [limit for limit in source.limits if limit.removeprefix("where ") not in address]
    return f"it reads all that is stored, and this run read {listed(lost)}" if lost else ""
