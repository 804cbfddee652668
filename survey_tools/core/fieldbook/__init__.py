"""The field book: pointings as recorded, and their reduction."""

from survey_tools.core.fieldbook.pointings import Backsight, FieldBook, Pointing

__all__ = ["Backsight", "FieldBook", "Pointing"]
