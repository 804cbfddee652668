"""A long road, pegged every metre on five lines, from its table of IPs to a layer and a sheet."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.measure import Result, seconds
from scripts.headless import start_qgis


def _road(folder: Path, kilometres: int) -> dict[str, Any]:
    """Write a road with a curve and two transitions, and a vertical curve, every 500 m."""
    legs = range(2 * kilometres + 1)
    ips = [f"{leg},{140 * (leg % 2)},{490 * leg},600,80" for leg in legs]
    levels = [f"{505 * leg},{100 + 8 * (leg % 2)},200" for leg in legs]
    files = {
        "ALIGNMENT_FILE": ["name,easting,northing,radius,transition", *ips],
        "PROFILE_FILE": ["chainage,height,length", *levels],
    }
    for key, lines in files.items():
        (folder / f"{key}{kilometres}.csv").write_text("\n".join(lines))
    return {key: str(folder / f"{key}{kilometres}.csv") for key in files} | {"CROSSFALL": -3}


def _peg(road: dict[str, Any], interval: float = 1, **options: Any) -> dict[str, Any]:
    outputs = dict.fromkeys(("PEGS", "LINES", "REPORT"), "TEMPORARY_OUTPUT")
    parameters = road | outputs | {"INTERVAL": interval, "OFFSETS": "±3.5, ±6"}
    return start_qgis().run("surveytools:alignmentsetout", parameters, **options)


def _refusal(road: dict[str, Any]) -> None:
    from qgis.core import QgsProcessingException

    try:
        _peg(road, 0.05)
    except QgsProcessingException as error:
        if "over the limit" in str(error):
            return
    raise RuntimeError("Ten million pegs were not refused.")


def measure() -> Iterator[Result]:
    """Yield how the time grows with length, the longest wait for progress, and the refusal."""
    start_qgis()
    from qgis.core import QgsProcessingFeedback
    from qgis.PyQt.QtCore import Qt

    with tempfile.TemporaryDirectory() as folder:
        short, long = _road(Path(folder), 10), _road(Path(folder), 100)
        short_time = seconds(lambda: _peg(short), 2)
        feedback, ticks = QgsProcessingFeedback(), [time.perf_counter()]
        # The computing thread reports too, and there is no event loop to pass its signals on.
        feedback.progressChanged.connect(
            lambda _: ticks.append(time.perf_counter()), Qt.ConnectionType.DirectConnection
        )
        count = _peg(long, feedback=feedback)["PEG_COUNT"]
        ticks.append(time.perf_counter())
        long_time = ticks[-1] - ticks[0]
        refusal_time = seconds(lambda: _refusal(long))

    detail = f"{count:,} pegs in {long_time:.1f} s; 10 km in {short_time:.2f} s"
    yield Result(
        "Pegging 100 km against 10 km", long_time / short_time, "times", detail, at_most=12
    )
    wait = max(after - before for before, after in zip(ticks, ticks[1:]))
    yield Result(
        "Longest wait for progress over 100 km",
        100 * wait / long_time,
        "% of the run",
        f"{wait:.2f} s",
        at_most=15,
    )
    yield Result(
        "Refusing 10 million pegs",
        100 * refusal_time / long_time,
        "% of that run",
        f"{refusal_time:.2f} s",
        at_most=5,
    )
