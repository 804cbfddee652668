"""The ellipsoid, the geoid and the map grid, and how a line passes between them."""

from survey_tools.core.geodesy import distances
from survey_tools.core.geodesy.comparisons import (
    EDM_TRAVERSE,
    Comparison,
    MeasuredLine,
    MeasuredLines,
)
from survey_tools.core.geodesy.datum_line import DatumEvidence, DatumLine, check_datum_line
from survey_tools.core.geodesy.datum_rules import Basis, DatumRules
from survey_tools.core.geodesy.edm import EDM_PRESETS, Edm, EdmCorrections, Weather
from survey_tools.core.geodesy.edm_book import correct_field_book
from survey_tools.core.geodesy.ellipsoid import Ellipsoid
from survey_tools.core.geodesy.geoid import Geoid
from survey_tools.core.geodesy.given_distances import DistanceKind, GivenDistance, LineEnd
from survey_tools.core.geodesy.graticule import Graticule
from survey_tools.core.geodesy.grid import Grid
from survey_tools.core.geodesy.heights import GeoidModel, HeightSystem, Separations
from survey_tools.core.geodesy.joins import Join, Scaling, join_apart, join_marks
from survey_tools.core.geodesy.lines import Line, Lines, join_lines
from survey_tools.core.geodesy.mark_heights import convert_heights
from survey_tools.core.geodesy.mark_names import MarkNames
from survey_tools.core.geodesy.mark_records import MarkRecord
from survey_tools.core.geodesy.reducing import ReducedDistance, reduce_distances
from survey_tools.core.geodesy.scale_factors import CsfFormula, LineCsf, point_factors
from survey_tools.core.geodesy.segment_lines import DrawnSegment, lines_of_segments
from survey_tools.core.geodesy.survey_csf import SurveyCsf, csf_of_survey
from survey_tools.core.geodesy.zones import from_own_zones, onto_grid

__all__ = [
    "EDM_PRESETS",
    "EDM_TRAVERSE",
    "Basis",
    "Comparison",
    "CsfFormula",
    "DatumEvidence",
    "DatumLine",
    "DatumRules",
    "DistanceKind",
    "DrawnSegment",
    "Edm",
    "EdmCorrections",
    "Ellipsoid",
    "Geoid",
    "GeoidModel",
    "GivenDistance",
    "Graticule",
    "Grid",
    "HeightSystem",
    "Join",
    "Line",
    "LineCsf",
    "LineEnd",
    "Lines",
    "MarkNames",
    "MarkRecord",
    "MeasuredLine",
    "MeasuredLines",
    "ReducedDistance",
    "Scaling",
    "Separations",
    "SurveyCsf",
    "Weather",
    "check_datum_line",
    "convert_heights",
    "correct_field_book",
    "csf_of_survey",
    "distances",
    "from_own_zones",
    "join_apart",
    "join_lines",
    "join_marks",
    "lines_of_segments",
    "onto_grid",
    "point_factors",
    "reduce_distances",
]
