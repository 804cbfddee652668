"""The prism constants that Carlson's controllers note in the comments of RW5 and FBK files."""

from __future__ import annotations

import re

from survey_tools.core.fieldbook import Backsight
from survey_tools.core.units import MILLIMETRE

_APPLIED = re.compile(r"P\.C\. mm Applied: *(-?\d{1,4}(?:\.\d+)?)", re.ASCII)


class CarlsonConstants:
    """The constants that the distances already include. The backsight may have its own."""

    def __init__(self) -> None:
        self._foresight: float | None = None
        self._backsight: float | None = None

    def read_comment(self, comment: str) -> None:
        """Take the constant from a comment, if it gives one."""
        if applied := _APPLIED.search(comment):
            constant = float(applied[1]) * MILLIMETRE
            if ":backsight" not in comment:
                self._foresight = constant
            if ":foresight" not in comment:
                self._backsight = constant

    def towards(self, target: str, backsight: Backsight | None) -> float | None:
        """Return the constant of a sight."""
        return self._backsight if backsight and backsight.target == target else self._foresight
