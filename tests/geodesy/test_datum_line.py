import math

import pytest
from qgis.core import QgsProcessingException

from survey_tools.core import format_bearing
from tests.geodesy import case_studies, truth
from tests.support import dms, near
from tests.support.layers import make_layer, point_layer

MGA = "EPSG:7855"
PLACES = {
    "A": (683000, 6305000),
    "B": (683300, 6305400),
    "C": (683400, 6305000),
    "D": (682800, 6305300),
}
HEIGHT = 880.0


def marks(method="AUSPOS", **changes):
    """Marks A to D, each with any attributes of its own."""
    usual = {"height": HEIGHT, "class": "B", "method": method, "is_control": True}
    rows = [
        {"name": name, "easting": east, "northing": north} | usual | changes.get(name, {})
        for name, (east, north) in PLACES.items()
    ]
    return point_layer(rows, MGA)


def measured(start, end, along=0.0, across=0.0):
    """A line as it would be typed, with an error in metres."""
    (east_1, north_1), (east_2, north_2) = PLACES[start], PLACES[end]
    distance = truth.ground_distance(MGA, (east_1, north_1, HEIGHT), (east_2, north_2, HEIGHT))
    bearing = math.degrees(math.atan2(east_2 - east_1, north_2 - north_1) + across / distance)
    return f"{start}, {end}, {format_bearing(bearing, 0.1)}, {distance + along:.4f}\n"


def land(east, north):
    corners = f"{east} {north}, {east + 10} {north}, {east} {north + 10}, {east} {north}"
    return make_layer("Polygon", [{"wkt": f"Polygon (({corners}))"}], MGA)


@pytest.fixture
def datum(run):
    def run_datum_line(layer=None, **parameters):
        usual = {"INPUT": layer or marks(), "DATUM_FROM": "A", "DATUM_TO": "B", "HEIGHT_TYPE": 1}
        return run("datumline", **(usual | parameters))

    return run_datum_line


@pytest.mark.parametrize(
    ("rows", "by_edm", "csf", "figure"),
    [
        (
            case_studies.AUSPOS,
            4711.608,
            0.999616,
            "PM#1 PM#2 15°48'48\" 4711.608 EDM TRAVERSE 15°48'48\" 4711.607 AUSPOS",
        ),
        (
            case_studies.NRTK,
            1034.817,
            0.999729,
            'RM GIP "A" RM GIP "B" 9°42\'13" 1034.817 EDM TRAVERSE 9°42\'13" 1034.812 CORS-NRTK',
        ),
    ],
    ids=["figure 35", "figure 41"],
)
def test_the_case_studies_validation_schedules(run, rows, by_edm, csf, figure):
    """By the paper's method: the mean of the ends' CSFs, by the SCIMS formula."""
    outcome = run(
        "datumline",
        INPUT=point_layer(rows, case_studies.CRS),
        DATUM_FROM=rows[0]["name"],
        DATUM_TO=rows[1]["name"],
        MEASURED_DISTANCE=by_edm,
        FORMULA=1,
        LINE_CSF=1,
    )

    assert (
        f"GNSS VALIDATION SCHEDULE FROM TO GRID BEARING DISTANCE METHOD {figure}" in outcome.report
    )
    assert figure.endswith(
        f"{outcome['BEARING']} {outcome['GROUND_DISTANCE']:.3f} {rows[0]['method']}"
    )
    table = [
        f"{row['bearing']} {row['distance']:.3f} {row['method']}"
        for row in outcome.rows("SCHEDULE")
    ]
    assert figure.endswith(" ".join(table))
    assert outcome["DATUM_CSF"] == near(csf, 5e-7)
    assert (outcome["PASSED"], outcome["UNCHECKED"]) == (True, 2)


@pytest.mark.parametrize(
    ("rows", "printed"), [(case_studies.AUSPOS, 4711.607), (case_studies.NRTK, 1034.812)]
)
def test_the_rigorous_ground_distance_is_within_a_millimetre_of_the_papers(run, rows, printed):
    layer = point_layer(rows, case_studies.CRS)

    outcome = run("datumline", INPUT=layer, DATUM_FROM=rows[0]["name"], DATUM_TO=rows[1]["name"])

    ends = [(row["easting"], row["northing"], row["height"] + row["n_value"]) for row in rows[:2]]
    chord = truth.ground_distance(case_studies.CRS, *ends)
    assert outcome["GROUND_DISTANCE"] == near(chord + chord**3 / (24 * 6_370_000**2), 0.00001)
    assert outcome["GROUND_DISTANCE"] == near(printed, 0.001)


