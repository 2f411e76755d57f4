"""The report: one HTML page that needs no other file, runs no script and prints on A4."""
