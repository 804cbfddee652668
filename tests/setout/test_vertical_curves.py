"""Published values are from Walker and Awange 2018, chapter 9, recomputed where it has misprints."""

import math

import pytest

from tests.setout.support import MM, assert_values, landxml, refused
from tests.support import near

CREST = {"CHAINAGE": 1400, "HEIGHT": 299, "GRADE_IN": 5, "GRADE_OUT": -3, "LENGTH": 200}
SAG = {"CHAINAGE": 1140, "HEIGHT": 125.536, "GRADE_IN": -4, "GRADE_OUT": 3.6}
BRIDGE = {"THROUGH_CHAINAGE": 1300, "THROUGH_HEIGHT": 124}
TWO_CURVES = "chainage,height,length\n0,10,\n22.5,10.45,15\n90,13.825,30\n120,13.825,"
SPECIAL = landxml(
    "",
    """<Profile><ProfAlign><PVI>0 100</PVI><CircCurve radius="500">100 90</CircCurve>
    <UnsymParaCurve lengthIn="40" lengthOut="80">300 110</UnsymParaCurve><PVI>400 108</PVI>
    </ProfAlign></Profile>""",
)


def heights_at(outcome, chainages):
    levels = {round(row["chainage"], 6): row["height"] for row in outcome.rows("LEVELS")}
    return [levels[chainage] for chainage in chainages]


@pytest.mark.parametrize("known", [{}, {"KNOWN_POINT": 1, "CHAINAGE": 1500, "HEIGHT": 304}])
def test_the_books_crest(run, known):
    outcome = run("verticalcurves", **CREST | known)

    assert_values(outcome.named("LEVELS")["HP1"], chainage=1525, height=302.125, grade=0)
    assert_values(outcome.named("LEVELS")["VIP1"], ordinate=-2, grade_height=304, grade=1)
    assert_values(outcome.named("CURVES")["VIP1"], mid_ordinate=2, k=25, turning_height=302.125)
    assert ">HP1</text>" in outcome.html


def test_the_books_sag(run):
    outcome = run("verticalcurves", **SAG, LENGTH=200)

    published = [
        124.812,
        124.240,
        123.820,
        123.552,
        123.436,
        123.472,
        123.660,
        124.000,
        124.492,
        125.136,
    ]
    assert heights_at(outcome, range(1160, 1341, 20)) == near(published, MM)
    assert_values(outcome.named("LEVELS")["LP1"], chainage=1245.263, height=123.431)
    assert outcome["LEAST_K"] == near(26.3, 0.05)


@pytest.mark.parametrize(
    "given",
    [
        SAG | BRIDGE,
        SAG | BRIDGE | {"KNOWN_POINT": 1, "CHAINAGE": 1240, "HEIGHT": 121.536},
        SAG
        | {
            "KNOWN_POINT": 1,
            "CHAINAGE": 1240,
            "HEIGHT": 121.536,
            "THROUGH_CHAINAGE": 1180,
            "THROUGH_HEIGHT": 124.240,
        },
        CREST | {"LENGTH": None, "THROUGH_CHAINAGE": 1525, "THROUGH_HEIGHT": 302.125},
    ],
)
def test_the_length_through_a_fixed_point(run, given):
    assert run("verticalcurves", **given)["CURVE_LENGTH"] == near(200, MM)


def test_the_books_profile_of_two_curves(run, write):
    outcome = run("verticalcurves", PROFILE_FILE=write("profile.csv", TWO_CURVES), INTERVAL=15)

    published = [10.300, 10.825, 11.575, 12.325, 13.075, 13.638, 13.825]
    assert heights_at(outcome, range(15, 106, 15)) == near(published, MM)


def test_a_fixed_point_refits_the_nearest_curve_of_a_profile(run, write):
    path = write("profile.csv", TWO_CURVES)

    outcome = run("verticalcurves", PROFILE_FILE=path, THROUGH_CHAINAGE=100, THROUGH_HEIGHT=13.7625)

    assert heights_at(outcome, [100]) == near([13.7625], 1e-9)
    assert [row["length"] for row in outcome.rows("CURVES")[1:3]] == near([15, 40], 1e-9)


