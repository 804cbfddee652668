"""Ground coordinates are never scaled a second time, though the site's CSF is typed in again."""

import pytest

from tests.support import near
from tests.support.layers import point_layer

CSF = 0.9995
SQUARE = {"A": (0, 0), "B": (0, 100), "C": (100, 100), "D": (100, 0)}


@pytest.fixture
def ground(run):
    """A level square of 100 m on the ground, 2 m above a base of 600 m."""
    marks = [
        {
            "name": name,
            "easting": 500_000 + east * CSF,
            "northing": 6_200_000 + north * CSF,
            "height": 602.0,
        }
        for name, (east, north) in SQUARE.items()
    ]
    return run("gridtoground", INPUT=point_layer(marks, "EPSG:7855"), CSF=CSF, ORIGIN="A")["OUTPUT"]


def test_radial_set_out(run, ground):
    outcome = run("radialsetout", INPUT=ground, STATION="A", BACKSIGHT="B", CSF=CSF)

    assert outcome.named("OUTPUT")["D"]["ground_distance"] == near(100, 0.0001)
    assert "is not applied again" in outcome.warnings


def test_a_volume(run, ground):
    assert run("volume", INPUT=ground, BASE=0, LEVEL=600, CSF=CSF)["CUT_VOLUME"] == near(
        20_000, 0.01
    )


def test_the_datum_line(run, ground):
    outcome = run("datumline", INPUT=ground, DATUM_FROM="A", DATUM_TO="B", CSF=CSF)

    assert outcome["GROUND_DISTANCE"] == near(100, 0.0001)


def test_a_curves_chords(run, ground):
    outcome = run(
        "curvesetout",
        POINT="500000,6200000",
        CRS=ground.crs(),
        BEARING="0",
        DEFLECTION="60",
        RADIUS=100,
        INTERVAL=1000,
        CSF=CSF,
    )

    assert outcome.named("PEGS")["CT1"]["check_chord"] == near(100, 0.0001)


def test_an_intersection(run, ground):
    points = {"FIRST_POINT": "500000,6200000", "SECOND_POINT": "500100,6200000"}

    outcome = run(
        "intersection", **points, FIRST_DISTANCE=130, SECOND_DISTANCE=130, CRS=ground.crs(), CSF=CSF
    )

    assert abs(outcome["NORTHING"] - 6_200_000) == near(120, 0.0001)
