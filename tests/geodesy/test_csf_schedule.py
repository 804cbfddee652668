import pytest
from qgis.core import QgsProcessingException

from tests.geodesy import case_studies
from tests.support import dms, near
from tests.support.layers import make_layer, point_layer

MGA = "EPSG:7855"
PM55644 = {"name": "PM55644", "easting": 222007.144, "northing": 6287455.333, "height": 887.296}


def site(*heights, crs=MGA, northing=6305000, **attributes):
    rows = [
        {"name": f"M{index}", "easting": 683000, "northing": northing + index, "height": height}
        for index, height in enumerate(heights)
    ]
    return point_layer([row | attributes for row in rows], crs)


@pytest.mark.parametrize(
    ("formula", "expected", "tolerance"),
    [
        (1, [0.99961532, 0.99961705, 0.99972790, 0.99973019], 0.02e-6),
        (0, [0.99961536, 0.99961710, 0.99972797, 0.99973026], 0.005e-6),
    ],
)
def test_published_factors_at_points(run, formula, expected, tolerance):
    layer = point_layer(case_studies.AUSPOS[:2] + case_studies.NRTK[:2], case_studies.CRS)

    rows = run("csfschedule", INPUT=layer, FORMULA=formula).rows("OUTPUT")

    assert [row["csf"] for row in rows] == near(expected, tolerance)
    for row in rows:
        assert row["point_scale_factor"] * row["height_factor"] == near(row["csf"], 1e-15)


@pytest.mark.parametrize(
    ("formula", "csf", "tolerance"), [(1, 1.000409, 5e-7), (0, 1.00040946, 5e-9)]
)
def test_the_scims_report_for_pm55644(run, formula, csf, tolerance):
    layer = point_layer([PM55644], "EPSG:28356")

    outcome = run("csfschedule", INPUT=layer, N_VALUE=25.798, FORMULA=formula)

    (row,) = outcome.rows("OUTPUT")
    assert (row["csf"], outcome["CSF"]) == near((csf, csf), tolerance)
    assert row["convergence_deg"] == near(-dms(1, 39, 13.17), 0.005 / 3600)
    assert row["convergence"] == "-1°39'13.17\""


@pytest.mark.parametrize("formula", [0, 1])
@pytest.mark.parametrize(
    ("marks", "date", "figure"),
    [
        (
            case_studies.AUSPOS,
            "17-10-2017",
            "PM#1 556 935.957 6 728 431.135 D N/A AUSPOS PLACED "
            "PM#2 558 219.393 6 732 962.691 D N/A AUSPOS PLACED "
            "PM#3 556 764.897 6 733 601.494 D N/A CADASTRAL TRAVERSE FOUND "
            "DATE OF GNSS COORDINATES: 17-10-2017 MGA ZONE: 55 MGA DATUM: GDA94 "
            "COMBINED SCALE FACTOR: 0.999616",
        ),
        (
            case_studies.NRTK,
            "18-12-2017",
            'RM GIP "A" 625 526.045 6 232 157.627 D N/A CORS-NRTK FOUND '
            'RM GIP "B" 625 700.414 6 233 177.358 D N/A CORS-NRTK FOUND '
            "PM#1 626 134.283 6 232 015.877 D N/A CORS-NRTK PLACED "
            "PM#2 626 558.713 6 233 027.473 D N/A CORS-NRTK PLACED "
            "DATE OF GNSS COORDINATES: 18-12-2017 MGA ZONE: 55 MGA DATUM: GDA94 "
            "COMBINED SCALE FACTOR: 0.999729",
        ),
    ],
    ids=["figure 36", "figure 42"],
)
def test_the_case_studies_coordinate_schedules(run, marks, date, figure, formula):
    layer = point_layer(marks, case_studies.CRS)

    outcome = run("csfschedule", INPUT=layer, DATE=date, FORMULA=formula)

    assert f"MARK EASTING NORTHING CLASS ORDER METHOD STATE {figure}" in outcome.report
    columns = ("name", "easting", "northing", "class", "order", "method", "state")
    rows = outcome.rows("SCHEDULE")
    assert figure.startswith(" ".join(row[column] for row in rows for column in columns))
    assert {(row["date"], row["zone"], row["datum"], row["csf"]) for row in rows} == {
        (date, "55", "GDA94", figure[-8:])
    }
    assert outcome["PASSED"] is True


def test_the_survey_may_adopt_the_csf_of_its_datum_line(run):
    hill = case_studies.AUSPOS[2] | {"height": 170.0, "n_value": 28.9}
    layer = point_layer([*case_studies.AUSPOS[:2], hill], case_studies.CRS)

    outcome = run(
        "csfschedule", INPUT=layer, DATUM_FROM="PM#1", DATUM_TO="PM#2", FORMULA=1, LINE_CSF=1
    )

    assert outcome["CSF"] == near(0.99961619, 0.02e-6)
    assert "that of the line PM#1 to PM#2" in outcome.report


