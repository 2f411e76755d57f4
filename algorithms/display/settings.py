"""The inputs and settings of a run, as needed to run it again."""

from __future__ import annotations

import shlex
import sys
from dataclasses import dataclass

from qgis.core import QgsApplication

from ..job import Job
from ..reading.addresses import public_address
from ..reading.sources import Source
from .text import label_of, listed


@dataclass(frozen=True)
class Setting:
    name: str
    label: str
    value: str  # as a script gives it
    remark: str = ""

    def __str__(self) -> str:
        return f"{self.label}: {self.value}" + (f" ({self.remark})" if self.remark else "")


def settings_of(job: Job) -> list[Setting]:
    found = []
    for definition in job.algorithm.parameterDefinitions():
        name, kind, value = definition.name(), definition.type(), job.raw(definition.name())
        label = label_of(definition)
        if kind in ("source", "multilayer"):
            for source in job.sources.of(name):
                found.append(
                    Setting(
                        name,
                        label,
                        public_address(*source.origins[0]),
                        ", ".join([source.name, *source.limits]),
                    )
                )
        elif kind == "enum":
            found.append(
                Setting(name, label, str(job.choice(name)), definition.options()[job.choice(name)])
            )
        elif (
            kind == "crs"
            and (crs := job.algorithm.parameterAsCrs(job.parameters, name, job.context)).isValid()
        ):
            found.append(Setting(name, label, crs.authid() or f"PROJ:{crs.toProj()}"))
        elif kind in ("number", "distance") and (amount := job.number(name)) is not None:
            found.append(Setting(name, label, f"{amount:.15g}"))
        elif kind in ("field", "string") and value is not None:
            found.append(
                Setting(
                    name,
                    label,
                    ";".join(map(str, value)) if isinstance(value, list) else str(value),
                )
            )
    return found


def command_of(job: Job) -> str:
    main = job.algorithm.destinationParameterDefinitions()[0].name()
    values = [f"{setting.name}={setting.value}" for setting in settings_of(job)]
    remarks = [
        f"The command differs from this run for {source.role}, “{source.name}”: {difference}."
        for source in job.sources.all
        if (difference := _lost_in_command(source))
    ]
    values += [f"{main}=result.gpkg", "REPORT=report.html"]
    return "\n".join([*remarks, command_line(job.algorithm.id(), values, sys.platform)])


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
