"""Hine & Gardner 2018, figures 8, 9, 32 and 38; the last row is from Deakin 2010."""

import pytest

from survey_tools.core.geodesy import Grid, join_lines
from tests.support import dms, near

JOINS = [
    (
        55,
        (737283.595, 6291260.090),
        (737694.224, 6291635.411),
        556.147,
        dms(47, 34, 20.24),
        -0.23,
        1.00029540,
    ),
    (
        56,
        (222007.144, 6287455.333),
        (221391.685, 6303291.852),
        15839.683,
        dms(357, 46, 16.71),
        11.20,
        1.00055499,
    ),
    (
        55,
        (228854.041, 5828259.033),
        (232681.899, 5867898.055),
        39803.795,
        dms(5, 30, 29.82),
        27.17,
        1.00049298,
    ),
]


@pytest.mark.parametrize(
    ("zone", "start", "end", "distance", "bearing", "arc_to_chord", "scale"), JOINS
)
def test_published_joins(zone, start, end, distance, bearing, arc_to_chord, scale):
    (line,) = join_lines(Grid.of(f"EPSG:283{zone}"), start, end).each()

    assert line.ellipsoid_distance == near(distance, 0.0005)
    assert line.grid_bearing == near(bearing, 0.005 / 3600)
    assert line.arc_to_chord_sec == near(arc_to_chord, 0.005)
    assert line.line_scale_factor == near(scale, 5e-9)
