"""Lengths as old plans write them: metres, feet and inches, or chains and links."""

from __future__ import annotations

import re

from survey_tools.core.errors import SurveyError, quoted
from survey_tools.core.units import FOOT, LINK, METRE

_FRACTIONS = {"¼": "1/4", "½": "1/2", "¾": "3/4", "⅛": "1/8", "⅜": "3/8", "⅝": "5/8", "⅞": "7/8"}
_SIGNS = str.maketrans(
    dict.fromkeys("’‘′´`", "'")
    | dict.fromkeys("”“″", '"')
    | {sign: f" {fraction}" for sign, fraction in _FRACTIONS.items()}
)
_NUMBER = r"(?:\d{1,9}(?:\.\d*)?|\.\d+)"
_AMOUNT = rf"(?:(?:\d{{1,9}}[ -])?\d{{1,2}}/(?:2|4|8|16)|{_NUMBER})"
_INCHES = r"""(?:"|''|inch(?:es)?|ins?\.?)"""
_LINKS = r"(?:links?|lks?\.?)"
_LENGTH = re.compile(
    rf"""(?P<feet>{_NUMBER})\ ?(?P<sign>'|feet|foot|ft\.?)(?:[\ -]*(?P<inches>{_AMOUNT})\ ?{_INCHES})?
    |(?P<chains>{_NUMBER})\ ?(?:chains?|chns?\.?)(?:\ ?(?P<more_links>{_AMOUNT})\ ?{_LINKS})?
    |(?P<links>{_AMOUNT})\ ?{_LINKS}
    |(?P<metres>{_NUMBER})\ ?(?:m|metres?|meters?)
    |(?P<bare>{_AMOUNT})""",
    re.ASCII | re.VERBOSE,
)


def tidied(text: str) -> str:
    """Return text in lower case, with plain signs and single blanks."""
    return " ".join(text.translate(_SIGNS).lower().split())


def is_length(text: str) -> bool:
    """Tell whether text has the form of a length."""
    return bool(_LENGTH.fullmatch(tidied(text)))


def parse_length(text: str, unit: float = METRE) -> float:
    """Read a length as metres. A bare number is in a unit `unit` metres long."""
    parts = _LENGTH.fullmatch(tidied(text))
    if not parts:
        raise SurveyError(
            f"{quoted(text)} is not a length. Write it as 20.115, 66ft 6in, 66'6½\" or 100 links."
        )
    foot = unit if is_in_feet(unit) else FOOT
    if parts["inches"] and _amount(parts["inches"]) >= 12:
        raise SurveyError(f"{quoted(text)} has 12 inches or more.")
    sizes = {
        "feet": foot,
        "inches": foot / 12,
        "chains": 100 * LINK,
        "more_links": LINK,
        "links": LINK,
        "metres": METRE,
        "bare": unit,
    }
    return sum(_amount(parts[name]) * size for name, size in sizes.items() if parts[name])


def is_in_feet(unit: float) -> bool:
    """Tell whether a unit is the international or the US survey foot."""
    return abs(unit - FOOT) < 1e-5


def _amount(text: str) -> float:
    terms = (term.partition("/") for term in re.split("[ -]", text))
    return sum(float(top) / float(bottom or 1) for top, _, bottom in terms)
