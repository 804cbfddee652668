"""Least squares, the diagnosis of a failed closure, and the start from a free station."""

import math
import random
from itertools import combinations, count, islice

import numpy as np
import pytest

from survey_tools.core.traverse import TraverseMethod
from tests.adjustment.networks import spoil
from tests.support import near, sample_job
from tests.support.simulation import Survey, traverse_setups
from tests.traverse import links
from tests.traverse.jobs import KNOWN, LINK, SIDE_SHOTS, assert_true, parameters_of, route_of, site

NOISE = {"sd_direction": 3, "sd_distance": 0.001, "sd_centring": 0.001}
RUNS = 50
FREE = sample_job.TRUTH | {"FS": (683040.0, 6305120.0, 863.0)}


def suspects(outcome):
    legs = {(row["from_name"], row["to_name"]) for row in outcome.rows("LEGS") if row["suspect"]}
    return legs | {row["name"] for row in outcome.rows("STATIONS") if row["suspect"]}


def test_least_squares_gives_the_truth_with_its_side_shots(run, write):
    survey = site()
    rows = survey.observe(traverse_setups(LINK, SIDE_SHOTS))

    outcome = run("traverse", **parameters_of(write, survey, rows, KNOWN), METHOD=3)

    assert_true(outcome, survey, survey.marks, 1e-4)
    assert outcome["PASSED"] is True
    assert "Variance factor" in outcome.report


def test_least_squares_is_the_network_adjustment_and_keeps_the_miscloses(run, write):
    survey = site(**NOISE)
    parameters = parameters_of(write, survey, survey.observe(traverse_setups(LINK)), KNOWN)

    bowditch, squares = (run("traverse", **parameters, METHOD=each) for each in (0, 3))

    for name, expected in run("adjustnetwork", **parameters).named("STATIONS").items():
        for field in ("easting", "northing", "height", "semi_major", "semi_minor"):
            assert squares.named("STATIONS")[name][field] == near(expected[field], 1e-6)
    assert squares["LINEAR_MISCLOSE"] == near(bowditch["LINEAR_MISCLOSE"], 1e-9)
    shared_out = [
        sum(leg["correction_easting"] for leg in each.rows("LEGS")) for each in (bowditch, squares)
    ]
    assert shared_out[1] == near(shared_out[0], 1e-7)


@pytest.mark.parametrize("known", [["T1"], ["T1", "T2"]])
def test_a_loop_is_adjusted_by_least_squares(run, write, known):
    survey = site()
    rows = survey.observe(traverse_setups(["T4", "T1", "T2", "T3", "T4", "T1"]))
    parameters = parameters_of(write, survey, rows, known)
    if len(known) == 1:
        east, north = (survey.marks["T2"][axis] - survey.marks["T1"][axis] for axis in (0, 1))
        parameters["START_BEARING"] = f"{math.degrees(math.atan2(east, north)):.8f}°"

    assert_true(run("traverse", **parameters, METHOD=3), survey, ["T2", "T3", "T4"], 2e-4)


def test_an_angle_turned_in_two_set_ups_is_adjusted(run, write):
    survey = site()
    setups = traverse_setups(LINK)
    first = survey.observe([*setups[:2], ("T2", ["T1", "C2"])])
    second = survey.observe([("T2", ["C2", "T3"]), *setups[3:]])
    rows = [row | {"setup": part} for part, each in (("a", first), ("b", second)) for row in each]

    outcome = run("traverse", **parameters_of(write, survey, rows, KNOWN), METHOD=3)

    assert_true(outcome, survey, LINK, 1e-4)


@pytest.mark.parametrize("method", range(4))
@pytest.mark.parametrize(
    ("lines", "column", "amount", "suspect", "words"),
    [
        (
            ["T1 T2", "T2 T1"],
            "slope_distance",
            0.2,
            ("T1", "T2"),
            "distance T1-T2 is about 0.20 m too long",
        ),
        (["T3 T4"], "hz_deg", 2 / 60, "T3", "angle at T3 is about 2' too large"),
    ],
    ids=["distance", "angle"],
)
def test_a_failed_closure_names_its_cause(
    run, write, method, lines, column, amount, suspect, words
):
    survey = site()
    rows = survey.observe(traverse_setups(LINK, SIDE_SHOTS))
    for line in lines:
        spoil(rows, *line.split(), column, amount)

    outcome = run("traverse", **parameters_of(write, survey, rows, KNOWN), METHOD=method)

    assert outcome["PASSED"] is False
    assert suspect in suspects(outcome)
    assert len(suspects(outcome)) <= 2
    assert words in outcome.warnings
    assert outcome.report.index(words) < outcome.report.index("Angular misclose")


