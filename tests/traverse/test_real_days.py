"""Real surveys, from the instrument's file as it came."""

import pytest

from tests.support import near, shared
from tests.traverse.jobs import route_of


@pytest.mark.parametrize("route", [None, "8-9-10-11-6-7"])
def test_a_leica_control_survey(run, route):
    outcome = run("traverse", FIELD_BOOK=shared("data/fieldbooks/gsi16/ST0618HZ.gsi"), ROUTE=route)

    assert route_of(outcome) == ["8", "9", "10", "11", "6", "7", "8"]
    assert sum(leg["ground_distance"] for leg in outcome.rows("LEGS")) == near(429.45, 0.005)
    assert outcome["ANGULAR_MISCLOSE"] == near(0.8, 0.05)
    assert outcome["LINEAR_MISCLOSE"] == near(0.0004, 0.00005)
    assert outcome["PASSED"] is True


@pytest.mark.parametrize("same_marks", [None, "1087 = 103, 1093 = 104"])
def test_nineteen_stations_in_us_feet_that_close_under_other_names(run, same_marks):
    outcome = run(
        "traverse", FIELD_BOOK=shared("data/fieldbooks/rw5/Trav_19leg.rw5"), SAME_MARKS=same_marks
    )

    assert route_of(outcome) == [*map(str, range(104, 122)), "103"]
    assert outcome["PASSED"] is True


def test_the_unadjusted_closing_station_is_where_the_instrument_put_it(run):
    route = ",".join(["103", *map(str, range(104, 122)), "1087"])

    outcome = run(
        "traverse", FIELD_BOOK=shared("data/fieldbooks/rw5/Trav_19leg.rw5"), ROUTE=route, METHOD=2
    )

    end, foot = outcome.named("STATIONS")["1087"], 1200 / 3937
    assert (end["easting"], end["northing"]) == near(
        (19999.95461 * foot, 50000.00606 * foot), 0.003
    )


@pytest.mark.parametrize(
    ("day", "stations"), [(1, {"1", "2", "3", "4"}), (2, {"3", "4", "5", "6", "7", "8", "99"})]
)
def test_a_trimble_day(run, day, stations):
    outcome = run("traverse", FIELD_BOOK=shared(f"data/fieldbooks/jobxml/APT_day{day}.jxl"))

    assert set(route_of(outcome)) == stations
    assert outcome["PASSED"] is True
