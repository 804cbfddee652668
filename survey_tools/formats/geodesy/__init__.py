"""Geoid files, and the tables of marks, measured lines and distances."""

from survey_tools.formats.geodesy.geoid_files import find_geoid, read_geoid

__all__ = [
    "find_geoid",
    "read_geoid",
]
