"""How the time of a volume grows with the number of points, from the layer to the report."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.measure import Result, seconds
from scripts.headless import start_qgis

SMALL, LARGE = 50_000, 500_000
EAST, NORTH, SIDE = 400_000.0, 6_400_000.0, 500.0


def measure() -> Iterator[Result]:
    """Time a pile above a level, above its toe, and above a second survey of as many points."""
    small, large = _times(SMALL, repeats=3), _times(LARGE, repeats=1)
    for base, taken in large.items():
        yield Result(
            f"Volume to {base}: time for {LARGE:,} points over that for {SMALL:,}",
            taken / small[base],
            "times",
            f"{taken:.1f} s and {small[base]:.2f} s",
            at_most=15,
        )


def _times(count: int, repeats: int) -> dict[str, float]:
    processing = start_qgis()
    shared = {
        "INPUT": _survey(count, height=30),
        "BOUNDARY": _boundary(),
        "OUTPUT": "TEMPORARY_OUTPUT",
        "REPORT": "TEMPORARY_OUTPUT",
    }
    bases = {
        "a level": {"LEVEL": 100},
        "its toe": {"BASE": 1},
        "a second survey": {"BASE": 2, "SECOND_SURVEY": _survey(count, height=20)},
    }
    return {
        name: seconds(
            lambda base=base: processing.run("surveytools:volume", shared | base), repeats
        )
        for name, base in bases.items()
    }


def _survey(count: int, height: int) -> Any:
    from qgis.core import QgsPoint

    chance = np.random.default_rng(height)
    east, north = chance.uniform(0, SIDE, (2, count)).round(3)
    from_middle = np.hypot(east - SIDE / 2, north - SIDE / 2)
    heights = 100 + height * np.exp(-((from_middle / 90) ** 2)) + chance.normal(0, 0.02, count)
    rows = np.column_stack([EAST + east, NORTH + north, heights]).tolist()
    return _layer("PointZ", [QgsPoint(*row) for row in rows])


def _boundary() -> Any:
    from survey_tools.toolbox.base import shapes

    turns = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    ring = (0.42 + 0.04 * np.sin(7 * turns)) * SIDE * np.array([np.cos(turns), np.sin(turns)])
    return _layer("Polygon", [shapes.polygon(ring.T + np.array([EAST, NORTH]) + SIDE / 2)])


def _layer(kind: str, shapes: list[Any]) -> Any:
    from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer

    layer = QgsVectorLayer(f"{kind}?crs=EPSG:7850", kind, "memory")
    features = [QgsFeature() for _ in shapes]
    for feature, shape in zip(features, shapes):
        feature.setGeometry(QgsGeometry(shape))
    layer.dataProvider().addFeatures(features)
    return layer
