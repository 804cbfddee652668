"""Least squares: networks, free stations and intersections, and the search for blunders."""

from survey_tools.core.adjustment.adjusting import Scaling, Testing, adjust
from survey_tools.core.adjustment.blunders import Blunder
from survey_tools.core.adjustment.differences import Baseline, Levelled
from survey_tools.core.adjustment.free_station import (
    FreeStations,
    fix_free_stations,
    is_free_station,
)
from survey_tools.core.adjustment.holding import Holding, held
from survey_tools.core.adjustment.intersection import Intersection, Side, Tie, intersect
from survey_tools.core.adjustment.network import (
    Gathering,
    Network,
    Observation,
    Quantity,
    Role,
    Station,
)
from survey_tools.core.adjustment.results import AdjustedLine, AdjustedStation, Adjustment, Residual
from survey_tools.core.adjustment.settling import adjust_survey, blunders_of_survey
from survey_tools.core.adjustment.sights import Weighting
from survey_tools.core.adjustment.survey import Dimensions, HeldBearing, Survey
from survey_tools.core.adjustment.suspects import Cause

__all__ = [
    "AdjustedLine",
    "AdjustedStation",
    "Adjustment",
    "Baseline",
    "Blunder",
    "Cause",
    "Dimensions",
    "FreeStations",
    "Gathering",
    "HeldBearing",
    "Holding",
    "Intersection",
    "Levelled",
    "Network",
    "Observation",
    "Quantity",
    "Residual",
    "Role",
    "Scaling",
    "Side",
    "Station",
    "Survey",
    "Testing",
    "Tie",
    "Weighting",
    "adjust",
    "adjust_survey",
    "blunders_of_survey",
    "fix_free_stations",
    "held",
    "intersect",
    "is_free_station",
]
