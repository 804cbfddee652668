"""Lots and the survey plan."""

from survey_tools.core.plan import outlines
from survey_tools.core.plan.closure import Closure, ClosureLimit
from survey_tools.core.plan.connections import dimension_connections
from survey_tools.core.plan.courses import Balancing, Course, PlottedCourse, PlottedLot, plot_lot
from survey_tools.core.plan.faults import Fault, FaultKind
from survey_tools.core.plan.lots import (
    Boundary,
    Dimension,
    DimensionedLots,
    Lot,
    Rounding,
    dimension_lots,
)
from survey_tools.core.plan.parcels import Parcel, ParcelKind
from survey_tools.core.plan.scale import site_csf
from survey_tools.core.plan.stated import (
    Agreement,
    StatedLine,
    StatedMark,
    StatedParcel,
    StatedPlan,
)

__all__ = [
    "Agreement",
    "Balancing",
    "Boundary",
    "Closure",
    "ClosureLimit",
    "Course",
    "Dimension",
    "DimensionedLots",
    "Fault",
    "FaultKind",
    "Lot",
    "Parcel",
    "ParcelKind",
    "PlottedCourse",
    "PlottedLot",
    "Rounding",
    "StatedLine",
    "StatedMark",
    "StatedParcel",
    "StatedPlan",
    "dimension_connections",
    "dimension_lots",
    "outlines",
    "plot_lot",
    "site_csf",
]