@pytest.mark.parametrize(
    ("minimums", "verdicts"),
    [
        ({"MINIMUM_K": 5}, [True, True]),
        ({"MINIMUM_K": 5.5}, [False, True]),
        ({"MINIMUM_K": 7, "MINIMUM_SAG_K": 4}, [True, False]),
        ({}, [None, None]),
    ],
)
def test_k_is_held_against_the_minimum_for_its_kind(run, write, minimums, verdicts):
    outcome = run("verticalcurves", PROFILE_FILE=write("profile.csv", TWO_CURVES), **minimums)

    assert [row["passed"] for row in outcome.rows("CURVES")[1:3]] == verdicts
    assert outcome["PASSED"] is (all(verdicts) if minimums else None)
    assert ("K is under the minimum" in outcome.report) is (False in verdicts)


def test_grades_that_meet_with_no_curve_fail_any_minimum(run, write):
    path = write("profile.csv", "chainage,height\n0,0\n100,2\n200,0")

    outcome = run("verticalcurves", PROFILE_FILE=path, MINIMUM_K=1)

    assert (outcome["PASSED"], outcome["LEAST_K"]) == (False, 0)
    assert "meet with no curves" in outcome.warnings


def test_a_curve_may_be_given_by_its_k(run, write):
    path = write("profile.csv", "Station;RL;K\n1400;299;\n1500;304;25\n1600;301;")

    assert run("verticalcurves", PROFILE_FILE=path)["CURVE_LENGTH"] == near(200, 1e-9)


def test_circular_and_unsymmetrical_curves(run, write):
    outcome = run("verticalcurves", PROFILE_FILE=write("road.xml", SPECIAL))

    centre = 90 + 500 * math.hypot(1, 0.1)
    on_circle = [centre - math.sqrt(500**2 - run**2) for run in (-40, 0, 20)]
    assert heights_at(outcome, [60, 100, 120]) == near(on_circle, 1e-9)
    # The ordinate at the IP is A * l1 * l2 / (2 * (l1 + l2)), and falls off as the square each side.
    assert heights_at(outcome, [280, 300, 340]) == near([108 - 0.4, 110 - 1.6, 109.2 - 0.4], 1e-9)


def test_its_curves_serve_as_a_profile(run, write):
    first = run("verticalcurves", PROFILE_FILE=write("road.xml", SPECIAL))
    straight = write("ips.csv", "name,easting,northing\nA,0,0\nB,0,400")

    pegs = run("alignmentsetout", ALIGNMENT_FILE=straight, PROFILE=first["CURVES"]).rows("PEGS")

    chainages = [round(peg["chainage"], 6) for peg in pegs]
    assert [peg["height"] for peg in pegs] == near(heights_at(first, chainages), 1e-9)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({}, ["either a profile"]),
        (SAG, ["LENGTH", "fixed point"]),
        (CREST | {"HEIGHT": None}, ["HEIGHT"]),
        (CREST | BRIDGE, ["not both"]),
        (SAG | {"THROUGH_HEIGHT": 124}, ["THROUGH_CHAINAGE"]),
        (SAG | BRIDGE | {"THROUGH_HEIGHT": 119}, ["sag lies above", "119.136"]),
        (SAG | BRIDGE | {"THROUGH_HEIGHT": 128}, ["ends before"]),
        (SAG | BRIDGE | {"THROUGH_CHAINAGE": 1100}, ["greater chainage"]),
        (SAG | BRIDGE | {"GRADE_OUT": -4}, ["grades are the same"]),
        (CREST | {"INTERVAL": 1e-5}, ["over the limit"]),
    ],
)
def test_an_impossible_curve_is_refused(run, given, words):
    with refused(*words):
        run("verticalcurves", **given)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TWO_CURVES.replace(",30", ",130"), ["do not fit", "line 3", "line 4", "5.000 m more"]),
        (TWO_CURVES.replace("90,", "20,"), ["line 4", "order of chainage"]),
        (TWO_CURVES.replace(",30", ",-30"), ["line 4", "negative"]),
        (TWO_CURVES.replace("10.45", ""), ["line 3", "empty"]),
        (landxml(""), ["no design profile"]),
    ],
)
def test_a_bad_profile_is_refused_by_its_line(run, write, text, words):
    with refused(*words):
        run("verticalcurves", PROFILE_FILE=write("profile.txt", text))