@pytest.mark.parametrize(
    ("lines", "column", "amount", "suspect", "words"),
    [
        (["T2 T3", "T3 T2"], "slope_distance", 90, ("T2", "T3"), "transposed digits: 210.1"),
        (["T2 T3"], "hz_deg", 10, "T2", "angle at T2 is about 10°00' too large"),
        (["T2 T3"], "hz_deg", 180, "T2", "booked on the wrong face"),
        (["T2 T3"], "target_height", 0.3, ("T2", "T3"), "a wrong target height"),
    ],
)
def test_a_slip_is_named(run, write, lines, column, amount, suspect, words):
    survey = site(**NOISE)
    rows = survey.observe(traverse_setups(LINK))
    for line in lines:
        spoil(rows, *line.split(), column, amount)

    outcome = run("traverse", **parameters_of(write, survey, rows, KNOWN))

    assert suspects(outcome) == {suspect}
    assert words in outcome.warnings


def test_parallel_legs_are_both_named(run, write):
    corners = {
        "BS": (0, -99),
        "A": (0, 0),
        "T1": (90, 0),
        "T2": (90, 120),
        "B": (200, 120),
        "FS": (200, 220),
    }
    marks = {
        name: (683_000 + east, 6_305_000 + north, 860) for name, (east, north) in corners.items()
    }
    survey = Survey(sample_job.CRS, marks)
    rows = survey.observe(traverse_setups(list(marks)))
    spoil(spoil(rows, "A", "T1", "slope_distance", 0.2), "T1", "A", "slope_distance", 0.2)

    outcome = run("traverse", **parameters_of(write, survey, rows, ["BS", "A", "B", "FS"]))

    assert suspects(outcome) == {("A", "T1"), ("T2", "B")}
    assert "cannot be told apart" in outcome.warnings


def test_a_wrong_leg_is_found_among_a_hundred(run, write):
    names = [f"S{number}" for number in range(100)]
    marks = {
        name: (683_000 + 500 * math.sin(turn), 6_305_000 + 500 * math.cos(turn), 860)
        for name, turn in zip(names, np.linspace(0, 5, 100))
    }
    survey = Survey(sample_job.CRS, marks)
    rows = survey.observe(traverse_setups(names), faces=(1,))
    spoil(spoil(rows, "S50", "S51", "slope_distance", 9), "S51", "S50", "slope_distance", 9)

    outcome = run("traverse", **parameters_of(write, survey, rows, [*names[:2], *names[-2:]]))

    assert ("S50", "S51") in suspects(outcome)


def test_a_height_misclose_that_any_leg_could_hold_accuses_none(run, write):
    survey = site()
    rows = survey.observe(traverse_setups(LINK))
    spoil(spoil(rows, "T2", "T3", "target_height", 0.3), "T3", "T2", "target_height", -0.3)

    outcome = run("traverse", **parameters_of(write, survey, rows, KNOWN))

    assert "Nothing shows which leg holds the height misclose" in outcome.warnings
    assert not suspects(outcome)


def test_map_grid_coordinates_with_no_crs_draw_a_warning(run, write):
    survey = site()
    parameters = parameters_of(write, survey, survey.observe(traverse_setups(LINK)), KNOWN)

    assert "no scale factor is applied" in run("traverse", **parameters | {"CRS": None}).warnings


def test_a_moved_control_mark_is_named(run, write):
    survey = site(**NOISE)
    rows = survey.observe(traverse_setups(LINK))
    east, north, height = survey.marks["PM103"]
    survey.marks = survey.marks | {"PM103": (east + 0.15, north + 0.2, height)}

    outcome = run("traverse", **parameters_of(write, survey, rows, KNOWN))

    assert suspects(outcome) == {"PM103"}
    assert "control mark PM103 is about 0.25 m from its listed position" in outcome.warnings


@pytest.mark.parametrize(
    ("added", "factor", "words"),
    [(0.0344, 1, "a wrong prism constant"), (0, 0.999_465, "the scale factor applied twice")],
)
def test_a_fault_of_every_distance_is_named(run, write, added, factor, words):
    """On the central meridian at 860 m, the combined scale factor is 0.999465."""
    marks = {name: (east - 183_000, *rest) for name, (east, *rest) in sample_job.TRUTH.items()}
    survey = Survey(sample_job.CRS, marks, **NOISE)
    rows = survey.observe(traverse_setups(LINK))
    rows = [row | {"slope_distance": row["slope_distance"] * factor + added} for row in rows]

    outcome = run("traverse", **parameters_of(write, survey, rows, KNOWN))

    assert "Every distance is about" in outcome.warnings
    assert words in outcome.warnings
    assert not suspects(outcome)


