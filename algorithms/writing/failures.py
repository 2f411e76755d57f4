"""Why a table could not be written. The kind of failure decides which cure the user is told."""


class Unwritten(Exception):
    """Its text is the cause, as a clause."""


class UnfitFormat(Unwritten):
    """The table cannot be written in this format, though it could in another."""


def failure_from(complaint: str) -> Unwritten:
    """The failure for a message of GDAL, QGIS or SQLite, which tell its kind only in words."""
    return UnfitFormat(complaint) if "format" in complaint else Unwritten(complaint)
