"""The ellipsoid, the geoid and the map grid, and how a line passes between them."""

from survey_tools.core.geodesy import distances
from survey_tools.core.geodesy.edm import EDM_PRESETS, Edm, EdmCorrections, Weather
from survey_tools.core.geodesy.edm_book import correct_field_book
from survey_tools.core.geodesy.ellipsoid import Ellipsoid
from survey_tools.core.geodesy.geoid import Geoid
from survey_tools.core.geodesy.grid import Grid
from survey_tools.core.geodesy.heights import GeoidModel, HeightSystem, Separations
from survey_tools.core.geodesy.lines import Line, Lines, join_lines

__all__ = [
    "EDM_PRESETS",
    "Edm",
    "EdmCorrections",
    "Ellipsoid",
    "Geoid",
    "GeoidModel",
    "Grid",
    "HeightSystem",
    "Line",
    "Lines",
    "Separations",
    "Weather",
    "correct_field_book",
    "distances",
    "join_lines",
]
