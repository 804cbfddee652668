"""The truth is what a simulated instrument reads, by earth-centred vectors."""

import pyproj
import pytest

from tests.geodesy import geoids
from tests.setout.sample_runs import ROAD
from tests.setout.support import TENTH_SECOND, assert_values, position, refused
from tests.support import near, sample_job
from tests.support.layers import make_layer, point_layer
from tests.support.samples import SAMPLE_RUNS
from tests.support.simulation import Survey

# Near the edge of the zone and high up, where grid and ground differ most.
MARKS = {
    "STN": (230_000.0, 6_305_000.0, 1200.0),
    "RO": (230_400.0, 6_306_900.0, 1260.0),
    "P1": (230_020.0, 6_304_995.0, 1191.0),
    "P2": (229_700.0, 6_305_250.0, 1290.0),
    "P3": (230_100.0, 6_303_500.0, 1150.0),
}
PEGS = ["P1", "P2", "P3"]
NAMED = {"STATION": "STN", "BACKSIGHT": "RO"}


def local(*marks):
    return point_layer(
        [dict(zip(("name", "easting", "northing", "height"), mark)) for mark in marks]
    )


LOCAL = [
    ("STN", 100, 100, 10.0),
    ("RO", 200, 100, 10.0),
    ("A", 130, 140, 22.0),
    ("B", 100, 90, None),
]


@pytest.mark.parametrize(("deflection", "height_type"), [((0, 0), 0), ((12, -9), 0), ((12, -9), 1)])
def test_it_gives_what_the_instrument_reads(run, deflection, height_type):
    survey = Survey("EPSG:7855", MARKS, 25.4, *deflection)
    rows = {row["name"]: row for row in survey.control(MARKS, geoid=True)}
    for row in rows.values():
        row["height"] += height_type * row["n_value"]
    control = point_layer([rows["STN"], rows["RO"]], "EPSG:7855")

    for name in PEGS:
        _, read = survey.observe([("STN", ["RO", name])], faces=(1,))
        (ray,) = run(
            "radialsetout",
            **NAMED,
            INPUT=point_layer([rows[name]], "EPSG:7855"),
            CONTROL=control,
            HEIGHT_TYPE=height_type,
            INSTRUMENT_HEIGHT=read["instrument_height"],
            TARGET_HEIGHT=read["target_height"],
        ).rows("OUTPUT")

        assert_values(ray, TENTH_SECOND, angle_deg=read["hz_deg"], zenith_deg=read["zenith_deg"])
        assert ray["slope_distance"] == near(read["slope_distance"], 0.0001)


def test_the_ground_distance_is_the_level_line_between_the_marks(run):
    marks = {"STN": (500_000, 6_305_000, 900.0), "RO": (500_000, 6_306_000, 900.0)}
    survey = Survey("EPSG:7855", marks, 25.4)
    (read,) = survey.observe([("STN", ["RO"])], faces=(1,))
    layer = point_layer(survey.control(marks), "EPSG:7855")

    ray = run("radialsetout", **NAMED, INPUT=layer, N_VALUE=25.4).named("OUTPUT")["RO"]

    assert ray["plane_distance"] == near(1000, 1e-9)
    assert ray["ground_distance"] == near(1000.546, 0.001)
    assert ray["ground_distance"] == near(read["slope_distance"], 0.001)


def test_on_a_local_plane(run):
    outcome = run("radialsetout", **NAMED, INPUT=local(*LOCAL))

    rays = outcome.named("OUTPUT")
    assert (rays["A"]["bearing"], rays["A"]["angle"]) == ("36°52'12\"", "306°52'12\"")
    assert_values(rays["A"], ground_distance=50, slope_distance=51.420, height_difference=12)
    assert_values(rays["B"], angle_deg=90, ground_distance=10)
    assert (rays["B"]["zenith"], rays["B"]["slope_distance"], rays["STN"]["angle"]) == (None,) * 3
    assert "no height at 1 point (B)" in outcome.report


@pytest.mark.parametrize(
    "backsight", [{"BACKSIGHT_POINT": "200,100"}, {"BACKSIGHT_BEARING": "90 00 00"}]
)
def test_a_picked_station_with_a_projects_scale_factor(run, backsight):
    given = {"STATION_POINT": "100,100", "STATION_HEIGHT": 12, "CSF": 0.9996}

    (ray,) = run("radialsetout", INPUT=local(LOCAL[2]), **given, **backsight).rows("OUTPUT")

    assert ray["angle"] == "306°52'12\""
    assert_values(ray, ground_distance=50.020, height_difference=10)


def test_map_grid_coordinates_with_no_crs_are_flagged(run):
    marks = local(*((name, *at) for name, at in MARKS.items()))

    assert "give the CRS" in run("radialsetout", **NAMED, INPUT=marks).warnings
    assert not run("radialsetout", **NAMED, INPUT=local(*LOCAL)).warnings


def test_on_a_grid_some_height_is_needed(run):
    rows = [{"name": name, "easting": at[0], "northing": at[1]} for name, at in MARKS.items()]
    layer = point_layer(rows, "EPSG:7855")

    with refused("No mark has a height"):
        run("radialsetout", **NAMED, INPUT=layer)
    assert (
        "N is taken as zero"
        in run("radialsetout", **NAMED, INPUT=layer, STATION_HEIGHT=1200).warnings
    )


