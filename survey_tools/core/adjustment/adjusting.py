"""Adjusting a network: solve it, search it for blunders, test it, and say what was found."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum

import numpy as np

from survey_tools.core.adjustment import results
from survey_tools.core.adjustment.blunders import MOST_BLUNDERS, Blunder, find_blunders
from survey_tools.core.adjustment.equations import Equations
from survey_tools.core.adjustment.network import Network
from survey_tools.core.adjustment.results import Adjustment, Variances
from survey_tools.core.adjustment.solving import Fit, Misfit, UnconvergedError, solve
from survey_tools.core.adjustment.statistics import critical_value, variance_limits
from survey_tools.core.errors import counted, listed
from survey_tools.core.findings import Check, Note, warning
from survey_tools.core.progress import Progress, stage, unwatched


class Scaling(Enum):
    """When the precisions that come out are multiplied by the variance factor."""

    IF_TOO_LARGE = "if it fails its test by being too large"
    NEVER = "a priori"
    ALWAYS = "a posteriori"


@dataclass(frozen=True)
class Testing:
    """How an adjustment is tested, and what is done about it."""

    sets_aside: bool = False
    """Whether an observation that is surely a blunder is left out, or only named."""
    scaling: Scaling = Scaling.IF_TOO_LARGE
    confidence: float = 0.95
    fails_if_too_good: bool = False
    """Whether a variance factor under its range fails, as one over it does."""


def adjust(
    network: Network, testing: Testing = Testing(), progress: Progress = unwatched
) -> Adjustment:
    """Adjust a network by least squares, or raise an error that says why it cannot be."""
    equations = Equations(network)
    fit, blunders = _searched(equations, testing, stage(progress, 0, 0.9))
    variances = _variances(fit, testing)
    scaling = _scaling_note(variances)
    causes = [cause for blunder in blunders for cause in blunder.causes]
    stations = results.adjusted_stations(fit, variances, {cause.station for cause in causes})
    suspect_rows = {row for cause in causes for row in cause.rows}
    is_observed = equations.coordinates(equations.is_observed).any(axis=1)
    return Adjustment(
        stations=[each for each, observed in zip(stations, is_observed) if observed],
        residuals=results.residuals(fit, variances, stations, suspect_rows),
        lines=results.adjusted_lines(fit, variances, stations),
        variance_factor=fit.misfit().variance_factor,
        degrees_of_freedom=fit.degrees_of_freedom,
        unknowns=len(equations.unknowns),
        defect=fit.defect,
        iterations=fit.iterations,
        critical_value=critical_value(len(equations.sd)),
        blunders=blunders,
        checks=(_variance_check(fit.misfit(), testing), _blunder_check(fit, blunders)),
        notes=(
            *_blunder_notes(fit, blunders),
            *_fit_notes(fit, testing, bool(blunders)),
            *network.notes,
            scaling,
        ),
        scaling=scaling,
        name=network.name,
    )


def _searched(
    equations: Equations, testing: Testing, progress: Progress
) -> tuple[Fit, list[Blunder]]:
    """Return the blunders, and the fit without those that are to be set aside."""
    fit, failure = None, None
    try:
        fit = solve(equations, (), stage(progress, 0, 0.6))
    except UnconvergedError as error:
        failure = error
    blunders = find_blunders(equations, fit, stage(progress, 0.6, 0.9))
    left_out = [row for each in blunders if each.is_certain for row in each.causes[0].rows]
    if testing.sets_aside and left_out:
        with suppress(UnconvergedError):
            return solve(equations, left_out, stage(progress, 0.9, 1)), blunders
    if fit is None:
        found = " ".join(blunder.sentence for blunder in blunders)
        raise UnconvergedError(
            f"The adjustment does not converge, so it has no answer. {found}" if found else failure
        )
    return fit, blunders


def _variances(fit: Fit, testing: Testing) -> Variances:
    """Return what to scale precisions by. Poor heights need not spoil the plan's, nor it theirs."""
    if testing.scaling is Scaling.IF_TOO_LARGE:
        factors = [
            misfit.squares / misfit.freedom if _is_too_large(misfit, testing) else 1.0
            for misfit in map(fit.misfit, fit.equations.parts)
        ]
        return Variances(factors[0], factors[-1])
    factor = fit.misfit().variance_factor
    return Variances(*[1.0 if factor is None or testing.scaling is Scaling.NEVER else factor] * 2)


