"""Tables of drill holes."""

from survey_tools.formats.geology.holes import holes_of_sheet

__all__ = ["holes_of_sheet"]
