"""Surfaces, cross sections and volumes (Walker & Awange 2018, chapter 3)."""

from survey_tools.core.earthworks.boundary import Boundary
from survey_tools.core.earthworks.corridor import Corridor, SectionOptions, cut_sections
from survey_tools.core.earthworks.dem import Dem
from survey_tools.core.earthworks.ground import GroundLine, Surface
from survey_tools.core.earthworks.pegs import BatterLine, BatterPeg, PlacedSection
from survey_tools.core.earthworks.rules import CutAndFill, end_area_volume, simpson_volume
from survey_tools.core.earthworks.section import Section, Template, cross_section
from survey_tools.core.earthworks.survey import Survey, check_point_count, triangulate
from survey_tools.core.earthworks.tin import Tin
from survey_tools.core.earthworks.volumes import Volume, VolumeOptions, Volumes, measure_volumes

__all__ = [
    "BatterLine",
    "BatterPeg",
    "Boundary",
    "Corridor",
    "CutAndFill",
    "Dem",
    "GroundLine",
    "PlacedSection",
    "Section",
    "SectionOptions",
    "Surface",
    "Survey",
    "Template",
    "Tin",
    "Volume",
    "VolumeOptions",
    "Volumes",
    "check_point_count",
    "cross_section",
    "cut_sections",
    "end_area_volume",
    "measure_volumes",
    "simpson_volume",
    "triangulate",
]