@pytest.mark.parametrize("method", [0, 3])
@pytest.mark.parametrize("route", ["", "FS, T2, T3, T4, PM103, PM104"])
def test_a_traverse_starts_from_a_free_station(run, write, method, route):
    survey = Survey(sample_job.CRS, FREE, n_value=sample_job.N_VALUE)
    onward = traverse_setups(["FS", *LINK[3:]])
    rows = survey.observe([("FS", ["PM101", "PM102", "C1", "T2"]), *onward])

    outcome = run(
        "traverse", **parameters_of(write, survey, rows, KNOWN), METHOD=method, ROUTE=route
    )

    assert route_of(outcome) == ["FS", "T2", "T3", "T4", "PM103"]
    assert_true(outcome, survey, ["FS", "C1", "T2", "T3", "T4"], 2e-4)
    assert outcome["ANGULAR_MISCLOSE"] == near(0, 0.1)
    assert "FS is a free station, fixed from PM101 and PM102" in outcome.report
    start = outcome.named("STATIONS")["FS"]
    assert not start["is_control"]
    assert start["semi_minor"] > 0.001


def test_a_blunder_at_the_free_station_fails_the_traverse(run, write):
    survey = Survey(sample_job.CRS, FREE, n_value=sample_job.N_VALUE)
    rows = survey.observe([("FS", ["PM101", "PM102", "PM104", "T2"]), ("T2", ["FS", "T3"])])
    spoil(rows, "FS", "PM104", "slope_distance", 0.5)

    outcome = run("traverse", **parameters_of(write, survey, rows, KNOWN))

    assert outcome["PASSED"] is False
    assert "distance FS-PM104 is about 0.50 m too long" in outcome.warnings


def test_clean_books_are_seldom_accused_and_their_ellipses_hold_the_truth():
    accused, inside = [], []
    for survey in map(links.link, range(160)):
        traverse = links.computed(survey, links.book_of(survey), TraverseMethod.LEAST_SQUARES)
        accused.append(bool(traverse.blunders or links.suspects_of(traverse)))
        for station in (each for each in traverse.stations if each.name in links.NEW):
            error, ellipse = (
                np.subtract(station.position, survey.marks[station.name][:2]),
                station.ellipse,
            )
            covariance = [
                [ellipse.variance_easting, ellipse.covariance],
                [ellipse.covariance, ellipse.variance_northing],
            ]
            inside.append(error @ np.linalg.solve(covariance, error) < 5.991)

    assert np.mean(accused) < 0.05
    assert 0.93 <= np.mean(inside) <= 0.97


def has_three_parallel_legs(survey):
    """No method can choose two of three legs that lie within a few centimetres in 0.2 m."""
    ends = [complex(*survey.marks[name][:2]) for name in links.STATIONS]
    legs = [end - start for start, end in zip(ends, ends[1:])]
    return any(
        all(abs(np.sin(np.angle(one / other))) < 0.2 for one, other in combinations(three, 2))
        for three in combinations(legs, 3)
    )


def with_a_blunder(survey, kind):
    """Return a traverse with a blunder of 2' or 0.2 m, and the station or the leg that holds it."""
    chance, rows = random.Random(-survey.seed), links.book_of(survey)
    sign, at = chance.choice((1, -1)), chance.randrange(1, 10 if kind == "angle" else 9)
    leg = links.CHAIN[at], links.CHAIN[at + 1]
    if kind == "angle":
        spoil(rows, *leg, "hz_deg", sign * 2 / 60)
    else:
        for line in (leg, leg[::-1]) if kind == "both ways" else [chance.sample(leg, 2)]:
            spoil(rows, *line, "slope_distance", sign * 0.2)
    traverse = links.computed(survey, rows, TraverseMethod(survey.seed % 4))
    return traverse, leg[0] if kind == "angle" else leg


@pytest.mark.parametrize("kind", ["angle", "one sight", "both ways"])
def test_a_blunder_is_among_two_suspects(kind):
    surveys = map(links.link, count())
    if kind == "both ways":
        surveys = (each for each in surveys if not has_three_parallel_legs(each))
    found = []
    for survey in islice(surveys, RUNS):
        traverse, culprit = with_a_blunder(survey, kind)
        named = links.suspects_of(traverse)
        found.append(len(named) <= 2 and culprit in named)

    assert np.mean(found) >= 0.95


def test_a_wrong_leg_is_named_even_among_three_parallel_ones():
    for survey in islice(filter(has_three_parallel_legs, map(links.link, count())), 15):
        traverse, leg = with_a_blunder(survey, "both ways")

        assert "-".join(leg) in traverse.blunders[0].sentence
