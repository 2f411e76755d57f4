"""Opens QGIS's own dialog of an algorithm: afresh, or with the settings of a run."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QWidget

from ..declare.given import NUMBER_TYPES
from ..declare.parameters import title_of
from ..desktop.layer_lists import hide_results
from ..reading.sources import is_null
from ..text import tr
from .definitions import algorithm_of, definitions_of
from .messages import show_message
from .restoring import restore
from .run import Run

# A dialog that Python no longer refers to stays on the screen, but loses its Python half.
_open_dialogs: set[QWidget] = set()


def open_dialog(
    algorithm_id: str, parameters: dict[str, Any] | None = None, earlier: Run | None = None
) -> QWidget:
    """Its first run is named by what differs from the `earlier` one."""
    from qgis.processing import createAlgorithmDialog

    dialog = createAlgorithmDialog(algorithm_of(algorithm_id), parameters or {})
    dialog.algorithm().series.last_run = earlier
    hide_results(dialog)
    _open_dialogs.add(dialog)
    dialog.destroyed.connect(lambda: _open_dialogs.discard(dialog))
    dialog.show()
    return dialog


def adjust(run: Run, project: QgsProject, earlier: Run | None) -> None:
    parameters, warnings = restore(run, project)
    dialog = open_dialog(run.algorithm, parameters, earlier)
    warnings += _values_not_taken(run, dialog)
    if warnings:
        show_message(dialog.messageBar(), " ".join(warnings), is_warning=True)


def _values_not_taken(run: Run, dialog: QWidget) -> list[str]:
    """Without a word, a dialog drops a field that its layer lacks, and rounds a number."""
    warnings = []
    definitions = definitions_of(run.algorithm)
    for name, wrapper in dialog.mainWidget().wrappers.items():
        kind = definitions[name].type()
        stored = run.values.get(name)
        if stored is None or kind not in ("field", *NUMBER_TYPES):
            continue
        shown = wrapper.parameterValue()
        if is_null(shown):
            is_taken = False
        elif kind == "field":
            is_taken = shown.casefold() == stored.casefold()
        else:
            is_taken = math.isclose(shown, float(stored))
        if not is_taken:
            warning = tr("“{}” was {}, which the dialog cannot take. Check it.")
            warnings.append(warning.format(title_of(definitions[name]), stored))
    return warnings
