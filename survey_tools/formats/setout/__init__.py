"""Road designs in, and points for the instrument out."""

from survey_tools.formats.landxml import LandXml
from survey_tools.formats.setout.landxml_alignment import alignment_of_landxml, profile_of_landxml
from survey_tools.formats.setout.point_files import POINT_FORMATS, ExportSettings, point_file
from survey_tools.formats.setout.reading import open_design, read_alignment, read_profile
from survey_tools.formats.setout.tables import (
    alignment_of_sheet,
    crossfall_of_sheet,
    profile_of_sheet,
)

__all__ = [
    "POINT_FORMATS",
    "ExportSettings",
    "LandXml",
    "alignment_of_landxml",
    "alignment_of_sheet",
    "crossfall_of_sheet",
    "open_design",
    "point_file",
    "profile_of_landxml",
    "profile_of_sheet",
    "read_alignment",
    "read_profile",
]
