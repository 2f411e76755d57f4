"""Changes the solver's frozen tuning for the length of one test."""


def tune(monkeypatch, tuning, **values):
    for name, value in values.items():
        assert name in vars(tuning), f"{type(tuning).__name__} has no field {name}"
        monkeypatch.setitem(vars(tuning), name, value)
