"""A traverse's outcome in words, for the log, the command line and the head of the report."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from survey_tools.core.errors import counted, listed
from survey_tools.core.findings import Verdict
from survey_tools.reports.fields import format_number
from survey_tools.reports.page import Page
from survey_tools.reports.traverse.fields import METHOD_NAMES

if TYPE_CHECKING:
    from survey_tools.core.traverse import Traverse


def headline(traverse: Traverse) -> str:
    """Return the verdict."""
    failed = [
        check.name[0].lower() + check.name[1:] for check in traverse.checks if check.passed is False
    ]
    if failed:
        return f"FAILED: {listed(failed, 4)}"
    if traverse.left_out:
        checked = "the rest passes its checks" if traverse.is_checked else "nothing checks the rest"
        checked = "the traverse is open" if traverse.kind == "open" else checked
        return f"Not complete: {counted(len(traverse.left_out), 'set-up')} left out, and {checked}"
    if traverse.kind == "open":
        return "The traverse is open: no closure checks it"
    if traverse.closure.checks and traverse.blunders:
        return "The traverse closes within tolerance, but seems to hold a blunder"
    if traverse.connection:
        return "The loop closes within tolerance, but no closure checks its connection"
    if traverse.closure.checks:
        return "The traverse closes within tolerance"
    return "The check shots agree" if traverse.passed else "Nothing in the book checks these points"


def description(traverse: Traverse) -> str:
    """Return what was computed, in a sentence."""
    shots = counted(len(traverse.side_shots), "side shot")
    if not traverse.legs:
        setups = counted(len(traverse.setups) - len(traverse.left_out), "set-up")
        return f"{counted(len(traverse.side_shots), 'point')} radiated from {setups}."
    first, last = traverse.legs[0].from_name, traverse.legs[-1].to_name
    ends = f"from {first}" if first == last else f"from {first} to {last}"
    if first != last and traverse.working and traverse.working.route.loop_start:
        ends = f"from {first}, closing on {last}"
    legs = counted(len(traverse.legs), "leg")
    return f"{traverse.kind.capitalize()} traverse of {legs} {ends}, with {shots}."


def tally(traverse: Traverse) -> str:
    """Return how many of the computed points have each verdict, such as '12 passed, 3 failed'."""
    verdicts = Counter(each.verdict for each in traverse.new_points)
    return ", ".join(f"{verdicts[each]:,} {each}" for each in Verdict if verdicts[each])


def closure_facts(page: Page, traverse: Traverse) -> list[tuple[str, str]]:
    """Return the key figures, each with its label. A misclose is known - computed."""
    closure, facts = traverse.closure, [("New points", tally(traverse) or "none")]
    if traverse.working:
        facts.append(("Length", page.length(sum(traverse.working.distances))))
    if closure.checks:
        facts.append(("Adjustment", METHOD_NAMES[traverse.options.method]))
    if closure.angular_misclose_sec is not None:
        seconds = format_number(closure.angular_misclose_sec, 1, signed=True)
        facts.append(("Angular misclose", f'{seconds}" in {counted(closure.angles, "angle")}'))
    if linear := closure.linear:
        east, north = (
            page.length(each, 4, signed=True)
            for each in (linear.misclose_easting, linear.misclose_northing)
        )
        ratio = f", 1:{linear.ratio:,.0f}" if linear.ratio else ""
        facts.append(("Linear misclose", f"{page.length(linear.misclose, 4)}{ratio}"))
        facts.append(("In easting, northing", f"{east}, {north}"))
    if closure.height:
        facts.append(("Height misclose", page.length(closure.height.misclose, 4, signed=True)))
    adjustment = traverse.working.adjustment if traverse.working else None
    if adjustment and adjustment.variance_factor is not None:
        freedom = counted(adjustment.degrees_of_freedom, "degree")
        facts.append(("Variance factor", f"{adjustment.variance_factor:.2f}, {freedom} of freedom"))
    if traverse.grid_area is not None and traverse.ground_area is not None:
        facts.append(("Area on the ground", page.area(traverse.ground_area)))
        if traverse.grid_area != traverse.ground_area:
            facts.append(("Area on the grid", page.area(traverse.grid_area)))
    return facts
