"""What a sheet says in words."""

from __future__ import annotations

from survey_tools.core.findings import none_failed
from survey_tools.core.geodesy import Grid, Join
from survey_tools.core.plan import DimensionedLots
from survey_tools.reports.page import unit_symbol
from survey_tools.reports.plan.wording import Wording


def meridian(grid: Grid | None) -> str:
    """Name the north that bearings are from."""
    return "LOCAL" if grid is None else "MGA" if grid.mga_zone else "GRID"


def standard_notes(
    grid: Grid | None, lots: DimensionedLots, datum: Join | None, wording: Wording
) -> list[str]:
    """State the orientation, and what the bearings and distances are."""
    notes = []
    if datum:
        kind = f"{meridian(grid)} grid bearing".replace("GRID ", "") if grid else "bearing"
        notes.append(
            f"Datum line 'X'-'Y' is {datum.start.name} to {datum.end.name}. Orientation is its {kind} "
            f"of {wording.bearing(datum.line.grid_bearing or 0.0)}, from the coordinates of those marks."
        )
    unit = {"m": "metres", "ft": "feet"}.get(unit_symbol(wording.unit), "the grid's unit")
    plane = f"on {grid.name}" if grid else "on a local plane, not on a map grid"
    scaled = f" Grid distance = ground distance × {lots.csf:.6f}." if grid or lots.csf != 1 else ""
    return [
        *notes,
        f"Bearings are plane bearings {plane}.",
        f"Distances and areas are on the ground, in {unit}.{scaled}",
    ]


def stamp(lots: DimensionedLots, survey_closed: bool, validated: bool) -> str:
    """Say what has failed, or nothing."""
    failures = {
        "CLOSURE FAILED": not survey_closed,
        "VALIDATION FAILED": not validated,
        "A LOT DOES NOT CLOSE": not none_failed(lot.check for lot in lots.lots),
        "LOTS HAVE GAPS, OVERLAPS OR INVALID RINGS": bool(lots.faults),
    }
    failed = [text for text, has_failed in failures.items() if has_failed]
    return f"NOT FOR ISSUE: {'; '.join(failed)}" if failed else ""
