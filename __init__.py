"""Push-Pull Location: a QGIS plugin. Importing it, or `solver`, does not import QGIS."""


def classFactory(iface: object) -> object:
    from .plugin import PushPullPlugin

    return PushPullPlugin(iface)
