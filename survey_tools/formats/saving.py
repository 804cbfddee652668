"""Writing files so that a failure never harms the file that was there."""

from __future__ import annotations

import contextlib
from pathlib import Path

from survey_tools.core.errors import SurveyError
from survey_tools.formats.text import FilePath


def save_text(path: FilePath, text: str, encoding: str = "utf-8") -> None:
    """Write text with its line ends as they are, replacing the file only when all is written."""
    file = Path(path)
    partial = file.with_name(f"{file.name}.partial")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(text.encode(encoding))
        partial.replace(file)
    except OSError as error:
        with contextlib.suppress(OSError):
            partial.unlink()
        raise SurveyError(
            f"{file} cannot be written: {error.strerror}. If another program has it open, close it."
        ) from None
