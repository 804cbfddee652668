"""Cross sections and volumes."""

from typing import TYPE_CHECKING

from survey_tools._lazy import modules_on_first_use

if not TYPE_CHECKING:
    __getattr__ = modules_on_first_use(__name__)
