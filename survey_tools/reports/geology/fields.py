"""The fields of a seam's symbol, its intercepts and its depths."""

from __future__ import annotations

from survey_tools.reports.fields import POINT_FIELDS, Field, Fields, Kind, pick, within

SEAM_FIELDS: Fields = (
    Field("name", "Name", getter=lambda seam: "Seam"),
    *within(
        "plane",
        (
            *pick(POINT_FIELDS, "easting", "northing", "height"),
            Field("strike_deg", "Strike", Kind.BEARING, "strike"),
            Field("dip_deg", "Dip", Kind.ANGLE, "dip"),
            Field("dip_direction_deg", "Dip direction", Kind.BEARING, "dip_direction"),
        ),
    ),
    Field("sd_height", "SD of one height", Kind.LENGTH),
    Field("sd_dip_deg", "SD of the dip", Kind.ANGLE, "sd_dip"),
    Field("sd_strike_deg", "SD of the strike", Kind.ANGLE, "sd_direction"),
)

INTERCEPT_FIELDS: Fields = (
    *POINT_FIELDS,
    Field("residual", "Above the plane", Kind.LENGTH, signed=True),
    Field("square_residual", "Square to the plane", Kind.LENGTH, signed=True),
    Field("true_thickness", "True thickness", Kind.LENGTH),
)

DEPTH_FIELDS: Fields = (
    *within("mark", POINT_FIELDS),
    Field("seam_height", "Seam height", Kind.LENGTH),
    Field("depth", "Depth to the seam", Kind.LENGTH),
    Field("outcrop_distance", "Up the dip to a level outcrop", Kind.LENGTH, "to_outcrop"),
    Field("extrapolated", "Beyond the holes", Kind.FLAG, "is_extrapolated"),
)