def test_a_station_with_no_height_borrows_one_for_scale_alone(run):
    rows = [
        {"name": "STN", "easting": 500_000, "northing": 6_305_000},
        {"name": "RO", "easting": 500_000, "northing": 6_306_000, "height": 900.0},
    ]

    outcome = run("radialsetout", **NAMED, INPUT=point_layer(rows, "EPSG:7855"), N_VALUE=25.4)

    ray = outcome.named("OUTPUT")["RO"]
    assert (ray["ground_distance"], ray["zenith"]) == (near(1000.546, 0.001), None)
    assert "taken as 900.0 m" in outcome.log


def test_a_short_backsight_and_a_far_point_are_flagged(run):
    warnings = run("radialsetout", **NAMED, INPUT=local(*LOCAL, ("FAR", 100, 5100))).warnings

    assert "3 km from FAR" in warnings
    assert "50.0 times" in warnings


def test_a_road_goes_through_to_the_instrument_with_no_renaming(run):
    pegs = run("alignmentsetout", **ROAD, OFFSETS="kerb ±3.5")
    marks = {"CONTROL_FILE": sample_job.CONTROL, "STATION": "PM102", "BACKSIGHT": "PM101"}

    rays = run("radialsetout", INPUT=pegs["PEGS"], **marks)
    exported = run("exportpoints", INPUT=rays["OUTPUT"], FORMAT=3)

    peg, ray = pegs.named("PEGS")["CH120L3.5"], rays.named("OUTPUT")["CH120L3.5"]
    assert position(ray) == position(peg)
    assert (ray["chainage"], ray["offset"], ray["code"]) == (120, -3.5, "kerb")
    assert exported["POINT_COUNT"] == pegs["PEG_COUNT"] == len(rays.rows("RAYS")) - 1
    assert not pegs.warnings + rays.warnings + exported.warnings


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"BACKSIGHT": "RO"}, ["STATION"]),
        ({"STATION": "STN"}, ["BACKSIGHT"]),
        (NAMED | {"STATION": "X"}, ["Station", "no mark named 'X'", "STN, RO"]),
        (NAMED | {"BACKSIGHT": "STN"}, ["backsight is at the station"]),
        (NAMED | {"BACKSIGHT_BEARING": "90"}, ["not both"]),
    ],
)
def test_a_bad_set_up_is_refused(run, given, words):
    with refused(*words):
        run("radialsetout", INPUT=local(*LOCAL), **given)


def test_a_station_whose_name_means_two_places_is_refused(run):
    with refused("'STN' is listed twice", "5.000 m apart"):
        run("radialsetout", **NAMED, INPUT=local(*LOCAL), CONTROL=local(("STN", 103, 104, 10.0)))


def test_the_zero_heights_of_a_flat_drawing_do_not_shorten_the_distance(run):
    marks = {"STN": (500_000, 6_305_000, 900.0), "RO": (500_000, 6_306_000, 900.0)}
    control = point_layer(Survey("EPSG:7855", marks).control(marks), "EPSG:7855")
    drawing = make_layer("PointZ", [{"name": "A", "wkt": "PointZ (500000 6304000 0)"}], "EPSG:7855")

    outcome = run("radialsetout", **NAMED, INPUT=drawing, CONTROL=control, N_VALUE=25.4)

    (ray,) = outcome.rows("OUTPUT")
    assert (ray["ground_distance"], ray["zenith"]) == (near(1000.546, 0.001), None)
    assert "exactly 0" in outcome.warnings


def test_batter_pegs_go_through_to_the_instrument(run):
    batters = run("crosssections", **SAMPLE_RUNS["crosssections"]())
    first, *_, last = pegs = batters.rows("PEGS")

    rays = run("radialsetout", INPUT=batters["PEGS"], STATION=first["name"], BACKSIGHT=last["name"])
    exported = run("exportpoints", INPUT=rays["OUTPUT"], FORMAT=4)

    assert [ray["name"] for ray in rays.rows("OUTPUT")] == [peg["name"] for peg in pegs]
    assert_values(
        rays.rows("OUTPUT")[-1], angle_deg=0, height_difference=last["height"] - first["height"]
    )
    assert exported["POINT_COUNT"] == len(pegs)


def test_a_geoid_file_gives_the_station_its_n_and_its_deflection(run, tmp_path):
    marks = {
        "STN": (683_000.0, 6_305_000.0, 860.0),
        "RO": (683_100.0, 6_305_900.0, 880.0),
        "P1": (683_700.0, 6_304_600.0, 990.0),
    }
    to_geographic = pyproj.Transformer.from_crs("EPSG:7855", "EPSG:7844")
    n_xi_eta = geoids.true_values(*to_geographic.transform(*marks["STN"][:2]))
    _, read = Survey("EPSG:7855", marks, *n_xi_eta).observe([("STN", ["RO", "P1"])], faces=(1,))
    geoids.write_gsb(tmp_path / "geoid.gsb", geoids.nodes())

    ray = run(
        "radialsetout",
        **NAMED,
        INPUT=local(*((name, *place) for name, place in marks.items())),
        CRS="EPSG:7855",
        GEOID=tmp_path / "geoid.gsb",
        INSTRUMENT_HEIGHT=read["instrument_height"],
        TARGET_HEIGHT=read["target_height"],
    ).named("OUTPUT")["P1"]

    assert_values(ray, TENTH_SECOND, angle_deg=read["hz_deg"], zenith_deg=read["zenith_deg"])
    assert ray["slope_distance"] == near(read["slope_distance"], 0.0001)
