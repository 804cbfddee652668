"""The fields of segments, joins, scale factors, comparisons, heights and reduced distances."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

from survey_tools.core.angles import format_bearing
from survey_tools.core.units import MILLIMETRE
from survey_tools.reports.fields import (
    END_FIELDS,
    HEIGHT_TYPE_FIELD,
    LINE_FIELDS,
    POINT_FIELDS,
    Field,
    Fields,
    Kind,
    pick,
    within,
)

if TYPE_CHECKING:
    from survey_tools.core.geodesy import Line


class LabelRounding(NamedTuple):
    """The steps that labels are rounded to, in seconds and in the unit that is `unit` metres long."""

    bearing_sec: float = 1.0
    distance: float = 0.001
    unit: float = 1.0

    def bearing_of(self, line: Line) -> str:
        """Write a line's grid bearing."""
        bearing = line.grid_bearing
        return "" if bearing is None else format_bearing(bearing, self.bearing_sec)

    def distance_of(self, line: Line) -> str:
        """Write a line's ground distance; or with no height its plane distance, marked as such."""
        metres = line.plane_distance if line.ground_distance is None else line.ground_distance
        decimals = len(f"{self.distance:.6f}".rstrip("0").partition(".")[2])
        # Halves round up, as by hand.
        steps = math.floor(metres / self.unit / self.distance + 0.5 + 1e-6)
        return f"{steps * self.distance:.{decimals}f}" + " grid" * (line.ground_distance is None)


class Labelled(NamedTuple):
    """Anything that has a `line`, with how its labels are rounded."""

    item: Any
    rounding: LabelRounding


_LABELS: Fields = (
    Field("bearing", "Grid bearing", getter=lambda row: row.rounding.bearing_of(row.item.line)),
    Field("distance", "Distance", getter=lambda row: row.rounding.distance_of(row.item.line)),
)
_HEIGHT_DIFFERENCE = Field("height_difference", "Height difference", Kind.LENGTH, signed=True)
_N_VALUE = Field("n_value", "N value (m)", Kind.NUMBER)
_ELLIPSOIDAL_HEIGHT = Field("ellipsoidal_height", "Ellipsoidal height", Kind.LENGTH)
_CONVERGENCE = Field("convergence_deg", "Convergence", Kind.ANGLE, "convergence", 2)

SEGMENT_FIELDS: Fields = (
    Field("segment", "Segment", Kind.INTEGER, "item.drawn.number"),
    *_LABELS,
    *within("item.line", LINE_FIELDS),
    Field("mean_height", "Mean height", Kind.LENGTH, "item.mean_height"),
    Field("radius", "Radius on the grid", Kind.LENGTH, "item.drawn.segment.radius"),
    Field(
        "arc_length",
        "Arc on the grid",
        Kind.LENGTH,
        lambda row: row.item.drawn.segment.through and row.item.drawn.segment.length,
    ),
    Field("is_repeat", "Repeats an earlier segment", Kind.FLAG, "item.is_repeat"),
)
JOIN_FIELDS: Fields = (
    *within("item", END_FIELDS),
    *_LABELS,
    *within("item.line", LINE_FIELDS),
    *within("item", [_HEIGHT_DIFFERENCE]),
)

FACTOR_FIELDS: Fields = (
    *within("mark", POINT_FIELDS),
    _N_VALUE,
    _ELLIPSOIDAL_HEIGHT,
    Field("point_scale_factor", "Point scale factor", Kind.NUMBER, decimals=8),
    Field("height_factor", "Height factor", Kind.NUMBER, decimals=8),
    Field("csf", "CSF", Kind.NUMBER, decimals=8),
    Field("departure_ppm", "From the survey's CSF (ppm)", Kind.NUMBER, decimals=1, signed=True),
    _CONVERGENCE,
    _CONVERGENCE.as_text("convergence", "Convergence"),
    Field("beyond_tolerance", "Beyond the tolerance", Kind.FLAG, "is_beyond_tolerance"),
)

