"""The chainages to peg: even ones, and the points of a design among them."""

from __future__ import annotations

import math

import numpy as np

from survey_tools.core.arrays import Array
from survey_tools.core.errors import SurveyError

MOST_PEGS = 5_000_000
# Chainages that are written alike, to the millimetre, are one.
SAME_CHAINAGE = 0.0005


def even_chainages(start: float, end: float, interval: float, pegs_at_each: int = 1) -> Array:
    """Return the multiples of `interval` from `start` to `end`, refusing too many at once."""
    if not interval > 0:
        raise SurveyError(f"The interval is {interval:g}, and must be more than 0.")
    check_peg_count(((end - start) / interval + 1) * pegs_at_each, interval)
    first = math.ceil((start - SAME_CHAINAGE) / interval)
    last = math.floor((end + SAME_CHAINAGE) / interval)
    return (first + np.arange(last - first + 1.0)) * interval


def check_peg_count(count: float, interval: float) -> None:
    """Refuse more pegs than a layer can usefully hold."""
    if count > MOST_PEGS:
        raise SurveyError(
            f"An interval of {interval:g} m gives {count:,.0f} pegs, over the limit of "
            f"{MOST_PEGS:,}. Use a longer interval, fewer offsets or a shorter stretch."
        )
