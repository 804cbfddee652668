"""Expression functions that write and read angles."""

from __future__ import annotations

from typing import Any

from survey_tools.core.angles import (
    ANGLE_FORMAT_WORDS,
    AngleFormat,
    format_angle,
    format_bearing,
    parse_angle,
)
from survey_tools.core.errors import SurveyError, listed, quoted
from survey_tools.toolbox.expressions.function import Argument, Function, number

_DEGREES = Argument("degrees", "The angle in decimal degrees.")
_ROUNDING = Argument("rounding", "The step in seconds, such as 0.1, 5 or 60.", 1)


def _format_angle(context: Any, degrees: Any, rounding: Any) -> str:
    """Write a signed angle in degrees, minutes and seconds."""
    return format_angle(number(degrees, "degrees"), number(rounding, "rounding"))


def _format_bearing(context: Any, degrees: Any, rounding: Any) -> str:
    """Write a bearing, from 0°00'00" to 359°59'59"."""
    return format_bearing(number(degrees, "degrees"), number(rounding, "rounding"))


def _parse_angle(context: Any, text: Any, word: Any) -> float:
    """Read an angle or a bearing as surveyors write it, and return decimal degrees."""
    if word and word not in ANGLE_FORMAT_WORDS:
        raise SurveyError(
            f"The format is {quoted(str(word))}. The formats are {listed(ANGLE_FORMAT_WORDS)}."
        )
    written = f"{text:.10f}" if isinstance(text, float) else str(text)
    return parse_angle(written, ANGLE_FORMAT_WORDS.get(word, AngleFormat.AS_WRITTEN))


FUNCTIONS = (
    Function(
        "survey_format_angle",
        _format_angle,
        (_DEGREES, _ROUNDING),
        "survey_format_angle(-1.65366, 0.1) → -1°39'13.2\"",
    ),
    Function(
        "survey_format_bearing",
        _format_bearing,
        (_DEGREES, _ROUNDING),
        "survey_format_bearing(182.5432, 5) → 182°32'35\"",
    ),
    Function(
        "survey_parse_angle",
        _parse_angle,
        (
            Argument("text", "Such as '47 51 50', 'N47°51''E' or '53.18g'."),
            Argument(
                "format",
                "What a bare 47.5150 means: 'dms', 'degrees' or 'gon'. Without it, that is refused.",
                "",
            ),
        ),
        "survey_parse_angle('133.4800', 'dms') → 133.8",
    ),
)
