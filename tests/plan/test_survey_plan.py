import math
import random
import re
from pathlib import Path

import pytest
from osgeo import gdal, ogr
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProject,
)

from tests.geodesy import case_studies
from tests.plan import pdfs
from tests.plan.lots import MGA55, lot_layer, polygon, rectangle
from tests.plan.pdfs import squeezed
from tests.plan.sample_runs import SAMPLE_RUNS
from tests.support import near, sample_job
from tests.support.layers import make_layer, point_layer, rows_of
from tests.support.running import Log

SAMPLE = SAMPLE_RUNS["surveyplan"]()


@pytest.fixture(autouse=True)
def project():
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def draw(run):
    """Draw a plan, check that it has every dimension and mark and no overprint, and read it."""

    def draw_and_check(**parameters):
        outcome = run("surveyplan", **{"DXF": None, "LANDXML": None, **parameters})
        outcome.text = pdfs.text_of(outcome["OUTPUT"])
        csf = re.search(r"The CSF is ([\d.]+)", outcome.log)
        figures = run("lotdimensions", INPUT=parameters["LOTS"], CSF=csf and float(csf[1]))
        for row in figures.rows("BOUNDARIES"):
            assert any(each in outcome.text for each in either_way(row)) or is_in_a_run(
                row, outcome.text
            ), row
        for row in figures.rows("LOTS"):
            if row.get("class") != "Easement" and row["plan_area"]:
                name, area = squeezed(row["name"]), squeezed(row["plan_area"])
                ways = name, name.replace("/", ""), name.partition("/")[0]
                assert any(each + area in outcome.text for each in ways), row
        for row in rows_of(parameters["MARKS"]) if "MARKS" in parameters else ():
            assert outcome.text.count(squeezed(row["name"])) >= 2, (
                "On the drawing and in the schedule."
            )
        assert pdfs.overprints(outcome["OUTPUT"]) == []
        assert pdfs.page_count(outcome["OUTPUT"]) == outcome["SHEETS"]
        return outcome

    return draw_and_check


def reverse_of(bearing):
    degrees, rest = bearing.split("°")
    return f"{(int(degrees) + 180) % 360}°{rest}"


def either_way(row):
    return *ways_to_write(row), *ways_to_write(row | {"bearing": reverse_of(row["bearing"])})


def is_in_a_run(row, text):
    """Its distance stands alone, and its bearing with an overall distance."""
    bearings = "|".join((row["bearing"], reverse_of(row["bearing"])))
    return row["distance"] in text and re.search(rf"({bearings})~?[\d.]+O/A", text)


def ways_to_write(row):
    """A boundary's figures together: astride its line, on one side of it, or as a table's row."""
    first, second = row["bearing"], row["distance"]
    tabled = first + second
    if row["radius"]:
        tabled += row["plan_arc"] + row["plan_radius"]
        first, second = f"{first}CH{second}", f"ARC{row['plan_arc']}R{row['plan_radius']}"
    return first + second, second + first, f"{first}~{second}", tabled


def sample(**more):
    return {key: str(value) for key, value in SAMPLE.items()} | more


