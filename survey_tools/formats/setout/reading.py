"""A design file, which is LandXML or a table."""

from __future__ import annotations

from pathlib import Path
from typing import Union

from survey_tools.core.errors import SurveyError
from survey_tools.core.setout import Alignment, Profile
from survey_tools.formats.landxml import LandXml
from survey_tools.formats.setout.landxml_alignment import alignment_of_landxml, profile_of_landxml
from survey_tools.formats.setout.tables import alignment_of_sheet, profile_of_sheet
from survey_tools.formats.table import Sheet, sheet_of_bytes
from survey_tools.formats.text import FilePath, read_bytes
from survey_tools.formats.xml_tree import parse_xml, root_tag

DesignFile = Union[LandXml, Sheet]


def open_design(path: FilePath) -> DesignFile:
    """Open a file as LandXML if it is XML, and otherwise as a table."""
    name, data = Path(path).name, read_bytes(path)
    return LandXml(parse_xml(name, data)) if root_tag(data) else sheet_of_bytes(name, data)


def read_alignment(
    path: FilePath, name: str | None = None, start_chainage: float | None = None, unit: float = 1.0
) -> Alignment:
    """Read LandXML, or a table of IPs whose lengths are in a unit `unit` metres long."""
    design = open_design(path)
    if isinstance(design, LandXml):
        return alignment_of_landxml(design, name, start_chainage)
    return alignment_of_sheet(design, unit, start_chainage)


def read_profile(
    path: FilePath, alignment_name: str | None = None, name: str | None = None, unit: float = 1.0
) -> Profile:
    """Read LandXML, or a table of vertical IPs whose lengths are in a unit `unit` metres long."""
    design = open_design(path)
    if not isinstance(design, LandXml):
        return profile_of_sheet(design, unit)
    profile = profile_of_landxml(design, alignment_name, name)
    if profile is None:
        raise SurveyError(f"The alignment in {design.name} has no design profile.")
    return profile
