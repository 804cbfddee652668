"""Adjusting a survey.

Reducing a sight needs rough positions for its ends, so the network is formed, adjusted and
formed again until its observations settle.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from survey_tools.core.adjustment.adjusting import Testing, adjust
from survey_tools.core.adjustment.blunders import Blunder, find_blunders
from survey_tools.core.adjustment.equations import Equations
from survey_tools.core.adjustment.forming import Former
from survey_tools.core.adjustment.network import Observation
from survey_tools.core.adjustment.results import Adjustment
from survey_tools.core.adjustment.solving import UnconvergedError, solve
from survey_tools.core.adjustment.survey import Survey
from survey_tools.core.progress import Progress, stage, unwatched

# Observations have settled when none changes by this share of its standard deviation.
_SETTLED = 0.005
_MOST_PASSES = 8


def adjust_survey(
    survey: Survey, testing: Testing = Testing(), progress: Progress = unwatched
) -> Adjustment:
    """Reduce a survey's measurements to its grid, and adjust them."""
    former = Former(survey)
    marks = former.first_marks(stage(progress, 0, 0.1))
    network = former.network(marks, stage(progress, 0.1, 0.15))
    for done in range(_MOST_PASSES):
        step = stage(progress, 1 - 0.85 * 0.3**done, 1 - 0.85 * 0.3 ** (done + 1))
        adjustment = adjust(network, testing, stage(step, 0, 0.9))
        for name, easting, northing, height, *_ in adjustment.stations:
            if easting is not None and northing is not None:
                # A plan alone still needs the rough heights, to reduce its distances.
                rough = marks[name].height if height is None else height
                marks[name] = survey.control.placed(name, (easting, northing), rough)
        earlier, network = network, former.network(marks, stage(step, 0.9, 1))
        if _has_settled(earlier.observations, network.observations):
            return replace(adjustment, notes=(*adjustment.notes, *former.notes(marks)))
    raise UnconvergedError(
        "The reductions to the grid do not settle, so the adjustment has no answer. Look for a "
        "gross blunder, or for steep sights that have no zenith or no distance."
    )


def blunders_of_survey(
    survey: Survey, insist: bool, progress: Progress = unwatched
) -> list[Blunder]:
    """Search a survey for blunders, as `find_blunders` does, without adjusting it for good."""
    former = Former(survey)
    marks = former.first_marks(stage(progress, 0, 0.1))
    equations, fit = Equations(former.network(marks, stage(progress, 0.1, 0.2))), None
    with suppress(UnconvergedError):
        fit = solve(equations, (), stage(progress, 0.2, 0.5))
    return find_blunders(equations, fit, stage(progress, 0.5, 1), insist)


def _has_settled(earlier: Sequence[Observation], later: Sequence[Observation]) -> bool:
    return len(earlier) == len(later) and all(
        abs(math.remainder(one.value - other.value, 360)) <= _SETTLED * one.sd
        and abs(one.sd / other.sd - 1) < 0.1
        for one, other in zip(earlier, later)
    )
