"""Geocentric X, Y and Z, and the similarity transformation between two sets of them.

These few lines of numpy are several times quicker than a PROJ pipeline, and are tested against one.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np

from survey_tools.core.angles import SECOND
from survey_tools.core.arrays import Array
from survey_tools.core.geodesy import Ellipsoid

Triple = tuple[Array, Array, Array]

_NAMES = ("x", "y", "z", "rx", "ry", "rz", "s")


@dataclass(frozen=True)
class Helmert:
    """Three shifts in metres, three rotations of the frame in radians, and a change of scale."""

    values: tuple[float, ...]
    rates: tuple[float, ...]
    """The change of each in a year."""
    reference_epoch: float

    @classmethod
    def of_pipeline(cls, pipeline: str) -> Helmert:
        """Read the Helmert step of a PROJ pipeline. Without one, nothing changes."""
        step = re.search(r"\+proj=helmert((?: \+\w+=\S+)+)", pipeline)
        given = dict(re.findall(r"\+(\w+)=(\S+)", step[1] if step else ""))
        turn = math.radians(-SECOND if given.get("convention") == "position_vector" else SECOND)
        units = (1, 1, 1, turn, turn, turn, 1e-6)
        values, rates = (
            tuple(float(given.get(prefix + name, 0)) * unit for name, unit in zip(_NAMES, units))
            for prefix in ("", "d")
        )
        return cls(values, rates, float(given.get("t_epoch", 0)))

    def apply(self, x: Array, y: Array, z: Array, epoch: float | None) -> Triple:
        """Transform points, with the small-angle matrix that EPSG's methods define."""
        years = 0 if epoch is None else epoch - self.reference_epoch
        tx, ty, tz, rx, ry, rz, s = (
            value + rate * years for value, rate in zip(self.values, self.rates)
        )
        return (
            tx + (1 + s) * (x + rz * y - ry * z),
            ty + (1 + s) * (y - rz * x + rx * z),
            tz + (1 + s) * (z + ry * x - rx * y),
        )


def to_cartesian(
    ellipsoid: Ellipsoid, latitudes: Array, longitudes: Array, heights: Array
) -> Triple:
    """Return X, Y and Z."""
    north, east = np.radians(latitudes), np.radians(longitudes)
    radius = ellipsoid.prime_vertical_radius(latitudes)
    from_axis = (radius + heights) * np.cos(north)
    z = (radius * (1 - ellipsoid.eccentricity_squared) + heights) * np.sin(north)
    return from_axis * np.cos(east), from_axis * np.sin(east), z


def from_cartesian(ellipsoid: Ellipsoid, x: Array, y: Array, z: Array) -> Triple:
    """Return latitudes, longitudes and heights by Bowring's formula: 0.001 mm at a height of 10 km."""
    a, squared = ellipsoid.semi_major_axis, ellipsoid.eccentricity_squared
    ratio = 1 - ellipsoid.flattening
    from_axis = np.sqrt(x * x + y * y)
    length = np.sqrt(z * z + (ratio * from_axis) ** 2)
    sine, cosine = z / length, ratio * from_axis / length
    north = np.arctan2(
        z + squared * a / ratio * sine * sine * sine,
        from_axis - squared * a * cosine * cosine * cosine,
    )
    sine = np.sin(north)
    heights = from_axis * np.cos(north) + z * sine - a * np.sqrt(1 - squared * sine * sine)
    return np.degrees(north), np.degrees(np.arctan2(y, x)), heights
