"""Marks: named points, the control that a job is held to, and the rule for their names."""

from survey_tools.core.marks.control import (
    NULL_HEIGHTS,
    SAME_POSITION,
    Control,
    HeightType,
    Mark,
    MarkQuality,
    Solution,
    UnplacedMark,
    looks_like_a_map_grid,
    verdict_of_solution,
)
from survey_tools.core.marks.names import MarkNames, loosely, match_names, spelled_as

__all__ = [
    "NULL_HEIGHTS",
    "SAME_POSITION",
    "Control",
    "HeightType",
    "Mark",
    "MarkNames",
    "MarkQuality",
    "Solution",
    "UnplacedMark",
    "looks_like_a_map_grid",
    "loosely",
    "match_names",
    "spelled_as",
    "verdict_of_solution",
]