def _is_too_large(misfit: Misfit, testing: Testing) -> bool:
    factor = misfit.variance_factor
    return factor is not None and factor > variance_limits(misfit.freedom, testing.confidence)[1]


def _scaling_note(variances: Variances) -> Note:
    if variances == (1, 1):
        return Note("Precisions come from the weights alone (a priori).")
    plan, height = (f"{variance**0.5:.3g} times" for variance in variances)
    times = plan if plan == height else f"{plan} in plan, and {height} in height,"
    return Note(
        "Precisions are scaled by the variance factor (a posteriori): standard deviations are "
        f"{times} what the weights alone give."
    )


def _variance_check(misfit: Misfit, testing: Testing) -> Check:
    name, factor = "Variance factor", misfit.variance_factor
    if factor is None:
        return Check(name, None, detail="no redundancy")
    low, high = variance_limits(misfit.freedom, testing.confidence)
    span = f"{low:.3g} to {high:.3g}" if testing.fails_if_too_good else "the upper limit"
    rule = f"Chi-square at {100 * testing.confidence:g}% with {counted(misfit.freedom, 'degree')} of freedom: {span}"
    if testing.fails_if_too_good and factor < low:
        return Check(name, False, factor, low, rule=rule)
    return Check(name, factor <= high, factor, high, rule=rule)


def _blunder_check(fit: Fit, blunders: Sequence[Blunder]) -> Check:
    if not (fit.degrees_of_freedom or blunders):
        return Check("Blunders", None, detail="no redundancy")
    return Check(
        "Blunders",
        not blunders,
        rule=f"Data snooping, critical value {critical_value(len(fit.residuals)):.2f}",
        detail=f"{len(blunders) or 'none'} found",
    )


def _blunder_notes(fit: Fit, blunders: Sequence[Blunder]) -> Iterator[Note]:
    for blunder in blunders:
        rows = blunder.causes[0].rows
        places = dict.fromkeys(
            fit.equations.observations[row].place for cause in blunder.causes for row in cause.rows
        )
        where = f" See {'; '.join(list(places)[:4])}." if any(places) else ""
        is_set_aside = rows and rows[0] in fit.left_out
        outcome = "It is set aside." if is_set_aside else "It is still in the result."
        yield warning(f"{blunder.sentence} {outcome}{where}")
    if len(blunders) == MOST_BLUNDERS:
        yield warning(f"The search stops at {MOST_BLUNDERS} blunders. Mend these and run it again.")


def _fit_notes(fit: Fit, testing: Testing, has_blunders: bool) -> Iterator[Note]:
    equations, factor = fit.equations, fit.misfit().variance_factor
    if factor is None:
        yield warning("There is no redundancy, so nothing checks the observations.")
        return
    low, high = variance_limits(fit.degrees_of_freedom, testing.confidence)
    if factor > high and not has_blunders:
        worst = equations.observations[np.nan_to_num(abs(fit.standardised)).argmax()]
        yield warning(
            f"The observations fit {factor**0.5:.2g} times worse than their standard deviations "
            f"say, and no one blunder stands out, though {worst.title} fits worst. Check those "
            "standard deviations, and the control."
        )
    elif factor < low:
        yield Note(
            "The observations fit better than their standard deviations say, which may be too large.",
            testing.fails_if_too_good,
        )
    factors = [fit.misfit(part).variance_factor for part in equations.parts]
    if len(factors) == 2 and None not in factors:
        yield Note(
            f"The variance factor is {factors[0]:.3g} in plan and {factors[1]:.3g} in height."
        )
    unchecked = np.flatnonzero(np.isnan(fit.blunder_sd) & equations.used(fit.left_out))
    if len(unchecked):
        titles = listed((equations.observations[row].title for row in unchecked), 4)
        yield Note(f"Nothing checks {titles}, so a blunder there would not show.")
