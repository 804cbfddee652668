"""The names that `survey_tools.core` promises to programs."""

from survey_tools.core.angles import AngleFormat, format_angle, format_bearing, parse_angle
from survey_tools.core.errors import SurveyError

__all__ = [
    "AngleFormat",
    "SurveyError",
    "format_angle",
    "format_bearing",
    "parse_angle",
]
