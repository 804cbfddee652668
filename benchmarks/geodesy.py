"""Joins against GeodePy's, and the cost of reading a national geoid for one job."""

from __future__ import annotations

import struct
import tempfile
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import Result, seconds
from survey_tools.core.geodesy import Grid, join_lines
from survey_tools.formats.geodesy import read_geoid

LINES, PEER_LINES = 100_000, 3_000
# The rows and columns of AUSGeoid09.
NATIONAL = (2280, 3120)


def measure() -> Iterator[Result]:
    """Yield the results."""
    yield from _joins()
    yield _national_geoid()


def _joins() -> Iterator[Result]:
    from geodepy.geodesy import vincinv_utm

    rng = np.random.default_rng(55)
    start = np.array([rng.uniform(250e3, 750e3, LINES), rng.uniform(5.8e6, 7.5e6, LINES)])
    end = start + rng.uniform(-10e3, 10e3, (2, LINES))
    grid = Grid.of("EPSG:7855")
    some = np.vstack([start, end]).T[:PEER_LINES].tolist()

    def by_geodepy() -> list[tuple[float, ...]]:
        return [vincinv_utm(55, *line[:2], 55, *line[2:]) for line in some]

    ours = seconds(lambda: join_lines(grid, start, end, 500.0), 5) / LINES
    theirs = seconds(by_geodepy, 5) / PEER_LINES
    yield Result(
        "Joins, against GeodePy's `vincinv_utm`",
        theirs / ours,
        "times as fast",
        f"{ours * 1e6:.2f} µs and {theirs * 1e6:.0f} µs a line",
        at_least=30,
    )
    bearings = join_lines(grid, start, end).grid_bearing[:PEER_LINES]
    worst = abs((bearings - np.array(by_geodepy())[:, 1] + 180) % 360 - 180).max()
    yield Result(
        "Grid bearings, greatest difference from GeodePy's",
        worst * 3600,
        "seconds",
        f"{PEER_LINES:,} random lines of up to 14 km",
    )


def _national_geoid() -> Result:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "national.gtx"
        header = struct.pack(">4d2i", -46, 108, 1 / 60, 1 / 60, *NATIONAL)
        path.write_bytes(header + np.full(NATIONAL, 20, ">f4").tobytes())
        latitudes, longitudes = np.linspace(-33.4, -33.3, 100), np.linspace(148.9, 149.1, 100)
        tracemalloc.start()
        read_geoid(path).sample(latitudes, longitudes, ["mark"] * 100)
        held = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        size = path.stat().st_size
    return Result(
        "Memory for a job's part of a national geoid",
        100 * held / size,
        "% of the file",
        f"{held / 1e3:.0f} kB of {size / 1e6:.0f} MB",
        at_most=1,
    )
