"""What a network is read from beside field books: Gama's files, and tables of differences."""

from survey_tools.formats.adjustment.gkf import GamaFile, is_gkf, read_gkf
from survey_tools.formats.adjustment.tables import (
    baselines_of_sheet,
    control_sds_of_sheet,
    levels_of_sheet,
)
from survey_tools.formats.adjustment.typed_sights import book_of_typed_sights

__all__ = [
    "GamaFile",
    "baselines_of_sheet",
    "book_of_typed_sights",
    "control_sds_of_sheet",
    "is_gkf",
    "levels_of_sheet",
    "read_gkf",
]
