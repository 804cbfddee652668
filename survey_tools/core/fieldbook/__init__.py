"""The field book: pointings as recorded, their means, and their reduction to the grid."""

from survey_tools.core.fieldbook.agreement import Disagreement, Spread
from survey_tools.core.fieldbook.pointings import Backsight, FieldBook, Pointing
from survey_tools.core.fieldbook.reduction import ReducedSight, Site, reduce_sights, reduction_notes
from survey_tools.core.fieldbook.rounds import Mean, MeanedBook, SetUp, Sight, mean_rounds
from survey_tools.core.fieldbook.strings import String, join_strings

__all__ = [
    "Backsight",
    "Disagreement",
    "FieldBook",
    "Mean",
    "MeanedBook",
    "Pointing",
    "ReducedSight",
    "SetUp",
    "Sight",
    "Site",
    "Spread",
    "String",
    "join_strings",
    "mean_rounds",
    "reduce_sights",
    "reduction_notes",
]
