"""Point files, as 'Import points' and as control, and the strings that their codes make."""

import pytest
from qgis.core import QgsProcessingException

from tests.fieldbook.books import assert_has
from tests.fieldbook.instruments import SAMPLES, SDR33_SET_UP, lines
from tests.support import EXAMPLES, near, sample_job
from tests.support.layers import make_layer, render

PENZD, PNEZD, ENZD, NEZD = 1, 2, 3, 4
MGA = {"CRS": sample_job.CRS}


@pytest.fixture
def imported(run, write):
    return lambda *texts, **more: run(
        "importpoints", INPUT=write("points.txt", lines(*texts)), **more
    )


@pytest.mark.parametrize(
    "text",
    [
        "007,682948.317,6305196.742,869.215,TOP KB",
        "007,6305196.742,682948.317,869.215,TOP KB",
        "Job 24/117\n\n007 6305196.742 682948.317 869.215 TOP KB",
        "007    682948.317   6305196.742   869.215   TOP KB",
        "007;682 948,317;6 305 196,742;869,215;TOP KB",
        "007\t6305196,742\t682948,317\t869,215\tTOP KB",
        '"007","6305196.742","682948.317","869.215","TOP KB",',
        "Point,North,East,Elev,Description\n007,6305196.742,682948.317,869.215,TOP KB",
        "Pkt,Hoch,Rechts,Höhe,Art\n007,6305196.742,682948.317,869.215,TOP KB",
        "Mark,MGA2020 Easting,Northing (MGA2020),RL (mAHD),Code\n007,682948.317,6305196.742,869.215,TOP KB",
    ],
)
def test_the_header_or_the_crs_gives_the_order(imported, text):
    result = imported(text, **MGA)

    (row,) = result.rows("OUTPUT")
    assert_has(
        row, name="007", easting=682948.317, northing=6305196.742, height=869.215, code="TOP KB"
    )
    assert row["geometry"].asWkt(3).replace(" ", "") == "PointZ(682948.3176305196.742869.215)"
    assert result["OUTPUT"].crs().authid() == sample_job.CRS


def test_points_without_names_take_their_lines(imported):
    rows = imported("6305196.742 682948.317 869.215", "6305061.208 683031.466 862.480", **MGA).rows(
        "OUTPUT"
    )

    assert_has(rows[1], name="2", easting=683031.466, northing=6305061.208, height=862.48)


@pytest.mark.parametrize(
    ("line", "crs", "reason"),
    [
        ("1,1000.000,5000.000,100.000", None, "there is no CRS"),
        ("1,450000.000,550000.000,10.000", "EPSG:32648", "in more than one order"),
        ("1,1000.000,5000.000,100.000", sample_job.CRS, "in no order"),
    ],
)
def test_an_order_that_cannot_be_told_is_asked_for(imported, line, crs, reason):
    with pytest.raises(QgsProcessingException, match=f"{reason}.*COLUMN_ORDER"):
        imported(line, CRS=crs)


@pytest.mark.parametrize(
    ("order", "expected"), [(PENZD, (2, 3)), (PNEZD, (3, 2)), (ENZD, (1, 2)), (NEZD, (2, 1))]
)
def test_the_order_can_be_chosen(imported, order, expected):
    (row,) = imported("1,2.0,3.0,4.0", COLUMN_ORDER=order).rows("OUTPUT")

    assert (row["easting"], row["northing"]) == expected


@pytest.mark.parametrize(
    ("text", "order", "message"),
    [
        ("1,6305196.742,682948.317", PENZD, "look swapped"),
        ("name,E,N\n1,6305196.742,682948.317", 0, "look swapped"),
        ("name,X,Y\n1,6305196.742,682948.317", PNEZD, "not the order PNEZD"),
        ("1,682948,317,6305196,742,869,215,PM", PENZD, "line 1 has 8 cells"),
        ("1,682948.317,6305196.742\n2,68294B.317,6305196.742", 0, "line 2, column 'easting'"),
        (
            "1,68294B.317,6305196.742,869.215\n2,682948.317,6305196.742",
            0,
            "line 1, column 'easting'",
        ),
        ("Dear Sir,\nthe marks are attached.", 0, "not a file of points"),
    ],
)
def test_a_wrong_order_or_a_bad_row_is_refused(imported, text, order, message):
    with pytest.raises(QgsProcessingException, match=message):
        imported(text, COLUMN_ORDER=order, **MGA)


def test_a_missing_height_is_null_and_never_zero(imported):
    result = imported(
        "1,1.5,2.5,,A", "2,1.5,3.5,?,A", "3,1.5,4.5,-9999,A", "4,1.5,5.5", COLUMN_ORDER=PENZD
    )

    assert [row["height"] for row in result.rows("OUTPUT")] == [None] * 4
    assert "1 height such as -999" in result.warnings


def test_a_code_may_stand_in_place_of_the_height_and_hold_commas(imported):
    (row,) = imported('N,1.5,2.5,PIN,5/8"', COLUMN_ORDER=PENZD).rows("OUTPUT")

    assert_has(row, name="N", height=None, code='PIN,5/8"')


