"""What a computation says beside its numbers: assumptions, warnings and checks."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Note:
    """A sentence for the log and the report: an assumption, or a warning that needs a look."""

    text: str
    is_warning: bool = False


def warning(text: str) -> Note:
    """Return a note that needs the surveyor's attention."""
    return Note(text, is_warning=True)


@dataclass(frozen=True)
class Check:
    """A result held against a rule.

    `unit` is that of `value` and `limit`: `m`, `"` or any other text. A rule with no number has
    neither, and says what it found in `detail`. `passed` is None if it could not be checked.
    """

    name: str
    passed: bool | None
    value: float | None = None
    limit: float | None = None
    unit: str = ""
    rule: str = ""
    detail: str = ""

    @classmethod
    def within(cls, name: str, value: float, limit: float, unit: str, rule: str) -> Check:
        """Check that the size of `value` is no more than `limit`."""
        # The allowance keeps a value that is exactly on its limit from failing by float noise.
        return cls(name, bool(abs(value) <= limit + 1e-9), value, limit, unit, rule)


def none_failed(checks: Iterable[Check]) -> bool:
    """Tell whether every check that could be made passed."""
    return all(check.passed is not False for check in checks)