def test_the_bearing_to_adopt_is_the_grid_bearing_at_the_first_mark(run):
    layer = point_layer(case_studies.AUSPOS, case_studies.CRS)

    outcome = run("datumline", INPUT=layer, DATUM_FROM="PM#2", DATUM_TO="PM#1", CSF=0.9996)

    assert outcome["GRID_BEARING"] == near(dms(195, 48, 47.16), 0.005 / 3600)
    assert outcome["GROUND_DISTANCE"] == near(4709.799 / 0.9996, 0.0005)


def test_every_rule_names_its_source_and_year(datum):
    lines = measured("A", "B") + measured("B", "C")

    by_gnss = datum(MEASURED_LINES=lines, LAND=land(683150, 6305200))
    established = datum(marks("SCIMS"), MEASURED_LINES=lines, LAND=land(683150, 6305200))

    for outcome in (by_gnss, established):
        assert (outcome["PASSED"], outcome["UNCHECKED"]) == (True, 0)
        rules = outcome.report.split(" Pass ")[1:]
        assert len(rules) >= 9
        assert all("NSW Regulation 20" in rule[:90] for rule in rules)
    assert "Confirmed to a third established mark C Pass NSW Regulation 2024" in established.report


@pytest.mark.parametrize(
    ("north", "parameters", "failed"),
    [
        (300.1, {}, 0),
        (299.9, {}, 1),
        (299.9, {"SHORTEST": 200}, 0),
        (99.9, {"SHORTEST": 50}, 1),
        (99.9, {}, 2),
        (99.9, {"RULES": 2}, 0),
    ],
)
def test_the_rule_on_length(datum, north, parameters, failed):
    layer = marks(None, B={"easting": 683000, "northing": 6305000 + north})

    outcome = datum(layer, **parameters)

    assert outcome.errors.count("Length") == failed
    assert outcome["PASSED"] is (not failed)


@pytest.mark.parametrize(
    ("further", "parameters", "passed"),
    [
        (999, {}, False),
        (999, {"URBAN_OR_RURAL": 1}, True),
        (1001, {"URBAN_OR_RURAL": 1}, False),
        (1499, {"RULES": 2}, True),
        (1501, {"RULES": 2}, False),
        (1501, {"LAND_DISTANCE": 2000}, True),
    ],
)
def test_the_rule_on_distance_from_the_land(datum, further, parameters, passed):
    outcome = datum(
        marks(None), LAND=land(683000 + 0.6 * further, 6305000 + 0.8 * further), **parameters
    )

    assert f"A from the land: {further:.3f} m" in outcome.log
    assert outcome["PASSED"] is passed


@pytest.mark.parametrize(
    ("attributes", "result"),
    [
        *(
            ({"method": each}, "Pass")
            for each in ("auspos", "CORS-NRTK", "CORS RTK", "Static (CORS)")
        ),
        *(({"method": each}, "FAIL") for each in ("RTK", "GNSS static", "CORS RTK + traverse")),
        ({"is_control": False}, "FAIL"),
        ({"method": None}, "Not checked"),
        *(({"class": each}, "Pass") for each in ("2A", "d", "Class C")),
        *(({"class": each}, "FAIL") for each in ("E", "U")),
        ({"class": "LB"}, "Not checked"),
    ],
)
def test_the_rules_on_method_and_class(datum, attributes, result):
    log = datum(marks(B=attributes)).log

    start = "B of Class D" if "class" in attributes else "B by AUSPOS"
    assert next(line for line in log.splitlines() if line.startswith(start)).endswith(f"{result}.")


@pytest.mark.parametrize(
    ("along", "across", "passed"),
    [
        (0.119, 0, True),
        (-0.121, 0, False),
        (0, 0.118, True),
        (0, -0.122, False),
        (0.09, 0.09, False),
    ],
)
def test_a_third_mark_confirms_within_40_mm_and_200_ppm(datum, along, across, passed):
    outcome = datum(
        marks("SCIMS"), MEASURED_LINES=measured("A", "B") + measured("C", "A", along, across)
    )

    row = outcome.named("COMPARISONS", "to_name")["C"]
    assert (row["difference"], row["limit"]) == near((math.hypot(along, across), 0.120), 0.0003)
    assert row["distance_difference"] == near(-along, 0.0001)
    assert outcome["PASSED"] is passed
    assert ("connect another" in outcome.errors) is not passed
    assert "DATUM LINE COMPARISONS" in outcome.report


def test_another_mark_may_confirm_what_the_third_did_not(datum):
    lines = measured("A", "B") + measured("A", "C", 0.5) + measured("A", "D")

    assert datum(marks("SCIMS"), MEASURED_LINES=lines)["PASSED"] is False
    assert datum(marks("SCIMS"), MEASURED_LINES=lines, CHECK_MARK="D")["PASSED"] is True