def test_repeated_names_and_points_without_a_position_are_named(imported):
    result = imported("name,e,n,rl", "A,1,1,", "A,2,2,", "BM,,,5")

    assert len(result.rows("OUTPUT")) == 2
    assert "more than one place: A." in result.warnings
    assert "are left out: BM." in result.warnings


def test_a_crs_in_feet_keeps_its_unit(imported):
    (row,) = imported("1,2100000.125,6050000.5,100.25", CRS="EPSG:2227").rows("OUTPUT")

    assert_has(row, 1e-6, easting=6050000.5, northing=2100000.125, height=100.25)


@pytest.mark.parametrize(
    "text", [SDR33_SET_UP[:2], ["110001+0000000B 81..10+01030000 82..10+02040000"]]
)
def test_an_instruments_coordinates(imported, text):
    assert_has(imported(*text).rows("OUTPUT")[0], name="B", easting=1030.0, northing=2040.0)


def test_a_controllers_file_serves_as_control(run, write):
    marks = [line.split(",") for line in sample_job.CONTROL.read_text().splitlines()[1:]]
    path = write(
        "marks.txt",
        lines(*(f"{name},{north},{east},{rl},PM" for name, east, north, rl, *_ in marks)),
    )

    outcome = run("traverse", FIELD_BOOK=sample_job.GSI, CONTROL_FILE=path, N_VALUE=25.412, **MGA)

    row = outcome.named("STATIONS")["T2"]
    assert (row["easting"], row["northing"], row["height"]) == near(sample_job.TRUTH["T2"], 0.003)
    assert "is read as PNEZD" in outcome.report


@pytest.mark.parametrize(
    ("codes", "line_codes", "expected"),
    [
        ("FENCE|TREE|fence|TREE|FENCE", "", ["FENCE 024"]),
        ("KB1|KB2|KB1|KB 2", "", ["KB1 02", "KB2 13"]),
        ("F|F END|F|F|F ST|F", "", ["F 01", "F 23", "F 45"]),
        ("SHED|SHED|SHED CLS|SHED", "", ["SHED 0120"]),
        ("F1|F1/KB2|KB2 B F1|KB2", "", ["F1 012", "KB2 23"]),
        ("F|TREE NEAR F|F OLD", "", ["F 02"]),
        ("F1|F1|WALL|WALL|TOE2|TOE2|TREE|TREE", "f, T*", ["F1 01", "TOE2 45", "TREE 67"]),
        ("||", "", []),
    ],
)
def test_codes_join_points_into_strings(imported, codes, line_codes, expected):
    points = [f"P{at},{at}.0,{at * at}.0,5.0,{code}" for at, code in enumerate(codes.split("|"))]

    rows = imported(*points, COLUMN_ORDER=PENZD, LINE_CODES=line_codes).rows("STRINGS")

    assert [
        f"{row['name']} " + "".join(f"{vertex.x():.0f}" for vertex in row["geometry"].vertices())
        for row in rows
    ] == expected


def test_the_sample_gives_a_closed_shed_in_three_dimensions(run):
    result = run("importpoints", INPUT=EXAMPLES / "fieldbook" / "detail_points.csv", **MGA)

    shed = result.named("STRINGS")["SHED"]
    assert_has(
        shed, 0.002, code="SHED", from_name="111", points=4, closed=True, length=2 * (10 + 7.0)
    )
    assert shed["geometry"].vertexAt(1).z() == 862.79
    assert "Taken as line codes: KB, FENCE and SHED." in result.log


def test_users_text_stays_text_in_labels(imported):
    names = ["[% 1+1 %]", "<b>x</b>", "'||@user||'"]

    rows = [f"{name},{at}.0,{at}.0" for at, name in enumerate(names, 1)]

    result = imported("A,0.0,0.0", *rows, "B,4.0,4.0", COLUMN_ORDER=PENZD)

    assert set(render([result["OUTPUT"]])[1]) >= set(names)


def test_a_layers_unnamed_points_are_counted_and_a_z_of_zero_is_no_height(run, write):
    rows = [
        {"wkt": "PointZ (1000 2000 0)", "name": "A", "rl": None},
        {"wkt": "PointZ (1030 2040 7)", "name": "B", "rl": None},
        {"wkt": "PointZ (1 2 3)", "name": None, "rl": 4.0},
    ]

    result = run(
        "radiations", FIELD_BOOK=write("job", SAMPLES["FBK"]), CONTROL=make_layer("PointZ", rows)
    )

    assert result.named("SIDE_SHOTS")["7"]["height"] is None
    assert "1 point with no name" in result.log


def test_users_text_stays_text_in_a_report(run, write):
    book = sample_job.FIELD_BOOK.read_text().replace("T2", "<b>T2</b>").replace("NAIL", "<script>")

    outcome = run(
        "traverse", FIELD_BOOK=write("a&b.csv", book), CONTROL_FILE=sample_job.CONTROL, **MGA
    )

    assert "<b>T2</b>" in outcome.report
    assert not any(markup in outcome.html for markup in ("<b>T2", "<script>", "a&b"))
