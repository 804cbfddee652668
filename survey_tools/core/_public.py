"""The names that `survey_tools.core` promises to programs."""

from survey_tools.core.angles import AngleFormat, format_angle, format_bearing, parse_angle
from survey_tools.core.errors import SurveyError
from survey_tools.core.fieldbook import FieldBook, Pointing, Site, Spread
from survey_tools.core.geodesy import Grid, HeightSystem, join_lines
from survey_tools.core.marks import Control, Mark
from survey_tools.core.precision import Precision
from survey_tools.core.traverse import (
    Tolerances,
    Traverse,
    TraverseMethod,
    TraverseOptions,
    compute_radiations,
    compute_traverse,
)

__all__ = [
    "AngleFormat",
    "Control",
    "FieldBook",
    "Grid",
    "HeightSystem",
    "Mark",
    "Pointing",
    "Precision",
    "Site",
    "Spread",
    "SurveyError",
    "Tolerances",
    "Traverse",
    "TraverseMethod",
    "TraverseOptions",
    "compute_radiations",
    "compute_traverse",
    "format_angle",
    "format_bearing",
    "join_lines",
    "parse_angle",
]
