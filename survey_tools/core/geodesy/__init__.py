"""The ellipsoid, the geoid and the map grid, and how a line passes between them."""

from survey_tools.core.geodesy import distances
from survey_tools.core.geodesy.ellipsoid import Ellipsoid
from survey_tools.core.geodesy.grid import Grid
from survey_tools.core.geodesy.heights import GeoidModel, HeightSystem, Separations
from survey_tools.core.geodesy.lines import Line, Lines, join_lines

__all__ = [
    "Ellipsoid",
    "GeoidModel",
    "Grid",
    "HeightSystem",
    "Line",
    "Lines",
    "Separations",
    "distances",
    "join_lines",
]
