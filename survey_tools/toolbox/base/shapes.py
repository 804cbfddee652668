"""Between QGIS's geometries and plain positions in metres. Arcs stay true arcs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from qgis.core import (
    QgsCircularString,
    QgsCompoundCurve,
    QgsCurve,
    QgsCurvePolygon,
    QgsGeometry,
    QgsLineString,
    QgsPoint,
    QgsPolygon,
    QgsWkbTypes,
)

from survey_tools import core

POINT = QgsWkbTypes.Type.Point
POINT_Z = QgsWkbTypes.Type.PointZ
LINE = QgsWkbTypes.Type.LineString
CURVE = QgsWkbTypes.Type.CompoundCurve
POLYGON = QgsWkbTypes.Type.Polygon
CURVE_POLYGON = QgsWkbTypes.Type.CurvePolygon


def point(row: Any) -> QgsPoint:
    """Make a `POINT_Z` of a row's easting, northing and height. A missing height is NaN, not 0."""
    height = math.nan if row.height is None else row.height
    return QgsPoint(row.easting, row.northing, height, math.nan, POINT_Z)


def line(positions: Iterable[tuple[float, float]]) -> QgsLineString:
    """Make a `LINE` through (easting, northing) pairs."""
    eastings, northings = zip(*positions)
    return QgsLineString(list(map(float, eastings)), list(map(float, northings)))


def polygon(positions: Iterable[tuple[float, float]]) -> QgsPolygon:
    """Make a `POLYGON` of (easting, northing) pairs."""
    ring = line(positions)
    ring.close()
    shape = QgsPolygon()
    shape.setExteriorRing(ring)
    return shape


def curve(segments: Iterable[core.geometry.Segment]) -> QgsCompoundCurve:
    """Make a `CURVE` of segments that run end to end."""
    shape = QgsCompoundCurve()
    for segment in segments:
        if segment.through is None:
            shape.addCurve(line((segment.start, segment.end)))
        else:
            points = (segment.start, segment.through, segment.end)
            shape.addCurve(QgsCircularString(*(QgsPoint(float(x), float(y)) for x, y in points)))
    return shape


def curve_polygon(rings: Sequence[Iterable[core.geometry.Segment]]) -> QgsCurvePolygon:
    """Make a `CURVE_POLYGON` of closed rings, the outer one first."""
    shape = QgsCurvePolygon()
    shape.setExteriorRing(curve(rings[0]))
    for ring in rings[1:]:
        shape.addInteriorRing(curve(ring))
    return shape


def parts_of(geometry: QgsGeometry, unit: float) -> list[list[list[core.geometry.Segment]]]:
    """Return each part of a line or polygon as its rings, and each ring as its segments.

    A line is a part with one ring. A repeated vertex makes no segment, and a point no part.
    """
    parts = []
    for part in geometry.constParts():
        if isinstance(part, QgsPoint):
            continue
        rings = [part]
        if isinstance(part, QgsCurvePolygon):
            rings = [part.exteriorRing(), *map(part.interiorRing, range(part.numInteriorRings()))]
        parts.append([list(_segments(ring, unit)) for ring in rings if ring is not None])
    return parts


def _segments(ring: QgsCurve, unit: float) -> Iterator[core.geometry.Segment]:
    if isinstance(ring, QgsCompoundCurve):
        for index in range(ring.nCurves()):
            yield from _segments(ring.curveAt(index), unit)
        return
    points = ring.points()
    positions = [(point.x() * unit, point.y() * unit) for point in points]
    heights = [None if math.isnan(point.z()) else point.z() * unit for point in points]
    step = 2 if isinstance(ring, QgsCircularString) else 1
    for first in range(0, len(points) - step, step):
        last = first + step
        through = positions[first + 1] if step == 2 else None
        yield from core.geometry.Segment.between(
            positions[first], positions[last], through, heights[first], heights[last]
        )