def estate(columns, rows, seed=1):
    """Lots of uneven width in back-to-back rows, turned off the grid."""
    chance, outlines = random.Random(seed), []
    turn = complex(0.8, 0.6)
    for row in range(rows):
        west, south = 0, 30 * row + 16 * (row // 2)
        for _ in range(columns):
            east = west + round(chance.uniform(9, 20), 2)
            corners = [(west, south), (west, south + 30), (east, south + 30), (east, south)]
            turned = [complex(*each) * turn for each in corners]
            outlines.append(polygon(*((each.real, each.imag) for each in turned)))
            west = east
    return lot_layer(*outlines)


def test_one_lot_on_a_local_plane(draw):
    outcome = draw(LOTS=lot_layer(rectangle(0, 0, 20.115, 50.29)), TITLE="Lot 1, Mill Lane")

    assert (outcome["PLAN_SCALE"], outcome["SHEETS"], outcome["PASSED"]) == (250, 1, True)
    for words in ("Lot 1, Mill Lane", "SCALE 1:250", "ON A LOCAL PLANE", "1012 m²"):
        assert squeezed(words) in outcome.text
    assert "MGA" not in outcome.text


def test_the_sample_job(draw):
    outcome = draw(**sample())

    assert (outcome["PLAN_SCALE"], outcome["SHEETS"], outcome["PASSED"]) == (800, 1, True)
    for words in (
        "'X' PM102",
        "'Y' PM103",
        "ORIENTATION IS ITS MGA GRID BEARING OF 84°24'56\"",
        "PM101 682 948.317 6 305 196.742 B 2 SCIMS",
        "MGA ZONE: 55 MGA DATUM: GDA2020",
        "KURRAJONG ROAD",
        "ARC 29 R 320",
        "95°48'24\" ~ 118.623 O/A",
        "RM1 RM GIP 301°40'55\" 14.644 PLACED",
    ):
        assert squeezed(words) in outcome.text
    assert not re.search("(?i)certif|signat|regulation|compl[iy]", outcome.text)
    assert not outcome.warnings


def test_a_connection_to_a_mark_that_is_drawn_in_keeps_its_true_dimensions(run):
    outcome = run("surveyplan", **sample(CSF=0.9999, DXF=None))

    east, north = (sample_job.TRUTH["PM104"][i] - sample_job.TRUTH["PM103"][i] for i in (0, 1))
    assert math.degrees(math.atan2(east, north)) == near(15 + 53 / 60 + 28 / 3600, 0.5 / 3600)
    text = pdfs.text_of(outcome["OUTPUT"])
    assert f"15°53'28\"{math.hypot(east, north) / 0.9999:.3f}" in text
    assert squeezed("PM104 FD (NOT TO SCALE)") in text


@pytest.mark.parametrize(
    ("paper", "points"), [(0, (842, 595)), (2, (1684, 1191)), (3, (2384, 1684))]
)
def test_other_papers(draw, paper, points):
    outcome = draw(**sample(PAPER=paper))

    size = re.search(r"size: +([\d.]+) x ([\d.]+)", pdfs.poppler("pdfinfo", outcome["OUTPUT"]))
    assert (float(size[1]), float(size[2])) == near(points, 1)


def test_the_pdf_is_vector_and_the_boundaries_are_where_its_georeference_says(run):
    path = run("surveyplan", **sample(DXF=None))["OUTPUT"]

    assert len(pdfs.poppler("pdfimages", "-list", path).splitlines()) == 2, "Only the heading."
    raster = gdal.Open(path)
    assert "MGA zone 55" in raster.GetProjection()
    west, width, _, top, _, height = raster.GetGeoTransform()
    # A3 is 1191 points wide.
    assert width * raster.RasterXSize == near(1191 / 72 * 0.0254 * 800, 0.05)
    # On the rear and the east boundary, then a metre inside each.
    for easting, northing, is_inked in (
        (683119.8, 6305170.8, True),
        (683225.6, 6305152.4, True),
        (683113.9, 6305170.4, False),
        (683224.6, 6305152.4, False),
    ):
        column, row = round((easting - west) / width), round((northing - top) / height)
        assert (min(raster.ReadRaster(column - 1, row - 1, 3, 3)) < 128) == is_inked


@pytest.mark.parametrize(
    ("marks", "csf", "measured", "rows"),
    [
        (
            case_studies.AUSPOS,
            0.99961619,
            4711.608,
            (
                "PM#1 PM#2 15°48'48\" 4711.608 EDM TRAVERSE 15°48'48\" 4711.607 AUSPOS",
                "PM#1 556 935.957 6 728 431.135 D N/A AUSPOS PLACED",
                "PM#2 558 219.393 6 732 962.691 D N/A AUSPOS PLACED",
                "PM#3 556 764.897 6 733 601.494 D N/A CADASTRAL TRAVERSE FOUND",
                "COMBINED SCALE FACTOR: 0.999616",
            ),
        ),
        (
            case_studies.NRTK,
            0.99972905,
            1034.817,
            (
                "9°42'13\" 1034.817 EDM TRAVERSE 9°42'13\" 1034.812 CORS-NRTK",
                'RM GIP "A" 625 526.045 6 232 157.627 D N/A CORS-NRTK FOUND',
                'RM GIP "B" 625 700.414 6 233 177.358 D N/A CORS-NRTK FOUND',
                "PM#1 626 134.283 6 232 015.877 D N/A CORS-NRTK PLACED",
                "PM#2 626 558.713 6 233 027.473 D N/A CORS-NRTK PLACED",
                "COMBINED SCALE FACTOR: 0.999729",
            ),
        ),
    ],
)
def test_the_schedules_of_both_case_studies(draw, marks, csf, measured, rows):
    """Hine & Gardner 2018, figures 35, 36, 41 and 42, with a lot of our own between the marks."""
    ends = {"from_name": marks[0]["name"], "to_name": marks[1]["name"]}
    east, north = ((marks[0][axis] + marks[1][axis]) / 2 for axis in ("easting", "northing"))

    outcome = draw(
        LOTS=lot_layer(rectangle(east - 20, north - 90, 150, 180), crs=case_studies.CRS),
        MARKS=point_layer(marks, case_studies.CRS),
        DATUM_FROM=ends["from_name"],
        DATUM_TO=ends["to_name"],
        MEASURED=make_layer("None", [ends | {"distance": measured}]),
        CSF=csf,
        DATE="17-10-2017",
    )

    footer = "DATE OF GNSS COORDINATES: 17-10-2017 MGA ZONE: 55 MGA DATUM: GDA94"
    for row in (*rows, footer, "GNSS VALIDATION SCHEDULE"):
        assert squeezed(row) in outcome.text
    assert outcome["PASSED"]


def test_with_no_csf_given_a_long_datum_line_has_its_own(run):
    """The lot is 40 km east of case study 2, where the scale differs by 140 ppm."""
    outcome = run(
        "surveyplan",
        LOTS=lot_layer(rectangle(665000, 6232000, 50, 50), crs=case_studies.CRS),
        MARKS=point_layer(case_studies.NRTK, case_studies.CRS),
        DATUM_FROM='RM GIP "A"',
        DATUM_TO='RM GIP "B"',
        DXF=None,
    )

    text = pdfs.text_of(outcome["OUTPUT"])
    assert "1034.812" in text
    assert squeezed("ITS OWN SCALE FACTOR, 0.999729") in text


def test_in_a_model_a_failed_closure_reaches_the_sheet(plugin, project, tmp_path):
    plot = QgsProcessingModelChildAlgorithm("surveytools:lotfrombearings")
    plan = QgsProcessingModelChildAlgorithm("surveytools:surveyplan")
    source = QgsProcessingModelChildParameterSource
    plot.setChildId("plot")
    plan.setChildId("plan")
    plot.addParameterSources("LINES", [source.fromStaticValue("0 40; 143 07 48 50; 270 29")])
    plan.addParameterSources("LOTS", [source.fromChildOutput("plot", "LOT")])
    plan.addParameterSources("CLOSURE_PASSED", [source.fromChildOutput("plot", "PASSED")])
    output = QgsProcessingModelOutput("Plan")
    output.setChildId("plan")
    output.setChildOutputName("OUTPUT")
    plan.setModelOutputs({"Plan": output})
    model = QgsProcessingModelAlgorithm("plan", "plans")
    model.addChildAlgorithm(plot)
    model.addChildAlgorithm(plan)
    model.updateDestinationParameters()
    (destination,) = model.destinationParameterDefinitions()
    context, log, path = QgsProcessingContext(), Log(), str(tmp_path / "plan.pdf")
    context.setProject(project)

    assert model.run({destination.name(): path}, context, log)[1], log.errors

    assert squeezed("NOT FOR ISSUE: CLOSURE FAILED") in pdfs.text_of(path)
    assert len(project.layoutManager().layouts()) == 1


def test_a_traverse_feeds_the_plan(run, draw):
    traverse = run(
        "traverse",
        FIELD_BOOK=sample_job.FIELD_BOOK,
        CONTROL_FILE=sample_job.CONTROL,
        CRS=sample_job.CRS,
    )
    legs = traverse["LEGS"]

    outcome = draw(**sample(MARKS=traverse["STATIONS"], CONNECTIONS=legs, MEASURED=legs))

    assert squeezed("EDM TRAVERSE") in outcome.text
    for leg in rows_of(legs):
        assert squeezed(leg["bearing"]) in outcome.text
    assert outcome["PASSED"]


@pytest.mark.parametrize(
    ("more", "stamp"),
    [
        (lambda: {"CLOSURE_PASSED": False, "PAPER": 0}, "CLOSURE FAILED"),
        (lambda: {"DISTANCE_ROUNDING": 1}, "A LOT DOES NOT CLOSE"),
        (
            lambda: {
                "MEASURED": make_layer(
                    "None", [{"from": "PM102", "to": "PM103", "distance": 323.5}]
                )
            },
            "VALIDATION FAILED",
        ),
    ],
)
def test_a_failure_stamps_every_sheet(run, more, stamp):
    outcome = run("surveyplan", **sample(**more()))

    assert outcome["PASSED"] is False
    text = pdfs.text_of(outcome["OUTPUT"])
    assert text.count(squeezed(f"NOT FOR ISSUE: {stamp}")) == outcome["SHEETS"]
    assert stamp in Path(outcome["DXF"]).read_text("cp1252")


def test_a_survey_with_no_verdict_is_noted(run):
    outcome = run("surveyplan", LOTS=lot_layer(rectangle(0, 0, 9, 9)), CLOSURE_PASSED=None)

    assert squeezed("NO CLOSURE HAS CHECKED THIS SURVEY") in pdfs.text_of(outcome["OUTPUT"])
    assert "No closure has checked" in Path(outcome["LANDXML"]).read_text("utf-8")


def test_a_distant_hill_does_not_set_the_csf(run):
    marks = [
        {"name": "RM1", "easting": 499990.0, "northing": 6200000.0, "height": 0.0},
        {"name": "TS1", "easting": 500000.0, "northing": 6205000.0, "height": 900.0},
    ]
    lots = lot_layer(rectangle(499980, 6200010, 40, 40), crs=MGA55)

    outcome = run("surveyplan", LOTS=lots, MARKS=point_layer(marks, MGA55), N_VALUE=0, OUTPUT=None)

    assert "The CSF is 0.99960000" in outcome.log


def test_faulty_lots_are_drawn_and_stamped(draw):
    crossed = polygon((30, 0), (40, 10), (40, 0), (30, 10))

    outcome = draw(LOTS=lot_layer(rectangle(0, 0, 20, 50), crossed))

    assert squeezed("INVALID RINGS") in outcome.text


def test_short_lines_and_tiny_lots_go_to_tables(draw):
    splayed = polygon((0, 0), (0, 200), (299.4, 200), (300, 199.2), (300, 0))

    outcome = draw(LOTS=lot_layer(splayed, {"name": "99", "wkt": rectangle(300, 0, 2, 2)}))

    assert squeezed("SHORT LINES") in outcome.text
    assert squeezed("LOT AREA 99 4 m²") in outcome.text


def test_a_scale_that_does_not_fit_is_kept_on_several_sheets(draw):
    outcome = draw(**sample(SCALE=300))

    assert re.search(r"on \d sheets at 1:300, and sheet 1 is a key", outcome.log)
    assert squeezed("SHEET 3") in outcome.text


def test_a_long_schedule_goes_on_to_another_sheet(draw):
    marks = [
        {"name": f"P{row}{column}", "easting": 10.0 + 20 * column, "northing": 10.0 + 20 * row}
        for row in range(8)
        for column in range(9)
    ]

    outcome = draw(LOTS=lot_layer(rectangle(0, 0, 180, 160)), MARKS=point_layer(marks))

    assert squeezed("COORDINATE SCHEDULE (CONTINUED)") in outcome.text
    for mark in marks:
        assert f"{mark['name']}{mark['easting']:.3f}{mark['northing']:.3f}" in outcome.text


def test_users_text_stays_text(draw):
    words = "[% 6*7 %] <b>Māori</b> & Öl"
    marks = point_layer([{"name": words, "easting": 0.0, "northing": 0.0}])
    lots = lot_layer({"name": "[% 2+3 %]", "wkt": rectangle(0, 0, 40, 30)})

    outcome = draw(LOTS=lots, MARKS=marks, TITLE=words, NOTES=words, SURVEYOR=f"{words} " * 9)

    assert outcome.text.count(squeezed(words)) == 12
    assert squeezed(words.upper()) in outcome.text, "The note is in capitals."


def test_a_grid_in_feet(draw):
    outcome = draw(LOTS=lot_layer(rectangle(6000000, 2100000, 200, 100), crs="EPSG:2227"), CSF=1)

    layout = QgsProject.instance().layoutManager().layouts()[0]
    assert layout.referenceMap().scale() == near(outcome["PLAN_SCALE"], 0.01)
    assert squeezed("IN FEET") in outcome.text


def test_it_needs_no_project(plugin, tmp_path):
    algorithm = QgsApplication.processingRegistry().algorithmById("surveytools:surveyplan")
    path = str(tmp_path / "new folder" / "plan.pdf")

    results, succeeded = algorithm.run(sample(OUTPUT=path), QgsProcessingContext(), Log())

    assert succeeded
    assert "KURRAJONG" in pdfs.text_of(results["OUTPUT"])
    assert [each.name for each in (tmp_path / "new folder").iterdir()] == ["plan.pdf"]
    assert not QgsProject.instance().layoutManager().layouts()


def test_the_dxf_has_true_positions_arcs_and_dimensions(run):
    outcome = run("surveyplan", **sample(OUTPUT=None))

    source = ogr.Open(outcome["DXF"])
    features = [(each["Layer"], each["Text"], each.GetGeometryRef().Clone()) for each in source[0]]
    points = [shape.GetPoint() for layer, _, shape in features if layer == "MARKS"]
    for name in ("PM101", "PM104", "C3"):
        assert any(each == near(sample_job.TRUTH[name], 1e-6) for each in points)
    figures = run("lotdimensions", **SAMPLE_RUNS["lotdimensions"]()).rows("BOUNDARIES")
    words = " ".join(text for _, text, _ in features if text)
    drawn = [shape for layer, _, shape in features if layer == "BOUNDARY"]
    assert len(drawn) == len(figures)
    for row in figures:
        middle = row["geometry"].interpolate(row["geometry"].length() / 2).asWkt()
        assert min(each.Distance(ogr.CreateGeometryFromWkt(middle)) for each in drawn) < 0.2
        assert row["bearing"] in words
    radii = re.findall(r"\nARC\n(?:.*\n){14} 40\n(.*)", Path(outcome["DXF"]).read_text("cp1252"))
    assert list(map(float, radii)).count(near(320 * 0.999874, 1e-4)) >= 5
    assert "NOT TO SCALE" not in words


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (lambda: {"DATUM_TO": None}, "needs both of its marks"),
        (lambda: {"DATUM_TO": "PM9"}, "no mark named 'PM9'"),
        (lambda: {"DATUM_TO": "PM102"}, "in the same place"),
        (lambda: {"MARKS": None}, "Give 'Marks'"),
        (
            lambda: {"CONNECTIONS": make_layer("None", [{"from": "C1", "to": "Z"}])},
            "feature 1: There",
        ),
        (lambda: {"CONNECTIONS": sample()["MARKS"]}, "holds points"),
        (
            lambda: {"ADJOINING": lot_layer(rectangle(0, 0, 9, 9), crs="EPSG:28355")},
            "but the job is in",
        ),
        (
            lambda: {
                "CONNECTIONS": make_layer("LineString", [{"wkt": "LineString(0 0, 9 9)"}], MGA55)
            },
            "far outside",
        ),
        (lambda: {"DRAWING": "drawing.shp"}, "is not a GeoPackage"),
        (lambda: {"SCALE": 10}, "sheets of this size"),
    ],
)
def test_bad_input_is_refused_and_an_earlier_plan_is_kept(run, write, project, more, message):
    earlier = write("plan.pdf", "earlier")

    with pytest.raises(QgsProcessingException, match=message):
        run("surveyplan", **sample(OUTPUT=earlier, **more()))

    assert Path(earlier).read_text() == "earlier"
    assert not project.layoutManager().layouts()


