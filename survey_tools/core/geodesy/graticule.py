"""Latitude and longitude as coordinates, for work that needs no map grid."""

from __future__ import annotations

import math
from dataclasses import dataclass

from survey_tools.core.arrays import Numbers
from survey_tools.core.errors import SurveyError
from survey_tools.core.geodesy.ellipsoid import Ellipsoid
from survey_tools.core.geodesy.grid import ellipsoid_of, horizontal_crs


@dataclass(frozen=True)
class Graticule:
    """A geographic CRS, whose easting is the longitude and northing the latitude."""

    datum: str
    ellipsoid: Ellipsoid

    @classmethod
    def of(cls, crs: str) -> Graticule:
        """Make one from an EPSG code or WKT, refusing any but degrees from Greenwich."""
        definition = horizontal_crs(crs)
        degrees = math.degrees(definition.axis_info[0].unit_conversion_factor)
        if (
            not definition.is_geographic
            or definition.prime_meridian.longitude
            or abs(degrees - 1) > 1e-9
        ):
            raise SurveyError(
                f"{definition.name} is not in degrees from Greenwich. Use the job's map grid."
            )
        return cls(definition.name, ellipsoid_of(definition))

    def to_geographic(self, easting: Numbers, northing: Numbers) -> tuple[Numbers, Numbers]:
        """Return latitude and longitude."""
        return northing, easting
