"""The units that a heading or a cell may state."""

from __future__ import annotations

import re
import unicodedata

from survey_tools.core import units
from survey_tools.core.angles import AngleFormat

ANGLE_UNITS = {
    **dict.fromkeys(
        ("dmmss", "ddmmss", "dddmmss", "dms", "hp", "degminsec"), AngleFormat.PACKED_DMS
    ),
    **dict.fromkeys(
        ("deg", "degree", "degrees", "decimaldegrees", "decdeg", "dd", "d", "°"),
        AngleFormat.DEGREES,
    ),
    **dict.fromkeys(("gon", "gons", "grad", "grads", "g"), AngleFormat.GON),
}
LENGTH_UNITS = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), units.METRE),
    **dict.fromkeys(("mm", "millimetres", "millimeters"), units.MILLIMETRE),
    "cm": 0.01,
    "km": 1000.0,
    **dict.fromkeys(("ft", "feet", "foot", "ift", "intft"), units.FOOT),
    **dict.fromkeys(
        ("usft", "ftus", "usfeet", "sft", "ussurveyfeet", "ussurveyfoot"), units.US_SURVEY_FOOT
    ),
    **dict.fromkeys(("links", "lks"), units.LINK),
}
NUMBER_UNITS = frozenset(("%", "percent", "ppm", "sec", "secs", "seconds", "arcsec", "s"))
"""Those of plain numbers, whose reader knows what it wants."""
# Known to be units, so that a column in one of them is refused and not passed over.
_OTHER_UNITS = frozenset(
    ("yd", "yds", "yards", "inch", "inches", "chains", "rad", "radians", "mil", "mils", "mgon")
)
_UNITS = frozenset((*ANGLE_UNITS, *LENGTH_UNITS, *NUMBER_UNITS, *_OTHER_UNITS))
# Words that say which datum a value is on, and leave its unit as it is.
_DATUM = re.compile(
    r"(?<![a-z])(?:m(?=ahd))?(?:ahd|mga|amg|gda|agd|isg|utm|nztm|nzvd|navd|zone|epsg|z(?=\d)|grid"
    r"|local|optional)(?:[ :]?\d+)?(?![a-z])"
)
_SIGNS = str.maketrans({"º": "°", "˚": "°", "’": "'", "′": "'", "”": '"', "″": '"'})


def folded(text: str) -> str:
    """Return text in lower case, with one form of each sign."""
    return unicodedata.normalize("NFKC", text.translate(_SIGNS)).casefold()


def plain(text: str) -> str:
    """Return a name without its case, blanks and punctuation."""
    return re.sub(r"[^\w°%]|_", "", folded(text))


def unit_of(text: str) -> str | None:
    """Return the unit that some words state, '' if they only name a datum, or else None."""
    words = folded(text)
    if "°" in words and "'" in words:
        return "dms"
    if words.strip("()[] ") in ('"', "''"):
        return "sec"
    is_metres = "mahd" in words
    unit = plain(_DATUM.sub("", words.replace("_", " ")).removeprefix("in "))
    return (unit or "m" * is_metres) if unit in _UNITS or not unit else None
