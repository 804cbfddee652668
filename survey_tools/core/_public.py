"""The names that `survey_tools.core` promises to programs. docs/python.md shows each of them."""

from survey_tools.core.angles import AngleFormat, format_angle, format_bearing, parse_angle
from survey_tools.core.errors import SurveyError
from survey_tools.core.fieldbook import FieldBook, Pointing, Site, Spread
from survey_tools.core.findings import Check, Note
from survey_tools.core.geodesy import Grid, HeightSystem, Line, Lines, join_lines
from survey_tools.core.geodesy.scale_factors import CsfFormula, PointFactors, point_factors
from survey_tools.core.marks import Control, Mark
from survey_tools.core.precision import Ellipse, Precision
from survey_tools.core.transformation import DatumTransformation, Frame, Transformed
from survey_tools.core.traverse import (
    Leg,
    SideShot,
    Station,
    Tolerances,
    Traverse,
    TraverseMethod,
    TraverseOptions,
    compute_radiations,
    compute_traverse,
)

__all__ = [
    "AngleFormat",
    "Check",
    "Control",
    "CsfFormula",
    "DatumTransformation",
    "Ellipse",
    "FieldBook",
    "Frame",
    "Grid",
    "HeightSystem",
    "Leg",
    "Line",
    "Lines",
    "Mark",
    "Note",
    "PointFactors",
    "Pointing",
    "Precision",
    "SideShot",
    "Site",
    "Spread",
    "Station",
    "SurveyError",
    "Tolerances",
    "Transformed",
    "Traverse",
    "TraverseMethod",
    "TraverseOptions",
    "compute_radiations",
    "compute_traverse",
    "format_angle",
    "format_bearing",
    "join_lines",
    "parse_angle",
    "point_factors",
]
