"""As much of the desktop as the loop needs, with real dialogs, message bar and layer panel."""

import gc
import shutil

from qgis.core import QgsApplication, QgsLayerTreeModel, QgsProject, QgsVectorLayer
from qgis.gui import (
    QgsBrowserGuiModel,
    QgsLayerTreeView,
    QgsLayerTreeViewMenuProvider,
    QgsMapCanvas,
    QgsMessageBar,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent, QEventLoop, QPoint, QTimer
from qgis.PyQt.QtGui import QContextMenuEvent
from qgis.PyQt.QtWidgets import QLabel, QLineEdit, QMainWindow, QMenu, QPushButton, QWidget
from running import EXAMPLES


class _OwnMenu(QgsLayerTreeViewMenuProvider):
    def createContextMenu(self):
        menu = QMenu()
        menu.addAction("Rename")
        return menu


class Desk:
    """Stands in for `iface`, and acts as a user would."""

    def __init__(self):
        self.project = QgsProject.instance()
        self.menu = []
        self.pages = []  # that were opened in the browser
        window = QMainWindow()
        sip.transferto(window, None)
        self._window = sip.unwrapinstance(window)
        self._bar = QgsMessageBar()
        self._canvas = QgsMapCanvas()
        self._browser = QgsBrowserGuiModel()
        self._model = QgsLayerTreeModel(self.project.layerTreeRoot())
        self._view = QgsLayerTreeView()
        self._view.setModel(self._model)
        self._view.setMenuProvider(_OwnMenu())

    def mainWindow(self):
        """As on the desktop, Python has not made it, and so holds on to none of its children."""
        return sip.wrapinstance(self._window, QWidget)

    def messageBar(self):
        return self._bar

    def mapCanvas(self):
        return self._canvas

    def browserModel(self):
        return self._browser

    def layerTreeView(self):
        return self._view

    def activeLayer(self):
        return None

    def setActiveLayer(self, layer):
        pass

    def addPluginToMenu(self, _menu, action):
        self.menu.append(action)

    def removePluginMenu(self, _menu, action):
        self.menu.remove(action)

    def add_examples(self, folder, *names):
        """Copies them into the folder and the project. Returns their ids by name."""
        folder.mkdir(exist_ok=True)
        paths = {name: shutil.copy(EXAMPLES / f"{name}.geojson", folder) for name in names}
        add = self.project.addMapLayer
        return {name: add(QgsVectorLayer(path, name)).id() for name, path in paths.items()}

    def groups(self):
        return self.project.layerTreeRoot().findGroups()

    def names(self):
        return [group.name() for group in self.groups()]

    def choose(self, words):
        """From the plugin's menu."""
        (action,) = (action for action in self.menu if words in action.text())
        action.trigger()

    def choose_for(self, node, words):
        """From the menu of a node in the layer panel. Returns the texts of all its entries."""
        self._view.setCurrentIndex(self._view.node2index(node))
        entries = []

        def pick():
            menu = QgsApplication.activePopupWidget()
            entries.extend(action.text() for action in menu.actions())
            menu.close()
            for action in menu.actions():
                if words and action.text().startswith(words):
                    action.trigger()

        QTimer.singleShot(0, pick)
        viewport = self._view.viewport()
        place = self._view.visualRect(self._view.currentIndex()).topLeft() + QPoint(5, 5)
        reason = QContextMenuEvent.Reason.Mouse
        QgsApplication.sendEvent(
            viewport, QContextMenuEvent(reason, place, viewport.mapToGlobal(place))
        )
        return entries

    def press(self, title):
        """A button in the message bar."""
        (item,) = self._bar.items()
        (button,) = (one for one in item.findChildren(QPushButton) if one.text() == title)
        button.click()

    def message(self, bar=None):
        labels = [x for item in (bar or self._bar).items() for x in item.findChildren(QLabel)]
        return "".join(label.text() for label in labels)

    def dialogs(self):
        gc.collect()  # one that we do not hold on to would now lose its Python half
        widgets = QgsApplication.topLevelWidgets()
        return [one for one in widgets if hasattr(one, "mainWidget") and one.isVisible()]

    def dialog(self):
        (only,) = self.dialogs()
        return only

    def setbacks(self):
        """The dialog's text boxes, by layer."""
        form = self.dialog().mainWidget().wrappers["SETBACKS"].wrappedWidget()
        rows = zip(form.findChildren(QLabel), form.findChildren(QLineEdit), strict=True)
        return {label.text(): box for label, box in rows}

    def run(self, close=True, **parameters):
        """Sets these in the dialog, presses Run, and returns the results."""
        dialog = self.dialog()
        dialog.setParameters(parameters)
        ok, problem = dialog.algorithm().checkParameterValues(
            dialog.createProcessingParameters(), dialog.mainWidget().processing_context
        )
        assert ok, problem  # or a message box would wait for ever
        waiting = QEventLoop()
        dialog.algorithmFinished.connect(waiting.quit)
        QTimer.singleShot(0, dialog.runButton().click)
        waiting.exec()
        QgsApplication.processEvents()
        results = dialog.results()
        if close:
            self.close_dialogs()
        return results

    def close_dialogs(self):
        for dialog in self.dialogs():
            dialog.close()
        QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def reopen(self, folder, moved_to=None):
        """Saves the project in the folder, closes it, and opens it again."""
        assert self.project.write(str(folder / "study.qgz"))
        self.project.clear()
        if moved_to:
            folder = folder.rename(moved_to)
        assert self.project.read(str(folder / "study.qgz"))
