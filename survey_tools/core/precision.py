"""The precision of observations, and the error ellipse of a position (Deakin 2012)."""

from __future__ import annotations

import math
from dataclasses import dataclass

from survey_tools.core.angles import components
from survey_tools.core.units import PPM

SECONDS_PER_RADIAN = 648_000 / math.pi
# An ellipse this many times the standard one holds the position 95% of the time.
CONFIDENCE_95 = math.sqrt(-2 * math.log(0.05))
_UNIT_CIRCLE = [components(step * 7.5, 1) for step in range(48)]


@dataclass(frozen=True)
class Precision:
    """Standard deviations of the instrument and its plumbing."""

    direction_sec: float = 5.0
    """Of one pointing on one face, horizontal or vertical."""
    distance: float = 0.002
    ppm: float = 2.0
    centring: float = 0.002
    """The rms distance of a tripod from its mark, in any direction: each axis has half its square."""

    def of_distance(self, distance: float) -> float:
        """Return the standard deviation of a distance. The parts add, as makers quote them."""
        return self.distance + self.ppm * PPM * distance

    def of_centring_sec(self, angle: float, back: float, fore: float) -> float:
        """Return what centring adds to an angle between lines of these lengths (equation 22)."""
        spread = 1 / back**2 + 1 / fore**2 - math.cos(math.radians(angle)) / (back * fore)
        return self.centring * math.sqrt(spread) * SECONDS_PER_RADIAN


@dataclass(frozen=True)
class Ellipse:
    """The standard error ellipse of a position, from its covariance in square metres."""

    variance_easting: float
    variance_northing: float
    covariance: float

    @property
    def sd_easting(self) -> float:
        """The standard deviation of the easting."""
        return self.sd_along(90)

    @property
    def sd_northing(self) -> float:
        """The standard deviation of the northing."""
        return self.sd_along(0)

    @property
    def bearing(self) -> float:
        """The bearing of the major axis, from 0 to 180."""
        twice = math.atan2(2 * self.covariance, self.variance_northing - self.variance_easting)
        return math.degrees(twice) / 2 % 180

    @property
    def semi_major(self) -> float:
        """The greatest standard deviation in any direction."""
        return self.sd_along(self.bearing)

    @property
    def semi_minor(self) -> float:
        """The least standard deviation in any direction."""
        return self.sd_along(self.bearing + 90)

    def sd_along(self, bearing: float) -> float:
        """Return the standard deviation of the position along a bearing."""
        east, north = components(bearing, 1)
        variance = (
            east**2 * self.variance_easting
            + north**2 * self.variance_northing
            + 2 * east * north * self.covariance
        )
        return math.sqrt(max(variance, 0))

    def outline(self, easting: float, northing: float, scale: float) -> list[tuple[float, float]]:
        """Return positions round the 95% ellipse, drawn `scale` times its true size."""
        size = scale * CONFIDENCE_95
        major = components(self.bearing, size * self.semi_major)
        minor = components(self.bearing + 90, size * self.semi_minor)
        return [
            (easting + a * major[0] + b * minor[0], northing + a * major[1] + b * minor[1])
            for a, b in _UNIT_CIRCLE
        ]