def test_a_pdf_that_cannot_be_written_is_an_error(run, write):
    with pytest.raises(QgsProcessingException, match=r"cannot be written|Could not"):
        run("surveyplan", **sample(OUTPUT=f"{write('file.txt', 'text')}/plan.pdf"))


def test_each_part_of_a_lot_is_named_with_its_own_area(run):
    parts = (
        each.removeprefix("Polygon") for each in (rectangle(0, 0, 40, 30), rectangle(60, 0, 20, 30))
    )
    lots = lot_layer(f"MultiPolygon({', '.join(parts)})", geometry="MultiPolygon")

    text = pdfs.text_of(run("surveyplan", LOTS=lots, CSF=0.99)["OUTPUT"])

    # 1200, 600 and 1800 on the plane, each divided by 0.99 squared.
    for words in ("PT 1 1224 m²", "PT 1 612.2 m²", "612.2 m² 1 1836.2 m²"):
        assert squeezed(words) in text


def test_repeated_and_made_up_names_are_warned_of(run):
    lots = lot_layer(
        {"wkt": rectangle(0, 0, 20, 30), "name": "2"},
        {"wkt": rectangle(20, 0, 20, 30), "name": None},
    )
    places = (("PM1", 0), ("PM1", 40), ("PEG", 20), ("PEG", 20))
    marks = point_layer({"name": name, "easting": east, "northing": 0} for name, east in places)

    outcome = run("surveyplan", LOTS=lots, MARKS=marks)

    assert "Lots with no name are numbered" in outcome.warnings
    assert "More than one lot is numbered 2," in outcome.warnings
    assert "Marks in different places share a name: PM1. " in outcome.warnings


