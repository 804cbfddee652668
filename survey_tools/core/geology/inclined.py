"""Gradients, and the angle between two sloping lines (Walker & Awange 2018, section 7.8).

Both inclinations are taken towards the bend, and are positive where the line rises to it.
"""

from __future__ import annotations

import math

from survey_tools.core.angles import format_angle
from survey_tools.core.errors import SurveyError


def slope_of(one_in: float) -> float:
    """Return the inclination of a gradient of 1 in `one_in`."""
    return math.degrees(math.atan(1 / one_in)) if one_in else 90.0


def gradient_of(slope: float) -> float | None:
    """Return the x of 1 in x for an inclination, or None if it is level."""
    return 1 / math.tan(math.radians(slope)) if slope else None


def angle_in_plane(horizontal: float, first: float, second: float) -> float:
    """Return the angle between two lines in their own plane, such as that of a pipe bend.

    >>> round(angle_in_plane(63, slope_of(3), slope_of(4)), 4)
    60.3612
    """
    sines, cosines = _products(first, second)
    return _arc_cosine(sines + cosines * math.cos(math.radians(horizontal)))


def horizontal_angle(in_plane: float, first: float, second: float) -> float:
    """Return the angle in plan between two lines that meet at `in_plane` in their own plane."""
    sines, cosines = _products(first, second)
    if cosines < 1e-12:
        raise SurveyError("A vertical line has no direction in plan.")
    cosine = (math.cos(math.radians(in_plane)) - sines) / cosines
    if abs(cosine) > 1 + 1e-12:
        raise SurveyError(
            f"Lines inclined at {format_angle(first)} and {format_angle(second)} cannot meet at "
            f"{format_angle(in_plane)}: only from {format_angle(abs(first - second))} to "
            f"{format_angle(180 - abs(first + second))}."
        )
    return _arc_cosine(cosine)


def _products(first: float, second: float) -> tuple[float, float]:
    one, other = math.radians(first), math.radians(second)
    return math.sin(one) * math.sin(other), math.cos(one) * math.cos(other)


def _arc_cosine(cosine: float) -> float:
    return math.degrees(math.acos(max(-1.0, min(1.0, cosine))))
