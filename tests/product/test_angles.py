"""Reading and writing angles, which every tool shares."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from survey_tools.core import AngleFormat, SurveyError, format_angle, format_bearing, parse_angle
from survey_tools.core.angles import mean_direction, wrap_180, wrap_360
from tests.support import dms, near

ANGLE = dms(47, 51, 50)
angles = st.floats(-720, 720)


@pytest.mark.parametrize("angle_format", AngleFormat)
@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        *(
            (each, ANGLE)
            for each in (
                "47°51'50\"",
                "47 51 50",
                "47-51-50",
                "47:51:50",
                "47d51m50s",
                "47º 51’ 50”",
            )
        ),
        ("N47°51'E", dms(47, 51)),
        ("S 47 51 50 W", 180 + ANGLE),
        ("N47°51'50\"W", 360 - ANGLE),
        ("47.8639°", 47.8639),
        ("53.18g", 47.862),
        ("-0 03 30", -dms(0, 3, 30)),
        ("47 51 50,5", dms(47, 51, 50.5)),
    ],
)
def test_an_angle_that_speaks_for_itself_is_the_same_in_any_format(text, degrees, angle_format):
    assert parse_angle(text, angle_format) == near(degrees, 1e-12)


@pytest.mark.parametrize(
    ("angle_format", "degrees"),
    [(AngleFormat.PACKED_DMS, ANGLE), (AngleFormat.DEGREES, 47.515), (AngleFormat.GON, 42.7635)],
)
def test_a_bare_decimal_takes_the_format_given(angle_format, degrees):
    assert parse_angle("47.5150", angle_format) == near(degrees, 1e-12)


def test_a_bare_decimal_is_otherwise_refused_with_the_readings_that_it_could_have():
    with pytest.raises(
        SurveyError,
        match=r"47°51'50\" as D.MMSS, or 47°30'54\" as decimal degrees, or 42°45'49\" as gon",
    ):
        parse_angle("47.5150")


@pytest.mark.parametrize(
    "text", ["", "north", "47 60 00", "47 51 60", "47.5 30", "N91E", "47-", "nan", "1e2"]
)
def test_what_is_not_an_angle_is_refused(text):
    with pytest.raises(SurveyError):
        parse_angle(text, AngleFormat.DEGREES)


@given(angles, st.sampled_from([0.01, 1, 5, 60]))
def test_what_is_written_reads_back_within_half_its_rounding(angle, rounding):
    allowance = dms(0, 0, rounding / 2 + 1e-5)

    assert parse_angle(format_angle(angle, rounding)) == near(angle, allowance)
    bearing = parse_angle(format_bearing(angle, rounding))
    assert 0 <= bearing < 360
    assert wrap_180(bearing - angle) == near(0, allowance)


@given(st.one_of(angles, st.sampled_from([-0.0, -1e-300, -1e-15, 180.0, -180.0, 360.0])))
def test_wrapping_stays_in_its_range(angle):
    assert 0 <= wrap_360(angle) < 360
    assert -180 <= wrap_180(angle) < 180


def test_directions_are_meaned_across_north():
    assert mean_direction([359, 3]) == near(1, 1e-12)
