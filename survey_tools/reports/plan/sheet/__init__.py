"""The plan's sheets as ink on paper, with every letter placed. The toolbox turns them into a layout.

A place on the paper is a complex number of millimetres from the lower left corner.
"""

from survey_tools.reports.plan.sheet.composing import compose, for_cad
from survey_tools.reports.plan.sheet.statements import remarks
from survey_tools.reports.plan.sheet.subject import Subject, TitleBlock

__all__ = ["Subject", "TitleBlock", "compose", "for_cad", "remarks"]
