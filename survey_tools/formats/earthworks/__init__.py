"""DEM files."""

from survey_tools.formats.earthworks.dem import open_dem

__all__ = ["open_dem"]