def test_one_csf_cannot_serve_a_steep_site(run):
    """Each 6.37 m of height is 1 ppm."""
    layer = site(100.0, 100.0, 100.0, 227.4)

    outcome = run("csfschedule", INPUT=layer, HEIGHT_TYPE=1)

    assert outcome["SPREAD_PPM"] == near(20, 0.01)
    assert [row["departure_ppm"] for row in outcome.rows("OUTPUT")] == near([5, 5, 5, -15], 0.01)
    assert outcome["PASSED"] is False
    assert "One CSF cannot serve the site: at M3" in outcome.warnings
    assert run("csfschedule", INPUT=layer, HEIGHT_TYPE=1, TOLERANCE_PPM=16)["PASSED"] is True


def test_the_scims_formula_is_questioned_far_from_new_south_wales(run):
    outcome = run("csfschedule", INPUT=site(10.0, northing=8_600_000), N_VALUE=70, FORMULA=1)

    assert "changes the sixth decimal" in outcome.warnings


def test_positional_uncertainty_takes_the_place_of_order_and_dates_come_from_the_marks(run):
    layer = site(860.0, Class="B", PU=0.02, Method="SCIMS", Status="Found", date="2026-03-12")

    outcome = run("csfschedule", INPUT=layer, N_VALUE=25)

    assert "CLASS PU METHOD STATE M0 683 000.000 6 305 000.000 B 0.02 SCIMS Found" in outcome.report
    assert "DATE OF COORDINATES: 12-03-2026 MGA ZONE: 55 MGA DATUM: GDA2020" in outcome.report
    assert outcome.rows("OUTPUT")[0]["Status"] == "Found"


def test_columns_can_be_chosen(run):
    layer = site(862.48, 861.9298723, note="<i>bolt</i>", zone=55, state="Found")

    outcome = run("csfschedule", INPUT=layer, N_VALUE=25, COLUMNS=["note", "height", "zone"])

    assert (
        "NORTHING NOTE HEIGHT ZONE M0 683 000.000 6 305 000.000 <i>bolt</i> 862.480 55"
        in outcome.report
    )
    assert outcome["SCHEDULE"].fields().names() == [
        *("name", "easting", "northing", "note", "height", "mark_zone"),
        *("date", "zone", "datum", "csf"),
    ]
    assert outcome.rows("SCHEDULE")[1]["height"] == "861.930"


@pytest.mark.parametrize("height_type", [0, 1])
def test_an_auspos_table_has_both_heights_and_so_needs_no_n(run, height_type):
    """Figure 30 of Hine & Gardner 2018."""
    row = {"Station": "0402", "East": 556935.957, "North": 6728431.135, "Zone": 55}
    table = make_layer("None", [row | {"Ellipsoidal_Height": 156.924, "Derived_AHD": 128.106}])

    outcome = run("csfschedule", INPUT=table, CRS=case_studies.CRS, HEIGHT_TYPE=height_type)

    assert outcome["CSF"] == near(0.99961536, 5e-9)


@pytest.mark.parametrize(
    ("layer", "parameters", "message"),
    [
        (lambda: site(860.0), {}, "AHD and there is no N.*sixth decimal"),
        (lambda: site(860.0, crs="EPSG:32755"), {"FORMULA": 1, "N_VALUE": 25}, "only on MGA"),
        (lambda: site(860.0, crs="EPSG:20255"), {"FORMULA": 1, "N_VALUE": 25}, "only on MGA"),
        (lambda: site(860.0, crs=None), {"N_VALUE": 25}, "has no CRS"),
        (lambda: site(None), {"N_VALUE": 25}, "No mark has a height"),
        (lambda: site(10860.0), {"N_VALUE": 25}, "feature 1: 10860.000 m .* mine's RL"),
        (lambda: site(860.0), {"N_VALUE": 25, "DATUM_FROM": "M0"}, "DATUM_TO"),
        (lambda: site(860.0), {"N_VALUE": 25, "COLUMNS": ["absent"]}, "no field 'absent'"),
        (
            lambda: point_layer([{"easting": 683000, "northing": 6305000, "AHD": 860.0}], MGA),
            {"HEIGHT_TYPE": 1},
            "their column is 'AHD'",
        ),
    ],
)
def test_what_would_give_a_wrong_csf_is_refused(run, layer, parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("csfschedule", INPUT=layer(), **parameters)
