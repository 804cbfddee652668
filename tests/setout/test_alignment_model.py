"""Properties that hold for any road."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from survey_tools.core import setout
from survey_tools.core.angles import wrap_180
from survey_tools.core.errors import SurveyError
from tests.support import near


@st.composite
def roads(draw):
    """Draw IPs that head roughly one way, on MGA-sized coordinates, whose curves always fit."""
    heading = draw(st.floats(0, 360))
    point, swing, ips = complex(6_305_000, 683_000), 0.0, [(683_000, 6_305_000)]
    for _ in range(draw(st.integers(1, 4))):
        point += cmath.rect(draw(st.floats(900, 1500)), math.radians(heading + swing))
        turn, radius = draw(st.floats(5, 75)), draw(st.floats(40, 400))
        swing += -turn if swing > 0 else turn
        room = min(radius * math.radians(turn), 120)
        shares = (draw(st.one_of(st.just(0), st.floats(0.05, 0.95))) for _ in range(2))
        ips.append((point.imag, point.real, radius, *(share * room for share in shares)))
    point += cmath.rect(1000, math.radians(heading + swing))
    return [*ips, (point.imag, point.real)]


def laid_out(ips):
    points = [setout.IntersectionPoint(f"IP{count}", *ip) for count, ip in enumerate(ips)]
    return setout.alignment_of_ips(points, 1000)


@given(roads())
def test_tangents_are_continuous_and_meet_at_the_ips(ips):
    road = laid_out(ips)

    for before, after in zip(road.elements, road.elements[1:]):
        assert math.dist(before.end, after.start) < 1e-6
        assert abs(wrap_180(before.end_bearing - after.bearing)) < 0.001 / 3600
    for curve, ip in zip(road.curves, ips[1:]):
        assert math.dist(curve.ip, ip[:2]) < 1e-6
    assert math.dist(road.elements[-1].end, ips[-1]) < 1e-6


@given(roads())
def test_left_mirrors_right(ips):
    road, mirrored = laid_out(ips), laid_out([(-ip[0], *ip[1:]) for ip in ips])

    chainages = np.linspace(road.start_chainage, road.end_chainage, 200)
    (east, north), (other_east, other_north) = (
        road.positions(chainages, 7),
        mirrored.positions(chainages, -7),
    )
    assert np.hypot(east + other_east, north - other_north).max() < 1e-6


@given(roads(), st.integers(0, 1000))
def test_point_to_chainage_and_offset_to_point(ips, seed):
    road, random = laid_out(ips), np.random.default_rng(seed)
    on_curves = [random.uniform(each.chainage, each.end_chainage, 20) for each in road.elements]
    chainages = np.concatenate([*on_curves, [each.chainage for each in road.elements]])
    offsets = random.uniform(-35, 35, chainages.size)
    points = road.positions(chainages, offsets)

    found = road.locate(*points)

    assert abs(found.chainages - chainages).max() < 1e-5
    assert abs(found.offsets - offsets).max() < 1e-6
    assert abs(np.subtract(road.positions(found.chainages, found.offsets), points)).max() < 1e-5


@given(roads(), st.floats(0, 0.49), st.floats(0.51, 1))
def test_a_stretch_lies_on_its_alignment(ips, first, last):
    road = laid_out(ips)
    chainages = road.start_chainage + np.linspace(first, last, 50) * road.length

    stretch = road.between(chainages[0], chainages[-1])

    assert (
        abs(np.subtract(stretch.positions(chainages, 5), road.positions(chainages, 5))).max() < 1e-6
    )


@given(roads(), st.floats(3, 50), st.lists(st.floats(-35, 35), max_size=4))
def test_names_are_unique_and_fit_an_instrument(ips, interval, distances):
    offsets = setout.parse_offsets(", ".join(f"{distance:.4f}" for distance in distances))
    pegging = setout.peg_alignment(laid_out(ips), setout.PegSettings(10 * interval, offsets))

    names = [peg.name for peg in pegging.pegs()]

    assert len(set(names)) == len(names) == pegging.count
    assert max(map(len, names)) <= 16


def test_the_nearest_part_of_a_hairpin_is_found():
    road = laid_out([(0, 0), (0, 300, 20, 15, 15), (70, 300, 25), (70, 0)])
    dense = np.array(road.positions(np.linspace(road.start_chainage, road.end_chainage, 30_000)))
    points = np.random.default_rng(1).uniform((-40, 5), (110, 340), (300, 2))

    found = road.locate(*points.T)

    nearest = [np.hypot(*(dense - point[:, None])).min() for point in points]
    assert abs(found.offsets).tolist() == near(nearest, 0.002)


@pytest.mark.parametrize("radii", [(math.inf, 25), (300, 299.9), (-80, -400)])
def test_a_clothoid_agrees_with_adaptive_quadrature(radii):
    first, last = (1 / radius for radius in radii)

    def bearing(along):
        return first * along + (last - first) * along**2 / 200

    expected = [
        quad(lambda along, part=part: part(bearing(along)), 0, 100)[0]
        for part in (math.sin, math.cos)
    ]
    assert setout.Element(0, (0, 0), 0, 100, first, last).end == near(expected, 1e-9)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-3.5, 3.5", [-3.5, 3.5]),
        ("-31,-20,20,31", [-31, -20, 20, 31]),
        ("3.5 −6; 0", [-6, 3.5]),
        ("L3.5 r4 5L", [-5, -3.5, 4]),
        ("+-2, +/-3, ± 4", [-4, -3, -2, 2, 3, 4]),
        ("left kerb 3.5, 4 R, 5 both", [-5, -3.5, 4, 5]),
        ("kerb=3.5, 3.500", [3.5]),
        ("", []),
    ],
)
def test_offsets_as_people_type_them(text, expected):
    assert [offset.distance for offset in setout.parse_offsets(text)] == expected


@pytest.mark.parametrize(
    "text",
    [
        "L 3 R 4",
        "3 - 5",
        "kerb - 3",
        "3-5",
        "-3,5; 3,5",
        "300 mm",
        "kerb",
        "R-3",
        "right -3",
        "nan",
        "1e3",
        "kerb 3 verge 5",
        " ".join(map(str, range(1, 28))),
    ],
)
def test_unclear_offsets_are_refused(text):
    with pytest.raises(SurveyError, match="offset"):
        setout.parse_offsets(text)
