"""A reading that disagrees is flagged, and never averaged in."""

import pytest

from tests.support import dms, near
from tests.support.simulation import traverse_setups
from tests.traverse.jobs import KNOWN, LINK, assert_true, parameters_of, site


def spoil(rows, station, target, field, amount, which=slice(1)):
    for row in [row for row in rows if (row["station"], row["target"]) == (station, target)][which]:
        row[field] += amount
    return rows


@pytest.mark.parametrize("reset_circle", [False, True])
@pytest.mark.parametrize("which", [0, 2, 5])
@pytest.mark.parametrize(
    ("target", "field", "amount", "words"),
    [
        ("T3", "hz_deg", 0.05, "direction from T2 to T3"),
        ("T1", "hz_deg", 0.05, "direction from T2 to T1"),
        ("T3", "zenith_deg", 0.1, "zenith from T2 to T3"),
        ("T3", "slope_distance", 1.0, "distance from T2 to T3"),
    ],
)
def test_one_wrong_reading_among_three_rounds(
    run, write, target, field, amount, words, which, reset_circle
):
    survey = site()
    rows = survey.observe(traverse_setups(LINK), rounds=3, reset_circle=reset_circle)
    spoil(rows, "T2", target, field, amount, slice(which, which + 1))

    outcome = run("traverse", **parameters_of(write, survey, rows, KNOWN), METHOD=2)

    assert_true(outcome, survey, LINK)
    assert words in outcome.warnings
    assert "It is set aside" in outcome.report
    assert outcome["PASSED"] is True


def test_the_reverse_distance_shows_which_of_two_faces_is_wrong(run, write):
    survey = site()
    rows = spoil(survey.observe(traverse_setups(LINK)), "T2", "T3", "slope_distance", 0.03)

    outcome = run("traverse", **parameters_of(write, survey, rows, KNOWN), METHOD=2)

    assert_true(outcome, survey, LINK)
    assert "by +0.030 m. It is set aside" in outcome.warnings


def test_two_ways_of_a_leg_that_disagree_fail_the_job(run, write):
    survey = site()
    rows = spoil(
        survey.observe(traverse_setups(LINK)), "T3", "T2", "slope_distance", 0.03, slice(2)
    )

    outcome = run("traverse", **parameters_of(write, survey, rows, KNOWN))

    assert "Nothing shows which is right" in outcome.warnings
    assert outcome["PASSED"] is False


def test_a_wrong_target_height_shows_between_the_two_ways_of_a_leg(run, write):
    survey = site()
    rows = spoil(survey.observe(traverse_setups(LINK)), "T3", "T2", "target_height", 0.3, slice(2))

    outcome = run("traverse", **parameters_of(write, survey, rows, KNOWN), METHOD=2)

    assert "The height difference from T3 to T2" in outcome.warnings
    assert_true(outcome, survey, LINK)


def test_a_repeated_set_up_is_meaned_by_its_readings(run, write):
    survey = site()
    rows = survey.observe(traverse_setups(LINK), rounds=3)
    again = spoil(
        survey.observe([("T2", ["T1", "T3"])]), "T2", "T3", "hz_deg", dms(0, 0, 12), slice(2)
    )

    outcome = run("traverse", **parameters_of(write, survey, rows + again, KNOWN))

    assert outcome["ANGULAR_MISCLOSE"] == near(-3, 0.01)


def test_a_repeated_set_up_that_disagrees_is_outvoted(run, write):
    survey = site()
    again = spoil(survey.observe([("T2", ["T1", "T3"])]), "T2", "T3", "hz_deg", 0.1, slice(2))
    rows = survey.observe(traverse_setups(LINK), rounds=2)

    outcome = run("traverse", **parameters_of(write, survey, again + rows, KNOWN))

    assert outcome["ANGULAR_MISCLOSE"] == near(0, 0.01)
    assert "The angle from T2 to T3" in outcome.warnings


def test_a_pointing_not_in_use_is_dropped(run, write):
    survey = site()
    rows = [row | {"use": "true"} for row in survey.observe(traverse_setups(LINK))]
    rows.insert(9, rows[9] | {"hz_deg": 12.0, "slope_distance": 5.0, "use": "false"})

    outcome = run("traverse", **parameters_of(write, survey, rows, KNOWN))

    assert not outcome.warnings
    assert "'use' is false for 1 pointing" in outcome.log
