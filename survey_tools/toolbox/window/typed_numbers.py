"""Numbers that QGIS's boxes change without a word, as they make 1.01 of a CSF typed as 0,9996."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from qgis.PyQt.QtWidgets import QDoubleSpinBox, QLineEdit, QSpinBox

# The boxes also take sums, which are left to them.
_PLAIN_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)", re.ASCII)


class TypedNumbers:
    """Compares what is typed in each box for a number with what the box then holds."""

    def __init__(self, wrappers: Iterable[Any], tell: Callable[[str], None]) -> None:
        self._tell = tell
        self._typed: dict[Any, str] = {}
        self._misread: dict[Any, tuple[float, str]] = {}
        for wrapper in wrappers:
            box = wrapper.wrappedWidget()
            if isinstance(box, (QDoubleSpinBox, QSpinBox)):
                title = wrapper.parameterDefinition().description()
                box.findChild(QLineEdit).textEdited.connect(partial(self._note, box))
                box.editingFinished.connect(partial(self._compare, box, title))

    def are_sound(self) -> bool:
        """Tell whether every box holds what was typed in it, and say so of the first that does not."""
        for box in list(self._typed):
            box.interpretText()
            box.editingFinished.emit()
        faults = [text for box, (held, text) in self._misread.items() if box.value() == held]
        if faults:
            self._tell(faults[0])
        return not faults

    def _note(self, box: Any, text: str) -> None:
        self._typed[box] = text.strip()
        self._misread.pop(box, None)

    def _compare(self, box: Any, title: str) -> None:
        text = self._typed.pop(box, "")
        if not _PLAIN_NUMBER.fullmatch(text):
            return
        step = 10.0 ** -box.decimals() if isinstance(box, QDoubleSpinBox) else 1.0
        is_empty = box.specialValueText() and box.value() == box.minimum()
        if is_empty or abs(float(text.replace(",", ".")) - box.value()) >= step:
            fault = f"'{title}' was typed as {text}, which its box has made '{box.text()}'. Type it again."
            self._misread[box] = box.value(), fault
            self._tell(fault)
