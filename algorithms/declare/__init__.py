"""What users and scripts are promised: each algorithm's parameters, outputs, fields and help.

QGIS loads this at its start, so it must load on Python 3.9 and without shapely.
"""
