"""Numbers that QGIS's boxes change without a word, as they make 1.01 of a CSF typed as 0,9996."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import partial
from typing import Any

from qgis.core import QgsExpression
from qgis.PyQt.QtWidgets import QDoubleSpinBox, QLineEdit, QSpinBox

_PLAIN_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)", re.ASCII)


class TypedNumbers:
    """Compares what is typed in each box for a number with what the box makes of it."""

    def __init__(self, wrappers: Iterable[Any]) -> None:
        self._misread: dict[Any, tuple[str, float]] = {}
        """By its box, the start of a sentence on what was typed, and what the box will hold."""
        for wrapper in wrappers:
            box = wrapper.wrappedWidget()
            if isinstance(box, (QDoubleSpinBox, QSpinBox)):
                title = wrapper.parameterDefinition().description()
                box.findChild(QLineEdit).textEdited.connect(partial(self._compare, box, title))

    def faults(self) -> str:
        """Say which boxes hold another number than was typed. Each is told of once."""
        misread, self._misread = self._misread, {}
        for box in misread:
            box.interpretText()
        return " ".join(
            f"{typed}, which its box has made '{box.text()}'. Type it again, or go on with that."
            for box, (typed, held) in misread.items()
            if _agree(box, box.value(), held)
        )

    def _compare(self, box: Any, title: str, text: str) -> None:
        self._misread.pop(box, None)
        if (text := text.strip()) in ("", box.specialValueText()):
            return
        held = min(max(box.valueFromText(text), box.minimum()), box.maximum())
        is_empty = box.specialValueText() and held == box.minimum()
        if is_empty or (meant := _meant(text)) is None or not _agree(box, meant, held):
            self._misread[box] = f"'{title}' was typed as {text}", held


def _meant(text: str) -> float | None:
    """Read a number with either decimal sign, or a sum, which the boxes also take."""
    if _PLAIN_NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    value = QgsExpression(text).evaluate()
    return value if isinstance(value, (int, float)) else None


def _agree(box: Any, one: float, other: float) -> bool:
    return bool(
        abs(one - other) < (10.0 ** -box.decimals() if isinstance(box, QDoubleSpinBox) else 1)
    )
