"""The share that the callback is told stays between 0 and 1, and never goes back."""

from types import SimpleNamespace

import numpy as np
import pytest

from pushpull.solver import Progress, progress


@pytest.mark.parametrize("seconds", np.linspace(0.1, 4, 14))
def test_a_stage_that_is_entered_again_reports_nothing_beyond_what_was_done(seconds, monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 0.0)
    monkeypatch.setattr(progress, "time", clock)
    shares = []
    bar = Progress(shares.append)
    bar.reach(0.8)
    with bar.stage(0, 0.28):
        clock.monotonic = lambda: seconds
        bar.tick()
    assert set(shares) == {0.8}
