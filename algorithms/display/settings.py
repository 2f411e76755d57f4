"""The inputs and settings of a run, as needed to run it again."""

from __future__ import annotations

import re
import shlex
from dataclasses import dataclass

from qgis.core import QgsDataSourceUri, QgsProcessingUtils

from ..job import Job
from ..reading.sources import Source
from .text import label_of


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
                    Setting(name, label, _address(source), ", ".join([source.name, *source.limits]))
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
    values = [shlex.quote(f"{setting.name}={setting.value}") for setting in settings_of(job)]
    return " ".join(
        [
            "qgis_process run",
            job.algorithm.id(),
            "--",
            *values,
            f"{main}=result.gpkg REPORT=report.html",
        ]
    )


def _address(source: Source) -> str:
    """Without secrets, as a report is passed on."""
    provider, uri = source.origins[0]
    if provider == "memory":
        return "a scratch layer"
    uri = re.sub(
        r"(?i)\b(password|pwd|token|api_?key|key)=('[^']*'|[^\s&;|]*)",
        "",
        QgsDataSourceUri.removePassword(uri),
    )
    uri = re.sub(r"(?<=://)[^/@\s]*@", "", uri)
    return uri if provider == "ogr" else QgsProcessingUtils.encodeProviderKeyAndUri(provider, uri)