def test_a_plan_in_feet_speaks_in_feet(run):
    lots = lot_layer(rectangle(6_500_000, 1_850_000, 100, 200), crs="EPSG:2229")

    assert "Each 210 ft of true height" in run("surveyplan", LOTS=lots).warnings
    assert re.search(r"height of -2\d{4} ft", run("surveyplan", LOTS=lots, CSF=1.001).warnings)


def test_a_late_cancel_leaves_the_project_and_the_earlier_pdf(run, write, project):
    earlier, log = write("plan.pdf", "earlier"), Log()
    log.progressChanged.connect(
        lambda percent: 80 < percent < 88 and "Drew" in "".join(log.lines) and log.cancel()
    )

    outcome = run("surveyplan", log, LOTS=estate(3, 1), OUTPUT=earlier, DXF=None)

    assert (outcome["OUTPUT"], outcome["PASSED"], outcome.errors) == (None, False, "Cancelled.")
    assert Path(earlier).read_text() == "earlier"
    assert not project.layoutManager().layouts()
    assert not project.mapLayers()
    assert not project.layerTreeRoot().children()


def test_a_plan_of_ground_coordinates_is_not_scaled_again(run):
    lots = lot_layer(rectangle(500000, 6200000, 99.95, 49.975), crs=MGA55)
    ends = (("PM1", 499990), ("PM2", 500109.94))
    marks = point_layer(
        ({"name": name, "easting": east, "northing": 6199990, "height": 0} for name, east in ends),
        MGA55,
    )
    lots, marks = (
        run("gridtoground", INPUT=each, CSF=0.9995, ORIGIN_POINT="500000,6200000")["OUTPUT"]
        for each in (lots, marks)
    )

    outcome = run("surveyplan", LOTS=lots, MARKS=marks, DATUM_FROM="PM1", DATUM_TO="PM2")

    text = pdfs.text_of(outcome["OUTPUT"])
    assert squeezed("1 5000 m²") in text
    assert re.search(r"~120(?![.\d])", text)
    assert squeezed("GRID DISTANCE = GROUND DISTANCE") not in text