@pytest.mark.parametrize(
    "third", [{"is_control": False}, {"method": "Traverse"}, {"class": "U"}, {"method": "RTK"}]
)
def test_a_mark_that_is_not_established_confirms_nothing(datum, third):
    outcome = datum(marks("SCIMS", C=third), MEASURED_LINES=measured("A", "B") + measured("A", "C"))

    assert (
        "Confirmed to a third established mark: the measured lines confirm none" in outcome.errors
    )


def test_one_distance_does_not_fix_a_third_mark_but_two_do(datum):
    distances = [
        ",".join(measured(*pair).split(",")[:2] + measured(*pair).split(",")[3:])
        for pair in ("AC", "BC")
    ]

    assert datum(marks("SCIMS"), MEASURED_LINES=distances[0])["PASSED"] is False
    assert datum(marks("SCIMS"), MEASURED_LINES="".join(distances))["PASSED"] is True


def test_legs_are_summed_by_the_shortest_way_in_either_direction(datum):
    lines = (
        measured("C", "A") + measured("C", "B", 0.02) + measured("A", "D") + measured("D", "B", 5)
    )
    stations = marks(C={"is_control": False}, D={"is_control": False})

    (row,) = datum(stations, MEASURED_LINES=lines).rows("COMPARISONS")

    assert (row["by_way_of"], row["difference"]) == ("C", near(0.02, 0.002))


def test_a_table_may_hold_several_methods(datum):
    rows = [
        {"From": "B", "To": "A", "Bearing": "216 52 10", "Distance": 500.07, "Method": None},
        {"From": "a", "To": "b", "Bearing": None, "Distance": 500.06, "Method": "GNSS STATIC"},
    ]

    schedule = datum(MEASURED=make_layer("None", rows)).rows("SCHEDULE")

    assert [(row["method"], row["bearing"]) for row in schedule] == [
        ("EDM TRAVERSE", "36°52'10\""),
        ("GNSS STATIC", "36°52'12\""),
        ("AUSPOS", "36°52'12\""),
    ]


def test_a_file_of_lines_is_read_however_it_was_saved(datum, write):
    text = "Job 12\n\nFrom\tTo\tGrid bearing\tDistance (m)\nA\tB\t36°52'10\"\t500.07\n\n"

    outcome = datum(MEASURED_FILE=write("lines.txt", text.encode("cp1252")))

    assert "A B 36°52'10\" 500.070 EDM TRAVERSE" in outcome.report


def test_a_line_to_a_misspelt_mark_is_not_passed_over_in_silence(datum):
    outcome = datum(MEASURED_LINES=measured("A", "B") + "A, CC, 400.05")

    assert "No mark is named CC" in outcome.warnings


def test_a_survey_on_another_orientation_fails_and_is_told_its_swing(datum):
    outcome = datum(MEASURED_DISTANCE=500.06, MEASURED_BEARING="35 52 12")

    assert outcome["PASSED"] is False
    assert "add 1°00'00\" to each" in outcome.log


def test_measured_lines_that_miss_the_datum_line_do_not_validate_it(datum):
    outcome = datum(MEASURED_LINES="A, X, 10 00 00, 100")

    assert outcome["PASSED"] is False
    assert "joins A to B. The lines given reach A and X" in outcome.warnings


def test_joins_from_the_same_coordinates_are_not_measurements(run, datum):
    joins = run("joins", INPUT=marks(), PAIRS="A, B", HEIGHT_TYPE=1)["OUTPUT"]

    with pytest.raises(QgsProcessingException, match="computed from coordinates"):
        datum(MEASURED=joins)


@pytest.mark.parametrize(
    ("changes", "parameters", "message"),
    [
        ({}, {"DATUM_TO": "A"}, "same place"),
        ({}, {"DATUM_TO": "Z"}, "no mark named 'Z'"),
        ({}, {"HEIGHT_TYPE": 0}, "there is no N"),
        ({"B": {"height": None}}, {}, "'B' has no height"),
        ({}, {"MEASURED_BEARING": "36 52 12"}, "needs its distance"),
        ({}, {"MEASURED_LINES": "A, B, 36.5212, 500.06"}, "line 1.*has no unit"),
        ({}, {"MEASURED_LINES": "A, B, 36 52 12, 500,06"}, "decimals with a point"),
        ({}, {"MEASURED_LINES": "A, B, 300,06"}, "decimals with a point"),
        ({}, {"MEASURED_LINES": "A, B, 36 52 12, -5"}, "line 1: .*not more than zero"),
        ({}, {"MEASURED_LINES": "A, B, 500.06", "CHECK_MARK": "C"}, "'C' is not reached"),
        ({}, {"CHECK_MARK": "B"}, "is an end of the datum line"),
    ],
)
def test_bad_input_is_refused(datum, changes, parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        datum(marks(**changes), **parameters)
