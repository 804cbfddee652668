"""Curves, alignments and set-out."""

from survey_tools.toolbox.base.algorithm import SurveyAlgorithm
from survey_tools.toolbox.setout.alignment_set_out import AlignmentSetOut
from survey_tools.toolbox.setout.chainage_offset import ChainageOffset
from survey_tools.toolbox.setout.curve_set_out import CurveSetOut
from survey_tools.toolbox.setout.export_points import ExportPoints
from survey_tools.toolbox.setout.radial_set_out import RadialSetOut
from survey_tools.toolbox.setout.vertical_curves import VerticalCurves

ALGORITHMS: tuple[type[SurveyAlgorithm], ...] = (
    CurveSetOut,
    AlignmentSetOut,
    VerticalCurves,
    ChainageOffset,
    RadialSetOut,
    ExportPoints,
)
