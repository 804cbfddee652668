"""Values as instruments write them: the units in force, and the ways to give an angle."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TypeVar

from survey_tools.core.angles import GON, MIL, parse_packed, wrap_180, wrap_360
from survey_tools.core.errors import SurveyError, listed, quoted
from survey_tools.core.fieldbook import Backsight
from survey_tools.formats.text import parse_number

Meaning = TypeVar("Meaning")
AngleUnit = Callable[[str], float]

# Stands for a foot where the file does not say which.
EITHER_FOOT = -1.0
# Two readings of one target on one circle differ by less than this, in degrees.
_SAME_READING = 1 / 60

packed: AngleUnit = parse_packed
degrees: AngleUnit = parse_number


def gon(text: str) -> float:
    """Read gon as degrees."""
    return parse_number(text) * GON


def mils(text: str) -> float:
    """Read mils, 6400 to the circle, as degrees."""
    return parse_number(text) * MIL


def setting(what: str, value: str, meanings: Mapping[str, Meaning]) -> Meaning:
    """Look up a setting that changes what the numbers mean, refusing one that is not known."""
    meaning = meanings.get(value.strip().upper())
    if meaning is None:
        raise SurveyError(
            f"the {what} is {quoted(value.strip())}, and only {listed(meanings, most=12)} are "
            "known. Export the job again with one of those."
        )
    return meaning


def zenith_of_elevation(elevation: float | None) -> float | None:
    """Turn an angle above the horizon into a zenith, on either face."""
    return None if elevation is None else float(wrap_360(90 - elevation))


def oriented(target: str, bearing: float | None) -> Backsight:
    """Return the backsight of a circle that reads bearings."""
    return Backsight("", 0.0, 0.0) if bearing is None else Backsight(target, bearing, bearing)


def padded(fields: list[str], count: int) -> list[str]:
    """Return `count` trimmed fields, since writers drop empty ones from the end."""
    return [field.strip() for field in fields[:count]] + [""] * (count - len(fields))


def reads_as(hz: float | None, zenith: float | None, face_left_hz: float) -> bool:
    """Tell whether a sight, on either face, is within a pointing's error of a circle reading."""
    if hz is None:
        return False
    turn = 180 if zenith is not None and zenith > 180 else 0
    return bool(abs(wrap_180(hz - turn - face_left_hz)) <= _SAME_READING)
