import math

import pytest
from qgis.core import QgsProcessingException

from tests.plan.sample_runs import PLAN
from tests.support import dms, near, shared

SAMPLE = (PLAN / "parcels.xml").read_text(encoding="utf-8")


def test_parcels_come_with_true_arcs_and_the_easting_first(run):
    outcome = run("importparcels", INPUT=PLAN / "parcels.xml")

    (lot,) = outcome.rows("LOTS")
    assert lot["area"] == near(1100 + 25 * math.pi, 1e-6)
    assert (lot["stated_area"], lot["agrees"]) == (1178, True)
    assert lot["geometry"].boundingBox().xMinimum() == near(683000, 1e-6)
    assert "CircularString" in lot["geometry"].asWkt()
    assert list(outcome.named("ADJOINING")) == ["20/DP100200", "R1"]
    assert list(outcome.named("PARCELS")) == ["21", "20/DP100200"]


def test_a_stated_arc_is_drawn_on_its_stated_radius(run):
    arc = run("importparcels", INPUT=PLAN / "parcels.xml").rows("OBSERVATIONS")[-1]

    assert arc["arc_length"] == 15.71
    assert arc["geometry"].length() == near(5 * math.pi, 1e-5)


def test_marks_have_their_own_names_and_stated_coordinates(run):
    marks = run("importparcels", INPUT=PLAN / "parcels.xml").named("MARKS")

    assert list(marks) == ["PM 105", "2"]
    mark = marks["PM 105"]
    assert (mark["grid_easting"], mark["grid_northing"]) == (682990.997, 6304988.004)
    assert (mark["class"], mark["order"], mark["state"]) == ("B", "2", "Found")


def test_a_wrong_bearing_is_listed(run):
    outcome = run("importparcels", INPUT=PLAN / "parcels.xml")

    (wrong,) = [row for row in outcome.rows("OBSERVATIONS") if not row["agrees"]]
    assert (wrong["from_name"], wrong["to_name"]) == ("2", "3")
    assert wrong["bearing_difference_sec"] == near(3600, 1e-6)
    assert wrong["offset"] == near(0.524, 0.0005)
    assert "2 to 3" in outcome.warnings
    assert not outcome["PASSED"]


@pytest.mark.parametrize(
    ("stated", "changed", "passed"),
    [
        ("", "", True),
        ('"40.000"', '"40.020"', False),
        ('"15.710"', '"15.810"', False),
        ('area="1178"', 'area="1187"', False),
    ],
)
def test_each_kind_of_stated_figure_is_checked(run, write, stated, changed, passed):
    text = SAMPLE.replace("91.0000", "90.0000").replace(stated, changed)

    assert run("importparcels", INPUT=write("plan.xml", text))["PASSED"] is passed


def test_a_line_written_backwards_still_closes(run, write):
    text = SAMPLE.replace('"2"/><End pntRef="3"', '"3"/><End pntRef="2"')

    (lot,) = run("importparcels", INPUT=write("plan.xml", text)).rows("LOTS")

    assert lot["area"] == near(1100 + 25 * math.pi, 1e-6)


def test_local_coordinates_given_a_grid_are_warned_of(run):
    outcome = run("importparcels", INPUT=PLAN / "parcels.xml", CRS="EPSG:28355")

    assert "its coordinates are local" in outcome.warnings
    assert outcome["LOTS"].crs().authid() == "EPSG:28355"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<LandXML ", '<!DOCTYPE x [<!ENTITY e SYSTEM "other.txt">]><LandXML ', "XML entities"),
        ('<End pntRef="8"', '<End pntRef="80"', r"line \d+: there is no point '80'"),
        ('targetSetupID="S-2"', 'targetSetupID="S-7"', "no instrument set-up 'S-7'"),
        ("CoordGeom", "Other", "no parcels with an outline"),
        ("</LandXML>", "", "the XML is broken"),
    ],
)
def test_a_bad_file_is_refused(run, write, old, new, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("importparcels", INPUT=write("plan.xml", SAMPLE.replace(old, new)))


@pytest.mark.parametrize(
    ("file", "parcels", "lines", "area", "allowance"),
    [("DP1178630p_V2", 24, 23, 401.19, 0.005), ("DP1189041p_V6", 92, 84, 8574, 1)],
)
def test_real_eplan_files(run, file, parcels, lines, area, allowance):
    outcome = run("importparcels", INPUT=shared(f"data/fieldbooks/landxml-eplan/{file}.xml"))

    assert outcome["LOTS"].featureCount() + outcome["ADJOINING"].featureCount() == parcels
    assert outcome["OBSERVATIONS"].featureCount() == lines
    assert outcome.rows("LOTS")[0]["area"] == near(area, allowance)


def test_the_real_bearing_that_is_a_degree_out_is_found(run):
    outcome = run("importparcels", INPUT=shared("data/fieldbooks/landxml-eplan/DP1189041p_V6.xml"))

    lines = outcome.rows("OBSERVATIONS")
    worst = max(lines, key=lambda row: abs(row["bearing_difference_sec"]))
    assert worst["bearing_difference_sec"] == near(3600, 120)
    assert not worst["agrees"]
    assert (lines[0]["bearing_deg"], lines[0]["distance"]) == near((dms(99, 46), 27.91), 1e-9)
