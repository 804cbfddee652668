"""Progress and cancelling, for work that can take more than a second."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")

Progress = Callable[[float], None]
"""Told the fraction done, from 0 to 1. It raises `CancelledError` to stop the work."""


def unwatched(fraction: float) -> None:
    """Ignore progress."""


def stage(progress: Progress, start: float, end: float) -> Progress:
    """Return the progress of a step that runs from `start` to `end` of the whole."""
    return lambda fraction: progress(start + (end - start) * fraction)


def tracked(items: Sequence[Item], progress: Progress) -> Iterator[Item]:
    """Yield each item, reporting progress a few hundred times in all."""
    every = max(1, len(items) // 200)
    for index, item in enumerate(items):
        if index % every == 0:
            progress(index / len(items))
        yield item
