"""Values by pyproj and earth-centred vectors. It shares no code with the product."""

from functools import cache

import numpy as np
import pyproj

GRS80 = pyproj.Geod(ellps="GRS80")


@cache
def projection(crs):
    return pyproj.Proj(crs)


def geographic(crs, easting, northing):
    """Latitude and longitude."""
    return projection(crs)(easting, northing, inverse=True)[::-1]


def straight_line(crs, start, end):
    """The distance through space between two (easting, northing, ellipsoidal height)."""

    def centred(easting, northing, height):
        latitude, longitude = np.radians(geographic(crs, easting, northing))
        nu = GRS80.a / np.sqrt(1 - GRS80.es * np.sin(latitude) ** 2)
        across, up = (
            (nu + height) * np.cos(latitude),
            (nu * (1 - GRS80.es) + height) * np.sin(latitude),
        )
        return np.array([across * np.cos(longitude), across * np.sin(longitude), up])

    return float(np.linalg.norm(centred(*end) - centred(*start)))


def ground_distance(crs, start, end):
    height = (start[2] + end[2]) / 2
    return straight_line(crs, (*start[:2], height), (*end[:2], height))