SCHEDULE_START: Fields = (
    Field("name", "Mark"),
    Field("easting", "Easting"),
    Field("northing", "Northing"),
)
SCHEDULE_COLUMNS: Fields = (
    Field("class", "Class"),
    Field("order", "Order"),
    Field("pu", "PU"),
    Field("method", "Method"),
    Field("state", "State"),
)
SCHEDULE_END: Fields = (
    Field("date", "Date"),
    Field("zone", "Zone"),
    Field("datum", "Datum"),
    Field("csf", "CSF"),
)
"""The coordinate schedule's fields, which are all text as the plan shows it."""

_GRID_BEARING = Field("grid_bearing_deg", "Grid bearing", Kind.BEARING, "grid_bearing")
VALIDATION_FIELDS: Fields = (
    *END_FIELDS,
    _GRID_BEARING.as_text("bearing", "Grid bearing"),
    _GRID_BEARING,
    Field("distance", "Ground distance", Kind.LENGTH),
    Field("method", "Method"),
)
COMPARISON_FIELDS: Fields = (
    *within("comparison.join", END_FIELDS),
    *within("comparison.join.line", pick(LINE_FIELDS, "grid_bearing_deg", "ground_distance")),
    *within(
        "comparison",
        (
            Field("method", "Measured by"),
            Field("by_way_of", "By way of", getter=lambda each: ", ".join(each.by_way_of)),
            Field("measured_bearing_deg", "Measured bearing", Kind.BEARING, "measured_bearing", 2),
            Field("measured_distance", "Measured distance", Kind.LENGTH),
            Field("bearing_difference_sec", "In bearing", Kind.SECONDS, signed=True),
            Field("distance_difference", "In distance", Kind.LENGTH, signed=True),
            Field("difference", "In position", Kind.LENGTH),
        ),
    ),
    Field("limit", "Limit", Kind.LENGTH, "check.limit"),
    Field("passed", "Passed", Kind.FLAG, "check.passed"),
)

CONVERTED_FIELDS: Fields = (
    *within("mark", pick(POINT_FIELDS, "name", "easting", "northing")),
    Field("height", "Height", Kind.LENGTH),
    Field("orthometric_height", "AHD height", Kind.LENGTH),
    _ELLIPSOIDAL_HEIGHT,
    _N_VALUE,
    Field("xi", "Xi", Kind.SECONDS, decimals=2, signed=True),
    Field("eta", "Eta", Kind.SECONDS, decimals=2, signed=True),
    HEIGHT_TYPE_FIELD,
)

DISTANCE_FIELDS: Fields = (
    Field("from_name", "From", getter="given.start.name"),
    Field("to_name", "To", getter="given.end.name"),
    *(
        Field(f"{name}_distance", alias, Kind.LENGTH, decimals=4)
        for name, alias in (
            ("edm", "As the EDM shows it"),
            ("slope", "Slope"),
            ("mark_to_mark", "Mark to mark"),
            ("horizontal", "Horizontal"),
            ("ground", "Ground"),
            ("sea_level", "Sea level"),
            ("chord", "Ellipsoid chord"),
            ("ellipsoid", "Ellipsoid"),
            ("plane", "Grid"),
        )
    ),
    _HEIGHT_DIFFERENCE,
    Field("instrument_height", "Instrument height", Kind.LENGTH, "given.start.tripod"),
    Field("target_height", "Target height", Kind.LENGTH, "given.end.tripod"),
    Field("prism_constant", "Prism constant", Kind.LENGTH, "included.prism_constant", 4, True),
    Field("ppm", "Atmosphere (ppm)", Kind.NUMBER, "included.ppm", 1, True),
    Field(
        "edm_correction_mm",
        "EDM corrections (mm)",
        Kind.NUMBER,
        lambda row: row.slope_distance and (row.slope_distance - row.edm_distance) / MILLIMETRE,
        1,
        True,
    ),
    *pick(LINE_FIELDS, "line_scale_factor", "csf"),
    Field("earth_radius", "Earth's radius", Kind.LENGTH, "radius", 0),
)


DISTANCE_KINDS = (
    "Slope, from instrument to target",
    "Slope, from mark to mark",
    "Ground",
    "Sea level",
    "Ellipsoid",
    "Grid",
)
