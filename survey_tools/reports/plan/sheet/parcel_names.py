"""Lettering parcels: lots with their areas, easements, roads and neighbours."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from survey_tools.core.plan import Lot, Parcel, ParcelKind
from survey_tools.reports.plan.sheet.ink import Font
from survey_tools.reports.plan.sheet.lettering import Block, Drawing, Row
from survey_tools.reports.plan.sheet.regions import Region

# Sizes of a lot's number and of its area, tried in turn.
_LOT_SIZES = ((6.0, 3.4), (4.5, 2.8), (3.2, 2.4))
_ROAD_SIZES = (3.8, 2.8, 2.2)
_NEIGHBOUR_SIZES = (3.0, 2.2)


def parts_of(lot: Lot) -> list[tuple[Parcel, float | None]]:
    """Return what is to be lettered, with its ground area: the lot, or each of its parts as PT."""
    parcel, area = lot.parcel, lot.ground_area
    pieces = [part for part in parcel.parts if any(part)]
    if len(pieces) < 2 or not area or parcel.kind is not ParcelKind.LOT:
        return [(parcel, area)]
    is_marked = re.match(r"(PT|PART)(?![A-Z])", parcel.name.upper())
    name = parcel.name if is_marked else f"PT {parcel.name}"
    parts = [replace(parcel, name=name, parts=[piece]) for piece in pieces]
    return [(part, area * part.area / parcel.area) for part in parts]


def name_lot(drawing: Drawing, region: Region, area: str) -> bool:
    """Letter a lot's number and its area within it."""
    parcel = region.parcel
    if parcel.kind is ParcelKind.EASEMENT:
        return False
    name, plan = _name_and_plan(parcel)
    rows = [
        [(name, Font(large, True)), (plan, Font(small)), (area, Font(small))]
        for large, small in _LOT_SIZES
    ]
    blocks = [drawing.block(each, "LOTS") for each in rows]
    # A large number is for a lot with room for its dimensions too.
    roomy = [each for each in blocks[:-1] if 9 * each.width * each.height < region.shape.area]
    bare = drawing.block(rows[-1][::2], "LOTS")
    return _within(drawing, region, [*roomy, blocks[-1]]) or _within(drawing, region, [bare])


def name_alone(drawing: Drawing, region: Region) -> bool:
    """Letter a parcel's name within it."""
    return any(_within(drawing, region, [each]) for each in _names(drawing, region.parcel))


def name_outside(drawing: Drawing, region: Region) -> bool:
    """Letter the name of a parcel that is too small for it, at the end of a leader."""
    return drawing.led(region.heart, _names(drawing, region.parcel)[-1])


def name_neighbour(drawing: Drawing, region: Region) -> bool:
    """Letter a road along its length, an easement by its letter, or a neighbour with its plan."""
    parcel = region.parcel
    if parcel.kind is ParcelKind.EASEMENT:
        return name_alone(drawing, region) or name_outside(drawing, region)
    if parcel.kind is ParcelKind.ROAD:
        blocks = [drawing.block(rows, "ADJOINING") for rows in _road_rows(parcel)]
        return any(drawing.at_first(block, region.lengthwise(block)) for block in blocks)
    name, plan = _name_and_plan(parcel)
    sizes = [
        [(name, Font(size, italic=True)), (plan, Font(min(size, 2.3), italic=True))]
        for size in _NEIGHBOUR_SIZES
    ]
    blocks = [drawing.block(rows, "ADJOINING") for rows in (*sizes, sizes[-1][:1])]
    return _within(drawing, region, blocks[:-1]) or _within(drawing, region, blocks[-1:])


def _name_and_plan(parcel: Parcel) -> tuple[str, str]:
    """Part a name such as 12/DP100200, or else give the description with the name."""
    parts = re.fullmatch(r"(.+)/([A-Z]{1,3} ?\d+)", parcel.name)
    return (parts[1], parts[2]) if parts else (parcel.name, parcel.description)


def _road_rows(road: Parcel) -> Iterator[list[Row]]:
    # ePlan numbers its roads R1, R2, and gives the name and the width as the description.
    name, width = road.name, road.description
    if width and re.fullmatch(r"R?\d*", name):
        name, width, *_ = [*re.split(r" (?=\(?[\d.]+ WIDE|\(?VAR)", width, maxsplit=1), ""]
    for size in _ROAD_SIZES:
        yield [(name, Font(size, True)), (width, Font(2.3))]
        yield [(f"{name} ({width.strip('()')})" if width else name, Font(size, True))]


def _names(drawing: Drawing, parcel: Parcel) -> list[Block]:
    """Return a parcel's name in full, and then as short as it may be."""
    if parcel.kind is ParcelKind.EASEMENT:
        return [drawing.block([(f"({parcel.name})", Font(2.4))], "LOTS")]
    name, plan = _name_and_plan(parcel)
    rows = [(name, Font(2.8, True)), (plan, Font(2.0))]
    return [drawing.block(each, "LOTS") for each in ([rows, rows[:1]] if plan else [rows])]


def _within(drawing: Drawing, region: Region, blocks: Sequence[Block]) -> bool:
    return any(
        drawing.at_first(block, spots(block))
        for spots in (region.level, region.lengthwise)
        for block in blocks
    )
