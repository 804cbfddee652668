import pytest
from qgis.core import QgsProcessingException

from tests.geodesy import case_studies, truth
from tests.support import dms, near
from tests.support.layers import make_layer, point_layer

MGA = "EPSG:7855"
NAMES = ("PM 1", "A-1", "A", "B", "007")
FLINDERS_PEAK = {"name": "Flinders Peak", "easting": 273741.2966, "northing": 5796489.7769}
BUNINYONG_IN_54 = {"name": "Buninyong", "easting": 758173.7973, "northing": 5828674.3402}


def marks(names=NAMES):
    rows = [
        {"name": name, "easting": 683000 + 90 * index, "northing": 6305000 + 7 * index**2}
        for index, name in enumerate(names)
    ]
    return point_layer(rows, MGA)


def joined(outcome):
    return [(row["from_name"], row["to_name"]) for row in outcome.rows("OUTPUT")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A, B", [("A", "B")]),
        ("a,b,007\r\n\r\npm1\tA;", [("A", "B"), ("B", "007"), ("PM 1", "A")]),
        ("PM 1 to A-1; A-1-B; B 007", [("PM 1", "A-1"), ("A-1", "B"), ("B", "007")]),
        ("A - B - 007", [("A", "B"), ("B", "007")]),
    ],
)
def test_pairs_as_people_type_them(run, text, expected):
    assert joined(run("joins", INPUT=marks(), PAIRS=text)) == expected


def test_one_mark_to_all(run):
    outcome = run("joins", INPUT=marks(), FROM_MARK="A")

    assert joined(outcome) == [("A", name) for name in NAMES if name != "A"]


@pytest.mark.parametrize(
    ("names", "text", "message"),
    [
        (NAMES, "A, 7", "no mark named '7'. The marks are PM 1, A-1"),
        (NAMES, "A", "not plainly a pair"),
        (NAMES, "", "nothing to join"),
        (("A", "B", "A"), "A, B", "'A' is listed twice"),
        (("ab", "AB", "C"), "Ab, C", "could be ab and AB"),
        (("A", "A-1", "1-B", "B"), "A-1-B", "not plainly a pair"),
    ],
)
def test_a_name_is_never_guessed(run, names, text, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("joins", INPUT=marks(names), PAIRS=text)


def test_a_name_that_is_repeated_but_not_asked_for_does_no_harm(run):
    assert joined(run("joins", INPUT=marks(("A", "B", "X", "X")), PAIRS="A, B")) == [("A", "B")]


@pytest.mark.parametrize("how", ["layer", "zone column"])
def test_a_mark_listed_in_the_neighbouring_zone(run, how):
    """Flinders Peak to Buninyong, which the GDA manual gives in zones 54 and 55."""
    if how == "layer":
        given = {
            "INPUT": point_layer([FLINDERS_PEAK], "EPSG:28355"),
            "OTHER_MARKS": point_layer([BUNINYONG_IN_54], "EPSG:28354"),
        }
    else:
        rows = [FLINDERS_PEAK | {"zone": "55"}, BUNINYONG_IN_54 | {"zone": "54H"}]
        given = {"INPUT": make_layer("None", rows), "CRS": "EPSG:28355"}

    outcome = run("joins", FROM_MARK="Flinders Peak", **given)

    (row,) = outcome.rows("OUTPUT")
    assert (row["ellipsoid_distance"], row["plane_distance"]) == near(
        (54972.271, 54992.279), 0.0005
    )
    assert row["grid_bearing_deg"] == near(dms(305, 17, 1.72), 0.01 / 3600)
    assert outcome["OUTPUT"].crs().authid() == "EPSG:28355"
    assert "Carried from GDA94 / MGA zone 54" in outcome.report


@pytest.mark.parametrize(
    ("crs", "message"), [("EPSG:7854", "not known to share a datum"), (None, "has a CRS")]
)
def test_marks_on_another_datum_are_refused(run, crs, message):
    first, second = point_layer([FLINDERS_PEAK], "EPSG:28355"), point_layer([BUNINYONG_IN_54], crs)

    with pytest.raises(QgsProcessingException, match=message):
        run("joins", INPUT=first, OTHER_MARKS=second, FROM_MARK="Buninyong")


def test_a_zone_that_is_not_a_neighbour_is_refused(run):
    table = make_layer("None", [FLINDERS_PEAK | {"zone": 55}, BUNINYONG_IN_54 | {"zone": 50}])

    with pytest.raises(QgsProcessingException, match="'Buninyong' is listed in zone 50"):
        run("joins", INPUT=table, CRS="EPSG:28355", FROM_MARK="Buninyong")


@pytest.mark.parametrize(("method", "error_ppm"), [(0, 0), (1, 1.84), (2, -0.92), (3, 0)])
def test_each_method_for_a_lines_csf_has_its_known_error(run, method, error_ppm):
    """Over 30 km of easting, k'' d² / 12 is 1.84 ppm, and Simpson's rule cancels it."""
    ends = (660_000, 6_305_000, 100.0), (690_000, 6_305_000, 200.0)
    rows = [
        dict(zip(("name", "easting", "northing", "height"), (name, *end)))
        for name, end in zip("AB", ends)
    ]

    outcome = run(
        "joins", INPUT=point_layer(rows, MGA), PAIRS="A, B", HEIGHT_TYPE=1, LINE_CSF=method
    )

    chord = truth.ground_distance(MGA, *ends)
    true_csf = 30_000 / (chord + chord**3 / (24 * 6_385_000**2))
    (row,) = outcome.rows("OUTPUT")
    assert (row["csf"] - true_csf) * 1e6 == near(error_ppm, 0.07)
    assert row["ground_distance"] * row["csf"] == near(30_000, 1e-6)
    assert row["height_difference"] == 100


def test_a_mark_with_no_height_is_joined_without_a_ground_distance(run):
    outcome = run(
        "joins", INPUT=point_layer(case_studies.AUSPOS, case_studies.CRS), FROM_MARK="PM#1"
    )

    assert [row["ground_distance"] for row in outcome.rows("OUTPUT")] == [
        near(4711.607, 0.001),
        None,
    ]
    assert "PM#1 to PM#2: 15°48'48\", 4711.60" in outcome.log
    assert "no height at PM#3" in outcome.warnings


def test_marks_that_coincide_have_no_bearing(run):
    layer = point_layer([FLINDERS_PEAK, FLINDERS_PEAK | {"name": "<b>Same</b>"}], MGA)

    outcome = run("joins", INPUT=layer, FROM_MARK="Flinders Peak")

    (row,) = outcome.rows("OUTPUT")
    assert (row["grid_bearing_deg"], row["bearing"], row["plane_distance"]) == (None, None, 0)
    assert "coincide" in outcome.warnings
    assert "<b>" not in outcome.html
