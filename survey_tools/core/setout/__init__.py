"""Alignments, profiles and set-out."""

from survey_tools.core.setout.alignment import Alignment, Located
from survey_tools.core.setout.chainages import even_chainages
from survey_tools.core.setout.crossfall import Crossfall, Grading
from survey_tools.core.setout.curves import Curve
from survey_tools.core.setout.elements import Element
from survey_tools.core.setout.layout import (
    CurveDesign,
    IntersectionPoint,
    alignment_of_curve,
    alignment_of_ips,
    alignment_of_lines,
)
from survey_tools.core.setout.profile import Profile, VerticalCurve, VerticalIp

__all__ = [
    "Alignment",
    "Crossfall",
    "Curve",
    "CurveDesign",
    "Element",
    "Grading",
    "IntersectionPoint",
    "Located",
    "Profile",
    "VerticalCurve",
    "VerticalIp",
    "alignment_of_curve",
    "alignment_of_ips",
    "alignment_of_lines",
    "even_chainages",
]
