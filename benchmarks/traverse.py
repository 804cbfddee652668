"""From a field book's file to styled layers and a report."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Result, seconds
from scripts.headless import start_qgis
from survey_tools.core.angles import format_bearing

# Two rounds on both faces to each neighbour, and twelve side shots.
POINTINGS_AT_A_STATION = 20


def ring_job(folder: Path, pointings: int) -> dict[str, str]:
    """Write a loop of 30 m legs on the central meridian, and return the traverse's parameters."""
    count = pointings // POINTINGS_AT_A_STATION
    rows = ["station,target,hz,zenith,slope_distance,instrument_height,target_height,code"]
    for index in range(count):
        back, fore = f"S{(index - 1) % count}", f"S{(index + 1) % count}"
        sights = [(back, 0.0, 30.0), (fore, 180 + 360 / count, 30.0)]
        for face, zenith in ((0, 90), (180, 270)) * 2:
            rows += [
                f"S{index},{target},{format_bearing(hz + face, 0.01)[:-1]},{zenith},{length},1.5,1.5,NAIL"
                for target, hz, length in sights
            ]
        rows += [
            f"S{index},P{index}_{shot},{15 + 30 * shot} 10 20,89 30 00,{5 + shot}.125,1.5,1.8,NS"
            for shot in range(12)
        ]
    radius = 15 / math.sin(math.pi / count)
    (folder / "book.csv").write_text("\n".join(rows), encoding="utf-8")
    (folder / "control.csv").write_text(
        f"name,easting,northing,height\nS0,{500_000 - radius},6000000,50\n"
    )
    return {
        "FIELD_BOOK": str(folder / "book.csv"),
        "CONTROL_FILE": str(folder / "control.csv"),
        "CRS": "EPSG:7855",
        "START_BEARING": "0",
    } | dict.fromkeys(("STATIONS", "LEGS", "SIDE_SHOTS", "ELLIPSES", "REPORT"), "TEMPORARY_OUTPUT")


def _time_to_map(pointings: int, repeats: int) -> float:
    processing = start_qgis()
    with tempfile.TemporaryDirectory() as folder:
        parameters = ring_job(Path(folder), pointings)
        return seconds(lambda: processing.run("surveytools:traverse", parameters), repeats)


def measure() -> Iterator[Result]:
    """Time a day's book ten times over, and a hundred times."""
    small, large = _time_to_map(10_000, 3), _time_to_map(100_000, 2)
    yield Result(
        "Traverse: 10,000 pointings to layers and report",
        small,
        "s",
        "500 stations, 6,000 side shots",
        at_most=2,
    )
    yield Result(
        "Traverse: 100,000 pointings against 10,000",
        large / small,
        "times",
        f"{large:.1f} s",
        at_most=12,
    )
