"""Field books simulated from earth-centred vectors give back the truth."""

import math
import random

import pyproj
import pytest

from tests.support import near, sample_job
from tests.support.simulation import Survey, as_csv, traverse_setups
from tests.traverse.jobs import KNOWN, LINK, SIDE_SHOTS, assert_true, parameters_of, site

ROUTE = ["B", "S", "T1", "T2", "T3", "T4", "E", "F"]
SHOTS = {"S": ["P0"], "T1": ["P1", "P2"], "T3": ["P3"], "E": ["P4"]}


def mountains(crs, start, seed, **settings):
    """Legs of 0.3 to 3 km at about 1,800 m, with sights as steep as 35°."""
    chance = random.Random(seed)

    def beyond(mark, bearing, shortest, longest):
        length = chance.uniform(shortest, longest)
        rise = chance.choice((-1, 1)) * min(0.7 * length, 400)
        height = mark[2] + rise if 1300 < mark[2] + rise < 2300 else mark[2] - rise
        return mark[0] + length * math.sin(bearing), mark[1] + length * math.cos(bearing), height

    marks, heading = {"B": (*start, 1800.0)}, chance.uniform(0, 2 * math.pi)
    for before, name in zip(ROUTE, ROUTE[1:]):
        marks[name] = beyond(marks[before], heading + chance.uniform(-1, 1), 300, 3000)
    for station, names in SHOTS.items():
        for name in names:
            marks[name] = beyond(marks[station], chance.uniform(0, 2 * math.pi), 20, 2500)
    return Survey(crs, marks, seed=seed, **settings)


@pytest.mark.parametrize("zone", range(49, 57))
@pytest.mark.parametrize(
    ("easting", "n_value", "method"), [(215_000, -30, 2), (500_000, 20, 0), (790_000, 70, 1)]
)
def test_every_zone_and_its_edges(run, write, zone, easting, n_value, method):
    northing = 5_300_000 + (zone - 49) * 480_000
    survey = mountains(f"EPSG:78{zone}", (easting, northing), zone + easting, n_value=n_value)
    rows = survey.observe(traverse_setups(ROUTE, SHOTS))

    outcome = run("traverse", **parameters_of(write, survey, rows, "BSEF"), METHOD=method)

    assert_true(outcome, survey, survey.marks)
    assert outcome["LINEAR_MISCLOSE"] < 0.0005


@pytest.mark.parametrize("seed", range(3))
def test_deflection_of_the_vertical_and_a_sloping_geoid(run, write, seed):
    survey = mountains("EPSG:7855", (620_000, 5_970_000), seed, n_value=15, xi=-12, eta=9)
    rows = survey.observe(traverse_setups(ROUTE, SHOTS))
    control = write("geoid.csv", as_csv(survey.control(["B", "S", "E", "F"], geoid=True)))

    outcome = run(
        "traverse", **parameters_of(write, survey, rows, "B") | {"CONTROL_FILE": control}, METHOD=2
    )

    assert_true(outcome, survey, survey.marks)


@pytest.mark.parametrize(
    ("crs", "latitude", "longitude"),
    [
        ("EPSG:2193", -43.6, 170.1),
        ("EPSG:3308", -36.4, 148.3),
        ("EPSG:20255", -36.4, 148.3),
        ("EPSG:32632", 46.5, 8.0),
    ],
)
def test_other_conformal_grids(run, write, crs, latitude, longitude):
    survey = mountains(crs, pyproj.Proj(crs)(longitude, latitude), 5, n_value=12)
    rows = survey.observe(traverse_setups(ROUTE, SHOTS))

    outcome = run("traverse", **parameters_of(write, survey, rows, "BSEF"), METHOD=2)

    assert_true(outcome, survey, survey.marks)


def test_a_grid_in_feet_keeps_its_unit(run, write):
    foot, crs = 1200 / 3937, "EPSG:2232"
    survey = mountains("EPSG:26954", pyproj.Proj("EPSG:26954")(-105.5, 39.5), 2, n_value=-15)
    rows = survey.observe(traverse_setups(ROUTE, SHOTS))
    to_feet = pyproj.Transformer.from_crs(survey.crs, crs, always_xy=True).transform
    in_feet = Survey(
        crs,
        {name: (*to_feet(*mark[:2]), mark[2] / foot) for name, mark in survey.marks.items()},
        -15,
    )

    outcome = run("traverse", **parameters_of(write, in_feet, rows, "BSEF"), METHOD=2)

    assert_true(outcome, in_feet, in_feet.marks, 0.0005 / foot)


def test_ellipsoidal_heights_need_no_n(run, write):
    survey = mountains("EPSG:7855", (300_000, 5_900_000), 4)
    parameters = parameters_of(write, survey, survey.observe(traverse_setups(ROUTE, SHOTS)), "BSEF")

    outcome = run("traverse", **parameters | {"N_VALUE": None}, HEIGHT_TYPE=1, METHOD=2)

    assert_true(outcome, survey, survey.marks)
    assert not outcome.warnings


