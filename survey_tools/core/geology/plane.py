"""A plane that is not vertical (Walker & Awange 2018, sections 7.2 to 7.7)."""

from __future__ import annotations

import math
from dataclasses import dataclass

from survey_tools.core.angles import bearing_of, components, wrap_360
from survey_tools.core.geology.holes import Hole


@dataclass(frozen=True)
class Plane:
    """A plane through a point, and how far it falls in each metre east and north."""

    easting: float
    northing: float
    height: float
    fall_east: float
    fall_north: float

    @property
    def fall(self) -> float:
        """The fall in each metre down the dip."""
        return math.hypot(self.fall_east, self.fall_north)

    @property
    def dip(self) -> float:
        """The steepest slope."""
        return math.degrees(math.atan(self.fall))

    @property
    def dip_direction(self) -> float | None:
        """The bearing of the steepest fall. A level plane has none."""
        return bearing_of(self.fall_east, self.fall_north) if self.fall else None

    @property
    def strike(self) -> float | None:
        """The level bearing that has the dip on its right."""
        return None if self.dip_direction is None else float(wrap_360(self.dip_direction - 90))

    def height_at(self, easting: float, northing: float) -> float:
        """Return its height at a position."""
        return self.height - self._fall_over(easting - self.easting, northing - self.northing)

    def apparent_dip(self, bearing: float) -> float:
        """Return its slope on a bearing, which is negative up the dip."""
        return math.degrees(math.atan(self._fall_over(*components(bearing, 1))))

    def bearings_of_fall(self, fall: float) -> tuple[float, float] | None:
        """Return the bearings, left and right of the dip, that fall so much in each metre.

        There are none if the plane is not that steep.
        """
        if self.dip_direction is None or abs(fall) > self.fall * (1 + 1e-9):
            return None
        turn = math.degrees(math.acos(max(-1.0, min(1.0, fall / self.fall))))
        return wrap_360(self.dip_direction - turn), wrap_360(self.dip_direction + turn)

    def true_thickness(self, length: float, hole: Hole | None = None) -> float:
        """Return the thickness square to the plane of a length cut by a hole, or vertically."""
        return length * abs(self._approach(hole)) * math.cos(math.radians(self.dip))

    def angle_to_normal(self, hole: Hole) -> float:
        """Return the angle between a hole and the perpendicular to the plane."""
        return math.degrees(math.acos(min(1.0, self.true_thickness(1, hole))))

    def length_to(self, hole: Hole) -> float | None:
        """Return the length along a hole to the plane, or None if it never gets there."""
        above = hole.collar_height - self.height_at(hole.collar.easting, hole.collar.northing)
        approach = self._approach(hole)
        return above / approach if abs(approach) > 1e-12 and above * approach >= 0 else None

    def core_length(self, thickness: float, hole: Hole) -> float | None:
        """Return the length that a hole cuts of a true thickness, or None if it runs along it."""
        share = self.true_thickness(1, hole)
        return thickness / share if share > 1e-12 else None

    def _fall_over(self, east: float, north: float) -> float:
        return self.fall_east * east + self.fall_north * north

    def _approach(self, hole: Hole | None) -> float:
        """Return the height above the plane that is lost in each metre along a hole."""
        east, north, up = hole.direction if hole else (0.0, 0.0, -1.0)
        return -up - self._fall_over(east, north)
