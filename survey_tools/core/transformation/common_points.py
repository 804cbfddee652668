"""Matching the marks of two lists by name."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from survey_tools.core.errors import SurveyError, listed, quoted
from survey_tools.core.findings import Note
from survey_tools.core.marks import Control, Mark


@dataclass(frozen=True)
class CommonPoint:
    """A mark that is known on both grids. One that is not `used` only checks the fit."""

    source: Mark
    target: Mark
    used: bool


def match_by_name(
    source: Sequence[Mark], target: Sequence[Mark], exclude: Collection[str] = ()
) -> tuple[list[CommonPoint], list[Note]]:
    """Pair marks of the same name, and then those that differ only in case and blanks."""
    source_names, target_names = _names(source), _names(target)
    partners = {name: name for name in source_names if name in target_names}
    lone_source, lone_target = (
        _by_spelling(name for name in names if name not in partners)
        for names in (source_names, target_names)
    )
    alike = {name: lone_target[key] for key, name in lone_source.items() if key in lone_target}
    partners.update(alike)
    left_out = _left_out(exclude, partners)
    sources = Control.of(mark for mark in source if mark.name in partners).marks
    paired = set(partners.values())
    targets = Control.of(mark for mark in target if mark.name in paired).marks
    points = [
        CommonPoint(mark, targets[partners[name]], name not in left_out)
        for name, mark in sources.items()
    ]

    notes = []
    if alike:
        pairs = listed(f"{quoted(one)} as {quoted(other)}" for one, other in alike.items())
        notes.append(Note(f"Names that differ only in case or blanks are matched: {pairs}."))
    for side, names, matched in (
        ("source", source_names, partners),
        ("target", target_names, paired),
    ):
        if lone := [name for name in names if name not in matched]:
            notes.append(
                Note(f"Only among the {side} points, and so not in the fit: {listed(lone)}.")
            )
    if left_out:
        notes.append(Note(f"Left out of the fit, as you asked: {listed(left_out)}."))
    return points, notes


def _names(marks: Sequence[Mark]) -> dict[str, None]:
    return dict.fromkeys(mark.name for mark in marks)


def _spelling(name: str) -> str:
    return "".join(name.casefold().split())


def _by_spelling(names: Iterable[str]) -> dict[str, str]:
    """Index names by their spelling, leaving out those that it does not tell apart."""
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(_spelling(name), []).append(name)
    return {key: group[0] for key, group in groups.items() if len(group) == 1}


def _left_out(exclude: Collection[str], common: Collection[str]) -> list[str]:
    spellings = _by_spelling(common)
    left_out = []
    for name in exclude:
        if name not in common and _spelling(name) not in spellings:
            raise SurveyError(
                f"{quoted(name)} is to be left out, but is not a common point. "
                f"They are {listed(common) or 'none'}."
            )
        left_out.append(name if name in common else spellings[_spelling(name)])
    return left_out
