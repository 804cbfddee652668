"""The report of a two-peg test."""

from __future__ import annotations

from collections.abc import Sequence
from operator import itemgetter
from typing import TYPE_CHECKING

from survey_tools.core.findings import Note
from survey_tools.reports.fields import Field, Kind
from survey_tools.reports.page import Page

if TYPE_CHECKING:
    from survey_tools.core.levelling import TwoPegTest

_FIELDS = (
    Field("position", "Level", getter=itemgetter(0)),
    Field("a", "Reading on A", Kind.LENGTH, itemgetter(1), 4),
    Field("b", "Reading on B", Kind.LENGTH, itemgetter(2), 4),
    Field("rise", "Rise from A to B", Kind.LENGTH, itemgetter(3), 4, signed=True),
)


def fill(page: Page, notes: Sequence[Note], test: TwoPegTest) -> None:
    """Write the report."""
    passed = test.check.passed
    headline = "The level is within the limit" if passed else "The level needs adjusting"
    page.verdict(passed, headline, finding(page, test))
    page.checks([test.check])
    page.heading("Readings")
    page.table(
        _FIELDS,
        (
            ("Midway", *test.middle, test.height_difference),
            ("Beside A", *test.beside, test.apparent_difference),
        ),
    )
    page.facts(
        (
            ("Between the pegs", page.length(test.distance, 1)),
            ("From the second position to A", page.length(test.near_distance, 1)),
            ("Error between the pegs", page.length(test.error, 4, signed=True)),
            ("Correct reading on B", page.length(test.correct_reading, 4)),
        )
    )
    page.assumptions(notes)


def finding(page: Page, test: TwoPegTest) -> str:
    """Say which way the line of sight points, and what B should read."""
    if abs(test.error) < 1e-9:
        return "The line of sight is level."
    return (
        f"The line of sight points {'down' if test.error > 0 else 'up'} by "
        f"{page.length(abs(test.error), 4)} in {page.length(test.distance, 1)}. From the second "
        f"position, B should read {page.length(test.correct_reading, 4)}."
    )
