"""The fields of a traverse's stations, legs, side shots and check shots."""

from __future__ import annotations

from survey_tools.reports.ellipses import AXIS_FIELDS, SD_FIELDS
from survey_tools.reports.fields import (
    CODE_FIELD,
    END_FIELDS,
    HEIGHT_TYPE_FIELD,
    LINE_FIELDS,
    POINT_FIELDS,
    VERDICT_FIELD,
    Field,
    Fields,
    Kind,
    within,
)

METHOD_NAMES = ("Bowditch", "Transit", "Unadjusted", "Least squares")

_SUSPECT = Field("suspect", "Suspect", Kind.FLAG)
_PLANE_BEARING = Field("plane_bearing_deg", "Plane bearing", Kind.BEARING, "plane_bearing")

MARK_FIELDS: Fields = (
    *POINT_FIELDS,
    CODE_FIELD,
    Field("n_value", "N value (m)", Kind.NUMBER),
    Field("is_control", "Control", Kind.FLAG),
)
STATION_FIELDS: Fields = (
    *MARK_FIELDS,
    *SD_FIELDS,
    *AXIS_FIELDS,
    _SUSPECT,
    VERDICT_FIELD,
    HEIGHT_TYPE_FIELD,
    Field("fixed_by", "Fixed by"),
)

LEG_FIELDS: Fields = (
    *END_FIELDS,
    Field("bearing", "Bearing", Kind.BEARING, "line.grid_bearing").as_text("bearing", "Bearing"),
    *within("line", LINE_FIELDS),
    Field("measured_bearing_deg", "Measured plane bearing", Kind.BEARING, "measured_bearing", 2),
    Field("measured_distance", "Measured ground distance", Kind.LENGTH, "measured.ground_distance"),
    Field(
        "measured_ellipsoid_distance",
        "Measured ellipsoid distance",
        Kind.LENGTH,
        "measured.ellipsoid_distance",
    ),
    Field(
        "measured_plane_distance", "Measured plane distance", Kind.LENGTH, "measured.plane_distance"
    ),
    Field(
        "height_difference",
        "Measured height difference",
        Kind.LENGTH,
        "measured.height_difference",
        signed=True,
    ),
    Field("correction_easting", "Correction to easting", Kind.LENGTH, decimals=4, signed=True),
    Field("correction_northing", "Correction to northing", Kind.LENGTH, decimals=4, signed=True),
    _SUSPECT,
    VERDICT_FIELD,
)

MEASURED_LINE_FIELDS: Fields = tuple(
    field for field in LEG_FIELDS if not field.name.startswith("correction_")
)

SIDE_SHOT_FIELDS: Fields = (
    *POINT_FIELDS,
    CODE_FIELD,
    Field("station", "Station", getter="station.name"),
    _PLANE_BEARING.as_text("bearing", "Bearing"),
    _PLANE_BEARING,
    Field("ground_distance", "Ground distance", Kind.LENGTH),
    VERDICT_FIELD,
    HEIGHT_TYPE_FIELD,
)

CHECK_SHOT_FIELDS: Fields = (
    Field("station", "Station"),
    Field("target", "Target"),
    Field("distance", "Distance", Kind.LENGTH),
    Field("difference_easting", "In easting", Kind.LENGTH, signed=True),
    Field("difference_northing", "In northing", Kind.LENGTH, signed=True),
    Field("difference", "In position", Kind.LENGTH),
    Field("limit", "Limit", Kind.LENGTH),
    Field("difference_height", "In height", Kind.LENGTH, signed=True),
    Field("height_limit", "Height limit", Kind.LENGTH),
)