def test_with_no_n_it_says_what_that_costs(run, write):
    survey = mountains("EPSG:7855", (300_000, 5_900_000), 4, n_value=64)
    parameters = parameters_of(write, survey, survey.observe(traverse_setups(ROUTE)), "BSEF")

    outcome = run("traverse", **parameters | {"N_VALUE": None}, METHOD=2)

    straight = math.dist(survey.marks["S"][:2], survey.marks["E"][:2])
    assert outcome["LINEAR_MISCLOSE"] / straight == near(10e-6, 0.1e-6)
    assert "Each 6.4 m of true N puts distances out by 1 ppm" in outcome.warnings
    assert "Each 6.4 m of true N" in outcome.report


@pytest.mark.parametrize("reset_circle", [False, True])
@pytest.mark.parametrize(("rounds", "faces"), [(1, (1,)), (1, (2,)), (3, (1,)), (4, (1, 2))])
def test_any_number_of_rounds_on_one_face_or_both(run, write, rounds, faces, reset_circle):
    survey = site()
    rows = survey.observe(traverse_setups(LINK, SIDE_SHOTS), rounds, faces, reset_circle)

    outcome = run("traverse", **parameters_of(write, survey, rows, KNOWN), METHOD=2)

    assert_true(outcome, survey, survey.marks)
    assert not outcome.warnings


def test_collimation_and_index_error_are_reported_and_taken_from_single_face_shots(run, write):
    survey = site(collimation=24, index_error=-17)
    rows = survey.observe(traverse_setups(LINK, SIDE_SHOTS))
    rows = [row for row in rows if row["target"] in LINK or row["zenith_deg"] < 180]

    outcome = run("traverse", **parameters_of(write, survey, rows, KNOWN))

    assert_true(outcome, survey, survey.marks)
    assert '+24.0" -17.0"' in outcome.report


def test_horizontal_distances_are_reduced_at_the_height_of_the_control(run, write):
    level = {name: (*mark[:2], 860.0) for name, mark in sample_job.TRUTH.items()}
    survey = Survey(sample_job.CRS, level, n_value=25)
    rows = [
        {key: row[key] for key in ("station", "target", "hz_deg")}
        | {"horizontal_distance": row["slope_distance"] * math.sin(math.radians(row["zenith_deg"]))}
        for row in survey.observe(traverse_setups(LINK, SIDE_SHOTS), faces=(1,))
    ]

    outcome = run("traverse", **parameters_of(write, survey, rows, KNOWN), METHOD=2)

    for name, point in (outcome.named("STATIONS") | outcome.named("SIDE_SHOTS")).items():
        assert (point["easting"], point["northing"]) == near(level[name][:2], 0.0005)
    assert outcome.named("STATIONS")["T2"]["height"] is None
    assert "as if measured at 860.0 m" in outcome.log


def test_control_with_no_heights_warns_until_the_height_of_the_site_is_given(run, write):
    survey = site()
    parameters = parameters_of(write, survey, survey.observe(traverse_setups(LINK)), KNOWN)
    flat = [row | {"height": None} for row in survey.control(KNOWN)]
    parameters["CONTROL_FILE"] = write("flat.csv", as_csv(flat))

    without, given = run("traverse", **parameters), run("traverse", **parameters, HEIGHT=862)

    assert "reduced as if measured at height 0" in without.warnings
    assert without["LINEAR_MISCLOSE"] == near(323 * 862 / 6_371_000, 0.001)
    assert given["LINEAR_MISCLOSE"] < 0.0005
    assert not given.warnings


def test_reciprocal_zeniths_cancel_an_unknown_refraction(run, write):
    survey = mountains("EPSG:7855", (400_000, 6_000_000), 7, refraction=-0.05)
    gentle = {name: (*mark[:2], 500 + (mark[2] - 1800) / 20) for name, mark in survey.marks.items()}
    survey = Survey(survey.crs, gentle, refraction=-0.05)
    rows = survey.observe(traverse_setups(ROUTE))

    outcome = run("traverse", **parameters_of(write, survey, rows, "BSEF"), METHOD=2)

    assert_true(outcome, survey, ROUTE)


def test_the_sample_job_is_within_its_noise_of_the_truth(run):
    for book in (sample_job.FIELD_BOOK, sample_job.GSI):
        outcome = run(
            "traverse", FIELD_BOOK=book, CONTROL_FILE=sample_job.CONTROL, CRS=sample_job.CRS
        )

        assert_true(outcome, site(), sample_job.TRUTH, 0.003)
        assert outcome["PASSED"] is True
        assert not outcome.warnings
