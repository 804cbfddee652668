"""The report of volumes: each boundary's cut and fill, drawn and checked."""

from __future__ import annotations

import math
from collections.abc import Sequence
from operator import itemgetter
from typing import TYPE_CHECKING

from survey_tools.core.findings import Note
from survey_tools.reports.earthworks.fields import METHOD_FIELDS, VOLUME_FIELDS
from survey_tools.reports.fields import Field, Kind, pick
from survey_tools.reports.figures import Sketch
from survey_tools.reports.page import Page
from survey_tools.reports.palette import ORANGE, TEAL

if TYPE_CHECKING:
    from survey_tools.core.earthworks import Volume, Volumes

_MOST_DETAILED = 20
_CELLS_ACROSS = 60
_CONTOUR_FIELDS = (
    Field(
        "depth", "Contour above (+) or below (-) the base", Kind.LENGTH, itemgetter(0), signed=True
    ),
    Field("area", "Ground area within it", Kind.AREA, itemgetter(1)),
)


def fill(page: Page, notes: Sequence[Note], volumes: Volumes) -> None:
    """Write the report."""
    page.verdict(volumes.check.passed, *headline(page, volumes))
    page.warnings(notes)
    if len(volumes.each) > 1:
        shown = "name", "cut_volume", "fill_volume", "net_volume", "tonnes", "ground_area"
        page.table(pick(VOLUME_FIELDS, *shown), volumes.each, lambda each: each.unmeasured_area)
    for volume in volumes.each[:_MOST_DETAILED]:
        _detail(page, volume)
    if len(volumes.each) > _MOST_DETAILED:
        page.paragraph(f"The first {_MOST_DETAILED} are detailed here, and the layer has them all.")
    page.assumptions(notes)


def headline(page: Page, volumes: Volumes) -> tuple[str, str]:
    """Return the volumes in a few words, and what they cover."""
    total = volumes.total
    amounts = f"Cut {page.volume(total.cut)}, fill {page.volume(total.fill)}"
    if volumes.check.passed:
        return amounts, f"Above and below the base, in place, over {page.area(volumes.area, 1)}."
    missing = page.area(sum(each.unmeasured_area for each in volumes.each), 1)
    return (
        f"Incomplete: {missing} within the boundary was not surveyed",
        f"{amounts}, over the {page.area(volumes.area, 1)} that was.",
    )


def _detail(page: Page, volume: Volume) -> None:
    options, (cut, fill) = volume.options, volume.contours
    page.heading(volume.boundary.name)
    page.facts(
        (
            ("Ground area", page.area(volume.area)),
            ("Not measured", page.area(volume.unmeasured_area) if volume.unmeasured_area else ""),
            ("Area of cut", page.area(volume.areas.cut)),
            ("Area of fill", page.area(volume.areas.fill)),
            ("Greatest cut", page.length(cut.deepest)),
            ("Greatest fill", page.length(fill.deepest)),
            ("CSF", f"{volume.csf:.6f}"),
            (
                f"Loose cut, with {100 * options.swell:g} % swell",
                page.volume(volume.loose_cut) if options.swell else "",
            ),
            (
                f"Cut at {options.density or 0:g} t/m³",
                f"{volume.tonnes:.1f} t" if volume.tonnes else "",
            ),
        )
    )
    width, depth = (page.length(side, 2) for side in volume.blocks.spacing)
    page.table(
        METHOD_FIELDS,
        (
            ("Exact on the triangles", volume.volumes),
            (f"Check: grid blocks of {width} by {depth}", volume.by_blocks),
            (f"Check: contour areas at {page.length(cut.interval, 2)}", volume.by_contours),
        ),
    )
    page.figure(_sketch(page, volume), "Cut is orange and fill is blue, darker where deeper.")
    page.paragraph("The contours of the check:")
    rows = [*reversed(cut.rows()), *((-depth, area) for depth, area in fill.rows())]
    page.table(_CONTOUR_FIELDS, [(depth, area / volume.csf**2) for depth, area in rows])


def _sketch(page: Page, volume: Volume) -> Sketch:
    west, south, east, north = volume.boundary.bounds
    sketch = Sketch([(west, south), (east, north)], page.unit, 400)
    blocks = volume.blocks
    step = math.ceil(max(blocks.areas.shape) / _CELLS_ACROSS)
    width, depth = (step * side for side in blocks.spacing)
    deepest = max(contours.deepest for contours in volume.contours) or 1.0
    sampled = (
        each[step // 2 :: step, step // 2 :: step].tolist()
        for each in (blocks.areas, blocks.depths)
    )
    for row, cells in enumerate(zip(*sampled)):
        for column, (area, cut) in enumerate(zip(*cells)):
            if area and abs(cut) > 0.01 * deepest:
                left, low = west + column * width, south + row * depth
                right, high = min(left + width, east), min(low + depth, north)
                cell = (left, low), (right, low), (right, high), (left, high)
                shade = round(0.1 + 0.8 * min(abs(cut) / deepest, 1), 2)
                sketch.area(cell, ORANGE if cut > 0 else TEAL, shade)
    for rings in volume.boundary.parts:
        for ring in rings:
            sketch.line(ring.tolist())
    return sketch
