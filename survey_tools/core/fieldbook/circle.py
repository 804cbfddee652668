"""A set-up's horizontal readings, brought to one setting of the circle.

Books do not say where a round begins or whether the circle was reset. A reading that jumps from
its earlier value is a reset if another target jumps by as much, and a mistake if it does not.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from survey_tools.core.angles import wrap_180
from survey_tools.core.fieldbook.agreement import agree

# How many repeated sights are consulted after a jump, and how many earlier values of each.
_WITNESSES = 12
_REMEMBERED = 4


class Reading(NamedTuple):
    """A face-left reading, or one whose face is not known."""

    target: str
    hz: float
    has_face: bool


class OneCircle(NamedTuple):
    """The readings on the first setting of the circle, each within 180° of its target's first."""

    values: list[float]
    second_face: frozenset[int]
    """The readings with no face that turned out to be face right."""
    unconfirmed_resets: list[tuple[int, float]]
    """Where the backsight alone showed a reset, and by how many degrees."""


def on_one_circle(
    readings: Sequence[Reading], allowances: Mapping[str, float], backsight: str
) -> OneCircle:
    """Take out any resets of the circle. `allowances` are each target's, in degrees."""
    return _Circle(readings, allowances, backsight).follow()


class _Circle:
    def __init__(
        self, readings: Sequence[Reading], allowances: Mapping[str, float], backsight: str
    ) -> None:
        self._readings = readings
        self._allowances = allowances
        self._backsight = backsight
        self._seen: dict[str, list[float]] = {}
        self._unconfirmed: list[tuple[int, float]] = []

    def follow(self) -> OneCircle:
        offset, setting = 0.0, 0
        values, settings, second_face = [], [], set()
        for index, reading in enumerate(self._readings):
            if reading.target in self._seen and not self._fits(reading, offset):
                reset = self._reset(index, offset)
                if reset is not None:
                    offset, setting = reset, setting + 1
            earlier = self._seen.setdefault(reading.target, [])
            value = reading.hz - offset
            if earlier:
                turn = wrap_180(value - earlier[0])
                if not reading.has_face and abs(turn) > 179:
                    turn = wrap_180(turn + 180)
                    second_face.add(index)
                value = earlier[0] + turn
            earlier.append(value)
            values.append(value)
            settings.append(setting)
        if setting:
            self._refine(values, settings)
        return OneCircle(values, frozenset(second_face), self._unconfirmed)

    def _earlier(self, target: str) -> list[float]:
        return self._seen[target][:1] + self._seen[target][1:][-_REMEMBERED:]

    def _fits(self, reading: Reading, offset: float) -> bool:
        for earlier in self._earlier(reading.target):
            apart = abs(wrap_180(reading.hz - offset - earlier))
            # With no face there is no collimation to take out, so two faces may differ more.
            if apart <= self._allowances[reading.target] or (
                not reading.has_face and apart > 179.9
            ):
                return True
        return False

    def _reset(self, index: int, offset: float) -> float | None:
        """Return the circle's new offset, if the jump at `index` is a reset."""
        jumped = self._readings[index]
        candidates = [jumped.hz - earlier for earlier in self._earlier(jumped.target)]
        witnesses, has_other_witness, has_new_target = 0, False, False
        for later in map(self._readings.__getitem__, range(index + 1, len(self._readings))):
            if later.target not in self._seen:
                has_new_target = True
                continue
            if self._fits(later, offset):
                return None
            if later.target != jumped.target:
                has_other_witness = True
                for candidate in candidates:
                    if self._fits(later, candidate):
                        return candidate
            witnesses += 1
            if witnesses == _WITNESSES:
                break
        if jumped.target == self._backsight and has_new_target and not has_other_witness:
            self._unconfirmed.append((index, wrap_180(candidates[0] - offset)))
            return candidates[0]
        return None

    def _refine(self, values: list[float], settings: Sequence[int]) -> None:
        """Orient each setting on all its targets, not only on the one that showed the reset."""
        by_target = defaultdict(list)
        for index, reading in enumerate(self._readings):
            by_target[reading.target].append(index)
        groups = [
            [
                group[kept]
                for kept in agree([values[i] for i in group], self._allowances[target]).kept
            ]
            for target, group in by_target.items()
            if len({settings[index] for index in group}) > 1
        ]
        for _ in range(5):
            residuals = defaultdict(list)
            for group in groups:
                mean = fmean(values[index] for index in group)
                for index in group:
                    residuals[settings[index]].append(values[index] - mean)
            shifts = {setting: fmean(each) for setting, each in residuals.items()}
            for index, setting in enumerate(settings):
                values[index] -= shifts.get(setting, 0.0) - shifts.get(0, 0.0)
