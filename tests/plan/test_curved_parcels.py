"""Arcs that a neighbour cuts, and the rarer ways in which LandXML writes a curve or a hole."""

import math

import pytest
from qgis.core import QgsProcessingException

from tests.plan.lots import lot_layer
from tests.support import near


def test_an_arc_is_cut_where_two_neighbours_meet_on_it(run):
    lots = lot_layer(
        "CurvePolygon(CompoundCurve(CircularString(0 25, 7 24, 25 0), (25 0, 0 0, 0 25)))",
        "CurvePolygon(CompoundCurve(CircularString(0 25, 7 24, 15 20), (15 20, 30 40, 0 40, 0 25)))",
        "CurvePolygon(CompoundCurve(CircularString(15 20, 24 7, 25 0), (25 0, 40 0, 30 40, 15 20)))",
    )

    outcome = run("lotdimensions", INPUT=lots)

    arcs = sorted(row["arc_length"] for row in outcome.rows("BOUNDARIES") if row["radius"])
    assert arcs == near([25 * math.atan2(3, 4), 25 * math.atan2(4, 3)], 1e-6)
    assert outcome["PASSED"] is True


def lines(*corners):
    return "".join(
        f"<Line><Start>{start}</Start><End>{end}</End></Line>"
        for start, end in zip(corners, corners[1:])
    )


def curve(attributes, start, end, centre=None):
    middle = f"<Center>{centre}</Center>" if centre else ""
    return f"<Curve {attributes}><Start>{start}</Start>{middle}<End>{end}</End></Curve>"


@pytest.fixture
def area_of(run, write):
    def area(geometry):
        text = (
            '<LandXML><Units><Metric linearUnit="meter" areaUnit="squareMeter"/></Units><Parcels>'
            f'<Parcel name="1" class="Lot" state="proposed"><CoordGeom>{geometry}</CoordGeom></Parcel>'
            "</Parcels></LandXML>"
        )
        lots = run("importparcels", INPUT=write("plan.xml", text))["LOTS"]
        return run("lotdimensions", INPUT=lots).rows("LOTS")[0]["grid_area"]

    return area


# Positions are northing, then easting.
@pytest.mark.parametrize(
    ("attributes", "quarters"),
    [('rot="cw" radius="10"', 1), ('rot="ccw" radius="10" length="47.124"', 3)],
)
def test_a_curve_with_a_radius_and_no_centre(area_of, attributes, quarters):
    sector = lines("0 10", "0 0", "10 0") + curve(attributes, "10 0", "0 10")

    assert area_of(sector) == near(quarters * 25 * math.pi, 1e-6)


def test_a_radius_too_short_for_its_ends_is_refused(area_of):
    with pytest.raises(QgsProcessingException, match=r"5\.000 m cannot join ends 14\.142 m apart"):
        area_of(lines("0 10", "0 0", "10 0") + curve('rot="cw" radius="5"', "10 0", "0 10"))


def test_a_full_circle_within_a_parcel_is_a_hole(area_of):
    square = lines("0 0", "50 0", "50 50", "0 50", "0 0")

    area = area_of(square + curve('rot="cw" radius="10"', "35 25", "35 25", "25 25"))

    assert area == near(2500 - 100 * math.pi, 1e-6)
