"""A seam as a plane: its strike and dip, and what follows from them (Walker & Awange 2018, ch. 7)."""

from survey_tools.core.geology.holes import Hole
from survey_tools.core.geology.inclined import (
    angle_in_plane,
    gradient_of,
    horizontal_angle,
    slope_of,
)
from survey_tools.core.geology.plane import Plane
from survey_tools.core.geology.seam import Intercept, Seam, SeamDepth, fit_seam
from survey_tools.core.geology.study import SeamQuestions, SeamStudy, study_seam

__all__ = [
    "Hole",
    "Intercept",
    "Plane",
    "Seam",
    "SeamDepth",
    "SeamQuestions",
    "SeamStudy",
    "angle_in_plane",
    "fit_seam",
    "gradient_of",
    "horizontal_angle",
    "slope_of",
    "study_seam",
]
