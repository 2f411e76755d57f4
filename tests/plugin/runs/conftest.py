import sys

import pytest
from desk import Desk
from qgis import utils
from qgis.gui import QgsProcessingMultipleSelectionDialog
from qgis.PyQt.QtWidgets import QFileDialog

from pushpull.algorithms import algorithm
from pushpull.algorithms.provider import DECLARATIONS
from pushpull.algorithms.runs import actions
from pushpull.algorithms.runs.menus import Menus


@pytest.fixture
def desk(project, monkeypatch, tmp_path):
    """Its file dialogs answer with `desk.file`, and the choice of runs is left as it opens."""
    import processing.gui.AlgorithmDialog  # noqa: F401

    made = Desk()
    made.file = tmp_path / "kept.gpkg"
    monkeypatch.setattr(utils, "iface", made)
    for name, module in list(sys.modules.items()):
        if name.startswith("processing.") and hasattr(module, "iface"):
            monkeypatch.setattr(module, "iface", made)
    monkeypatch.setattr(algorithm, "on_desktop", lambda: True)
    monkeypatch.setattr(actions, "open_page", made.pages.append)
    monkeypatch.setattr(QgsProcessingMultipleSelectionDialog, "exec", lambda _: True)
    for question in "getSaveFileName", "getOpenFileName":
        monkeypatch.setattr(QFileDialog, question, lambda *_, **__: (str(made.file), ""))
    raised = []
    monkeypatch.setattr(sys, "excepthook", lambda *error: raised.append(error[1]))
    menus = Menus(made, DECLARATIONS)
    yield made
    made.close_dialogs()
    menus.remove()
    assert not made.menu
    for error in raised:  # in a slot, from which nothing reaches the test
        raise error


@pytest.fixture
def siren(desk, tmp_path):
    """The walk-through's first run. Gives the ids of its layers, which lie in `tmp_path`/study."""
    ids = desk.add_examples(tmp_path / "study", "homes", "reserves", "schools", "river")
    desk.choose("Locate a facility")
    avoided = [ids["schools"], ids["river"]]
    desk.run(DEMAND=ids["homes"], PROTECTED=ids["reserves"], AVOID=avoided, SETBACKS="300; 100")
    return ids
