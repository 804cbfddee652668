"""Bearings, lengths and areas as a plan writes them.

The style is that of NSW Land Registry Services' guidelines: lengths without a unit or trailing
zeros, and areas to four significant figures, in square metres below one hectare.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from typing import TYPE_CHECKING

from survey_tools.core.angles import format_bearing
from survey_tools.core.errors import listed
from survey_tools.core.units import unit_symbol

if TYPE_CHECKING:
    from survey_tools import core

_HECTARE = 10_000


@dataclass(frozen=True)
class Wording:
    """Writes values that are in metres and degrees, for a plan whose unit is `unit` metres long."""

    rounding: core.plan.Rounding
    unit: float = 1.0

    def bearing(self, bearing: float) -> str:
        """Write a bearing."""
        return format_bearing(bearing, self.rounding.bearing_sec)

    def length(self, metres: float | None) -> str:
        """Write a length, or nothing for None."""
        if metres is None:
            return ""
        return f"{self.rounding.of_distance(metres) / self.unit:.4f}".rstrip("0").rstrip(".")

    def area(self, square_metres: float | None) -> str:
        """Write an area with its unit, or nothing for None."""
        if square_metres is None:
            return ""
        area = _four_figures(square_metres / self.unit**2)
        if self.unit == 1 and area >= _HECTARE:
            return f"{(area / _HECTARE).normalize():f} ha"
        return f"{area.normalize():f} {unit_symbol(self.unit)}²"

    def fault(self, fault: core.plan.Fault) -> str:
        """Write a sentence that says what is wrong with some lots, and where."""
        names = listed(parcel.title for parcel in fault.parcels)
        place = f"{fault.position[0] / self.unit:.3f}, {fault.position[1] / self.unit:.3f}"
        if fault.area is None:
            return f"{names} is not valid, so it has no area: {fault.reason} at {place}."
        size = self.area(fault.area)
        return f"The {fault.kind.value} between {names} is {size}, at {place}."


def ratio_text(ratio: float | None) -> str:
    """Write a misclose ratio, rounded down so that it never flatters."""
    return "exact" if ratio is None else f"1:{math.floor(ratio):,}"


def _four_figures(value: float) -> Decimal:
    # Nine figures first, so that float noise does not decide a half.
    exact = Decimal(f"{value:.9g}")
    return exact.quantize(Decimal(1).scaleb(exact.adjusted() - 3), ROUND_HALF_UP)
