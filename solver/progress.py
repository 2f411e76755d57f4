"""Progress and cancellation through one callback."""

from __future__ import annotations

import os
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager
from typing import TypeVar

Callback = Callable[[float], object]
A = TypeVar("A")
R = TypeVar("R")
MOST_THREADS = 4  # more would mostly wait for the interpreter
HALF_TIME = 3.0  # seconds in which work of unknown length is shown as half done


class Cancelled(Exception):
    """The progress callback returned a true value."""


class Progress:
    """Tells the callback the share of work done, which never goes back.

    Every report raises `Cancelled` if the callback returns a true value. `warn` takes the messages
    for users that are no part of a result.
    """

    def __init__(
        self, callback: Callback | None = None, *, warn: Callable[[str], object] = warnings.warn
    ) -> None:
        self._callback = callback
        self.warn = warn
        # Where the current stage starts and ends, and how much is done: shares of the whole.
        self._low = 0.0
        self._high = 1.0
        self._done = 0.0
        self._last_advance = time.monotonic()
        self._questions = 0  # that are open, each inside the last

    @contextmanager
    def question(self) -> Iterator[None]:
        """The share starts again from 0 once the outermost question has been answered."""
        self._questions += 1
        try:
            yield
        finally:
            self._questions -= 1
            if not self._questions:
                self._done = 0.0
                self._last_advance = time.monotonic()

    def reach(self, share: float) -> None:
        """Report that this share of the current stage is done."""
        self._report(self._low + min(share, 1.0) * (self._high - self._low))

    def tick(self) -> None:
        """Report work whose total is not known. The share creeps on, ever more slowly."""
        left = max(self._high - self._done, 0.0)  # a stage that is entered again may be passed
        left_of_stage = left / (self._high - self._low or 1.0)
        step = left_of_stage * (time.monotonic() - self._last_advance) / HALF_TIME
        self._report(self._done + left * step / (1 + step))

    def poll(self) -> None:
        """Only see whether the work is cancelled."""
        self._report(self._done)

    @contextmanager
    def stage(self, start: float, end: float) -> Iterator[None]:
        """Map the reports made inside onto this part of the current stage."""
        low = self._low
        high = self._high
        self._low = low + start * (high - low)
        self._high = low + end * (high - low)
        try:
            self.reach(0)
            yield
            self.reach(1)
        finally:
            self._low = low
            self._high = high

    def wait_for(self, work: futures.Future[R]) -> R:
        """The result of work on another thread. Cancel is heard while it is awaited."""
        while not futures.wait([work], timeout=0.05).done:
            self.tick()
        return work.result()

    def call(self, function: Callable[..., R], *arguments: object, **options: object) -> R:
        """Make a long shapely call, which cannot be interrupted, without holding up Cancel."""
        if self._callback is None:
            return function(*arguments, **options)
        pool = futures.ThreadPoolExecutor(1)
        try:
            return self.wait_for(pool.submit(function, *arguments, **options))
        finally:
            pool.shutdown(wait=False)

    def map(self, function: Callable[[A], R], items: Iterable[A]) -> list[R]:
        """Like `call` for each item, on several cores: shapely lets go of the interpreter."""
        pool = futures.ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_THREADS))
        try:
            submitted = [pool.submit(function, item) for item in items]
            return [self.wait_for(work) for work in submitted]
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def _report(self, done: float) -> None:
        if done > self._done:
            self._done = done
            self._last_advance = time.monotonic()
        if self._callback is not None and self._callback(self._done):
            raise Cancelled
