"""The seeds of property tests. PUSHPULL_SEEDS=first:last runs fresh ones, without the last."""

import os


def seeds(count):
    asked = os.environ.get("PUSHPULL_SEEDS")
    if not asked:
        return range(count)
    first, last = asked.split(":")
    return range(int(first), int(last))
