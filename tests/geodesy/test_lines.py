import csv

import numpy as np
import pytest

from survey_tools.core.angles import wrap_180
from survey_tools.core.geodesy import Grid, join_lines, point_factors
from tests.geodesy import truth
from tests.support import dms, near, shared


def vectors(name):
    with shared(f"data/vectors/{name}").open() as file:
        return list(csv.DictReader(file))


def deakins_series(east_1, north_1, east_2, north_2):
    """Deakin 2010, equations 13 and 16, in MGA zone 55."""
    latitude = (
        np.radians(
            truth.geographic("EPSG:7855", east_1, north_1)[0]
            + truth.geographic("EPSG:7855", east_2, north_2)[0]
        )
        / 2
    )
    radius_squared = (0.9996 * truth.GRS80.b / (1 - truth.GRS80.es * np.sin(latitude) ** 2)) ** 2
    one, two = east_1 - 500_000, east_2 - 500_000
    squares = (one**2 + one * two + two**2) / radius_squared
    scale = 0.9996 * (1 + squares / 6 * (1 + squares / 36))
    arc_to_chord = -(north_2 - north_1) * (two + 2 * one) / (6 * radius_squared)
    return scale, np.degrees(
        arc_to_chord * (1 - (two + 2 * one) ** 2 / (27 * radius_squared))
    ) * 3600


def test_deakins_series_on_random_lines_from_5_cm_to_100_km():
    rng, count = np.random.default_rng(2010), 20_000
    east, north = rng.uniform(220_000, 780_000, count), rng.uniform(5_200_000, 8_800_000, count)
    length, direction = (
        10 ** rng.uniform(np.log10(0.05), 5, count),
        rng.uniform(0, 2 * np.pi, count),
    )
    start = east - length / 2 * np.sin(direction), north - length / 2 * np.cos(direction)
    end = east + length / 2 * np.sin(direction), north + length / 2 * np.cos(direction)

    lines = join_lines(Grid.of("EPSG:7855"), start, end)

    scale, arc_to_chord = deakins_series(*start, *end)
    assert abs(lines.line_scale_factor - scale).max() < 0.1e-6
    assert abs(lines.arc_to_chord_sec - arc_to_chord).max() < 0.02
    assert abs(lines.reverse_arc_to_chord_sec - deakins_series(*end, *start)[1]).max() < 0.02


def test_the_computed_joins():
    rows = vectors("calc_mga_joins.csv")

    assert len(rows) == 32
    for row in rows:
        given = {key: float(value) for key, value in row.items() if key != "site"}
        ends = (given["east1"], given["north1"]), (given["east2"], given["north2"])
        (line,) = join_lines(Grid.of(f"EPSG:78{row['zone']}"), *ends).each()
        assert line.ellipsoid_distance == near(given["ellipsoid_dist"], 0.0001)
        assert line.line_scale_factor == near(given["line_scale"], 1e-9)
        assert line.azimuth == near(given["azimuth12_deg"], 1e-7)
        assert line.grid_bearing == near(given["grid_bearing12_deg"], 1e-7)
        assert line.reverse_grid_bearing == near(given["grid_bearing21_deg"], 1e-7)
        assert line.arc_to_chord_sec == near(given["arc_to_chord12_sec"], 0.001)
        assert line.reverse_arc_to_chord_sec == near(given["arc_to_chord21_sec"], 0.001)


def test_factors_in_the_neighbouring_zone():
    rows = vectors("calc_zone_to_zone.csv")

    assert len(rows) == 16
    for row in rows:
        grid = Grid.of(f"EPSG:78{row['zone_to']}")
        at = point_factors(grid, float(row["east_to"]), float(row["north_to"]), 0)
        assert at.point_scale_factor == near(float(row["point_scale_to"]), 1e-9)
        assert at.convergence == near(float(row["convergence_to_deg"]), 1e-7)


def test_flinders_peak_to_buninyong_in_the_gda_manual():
    ends = (273741.2966, 5796489.7769), (228854.0513, 5828259.0384)

    (line,) = join_lines(Grid.of("EPSG:28355"), *ends).each()

    assert (line.ellipsoid_distance, line.plane_distance) == near((54972.271, 54992.279), 0.0005)
    assert line.line_scale_factor == near(1.00036397, 5e-9)
    assert line.azimuth == near(dms(306, 52, 5.373), 0.001 / 3600)
    # The manual's own 21.18" - 19.47" is 1.71", so its grid bearings are good to 0.01".
    assert line.grid_bearing == near(dms(305, 17, 1.72), 0.01 / 3600)
    assert line.reverse_grid_bearing == near(dms(125, 17, 41.86), 0.01 / 3600)
    assert (line.arc_to_chord_sec, line.reverse_arc_to_chord_sec) == near((19.47, -20.67), 0.02)


@pytest.mark.parametrize("bearing", [0, 37, 90, 180, 359.99])
def test_a_5_cm_line_has_the_factors_of_its_point(bearing):
    start = np.array([222007.144, 6287455.333])
    end = start + 0.05 * np.array([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))])
    at = truth.projection("EPSG:28356").get_factors(*truth.geographic("EPSG:28356", *start)[::-1])

    (line,) = join_lines(Grid.of("EPSG:28356"), start, end).each()

    assert line.line_scale_factor == near(at.meridional_scale, 1e-9)
    assert line.arc_to_chord_sec == near(0, 0.0001)
    assert wrap_180(line.azimuth - bearing - at.meridian_convergence) == near(0, 0.005 / 3600)


def test_a_line_across_the_central_meridian_bends_both_ways():
    start, end = (480_000.0, 6_000_000.0), (520_000.0, 6_060_000.0)

    (line,) = join_lines(Grid.of("EPSG:7855"), start, end).each()

    assert line.arc_to_chord_sec == near(deakins_series(*start, *end)[1], 0.01)
    assert line.arc_to_chord_sec > 1
    assert line.reverse_arc_to_chord_sec > 1
