import pytest
from qgis.core import QgsProcessingException

from tests.geodesy import geoids, truth
from tests.support import near, sample_job
from tests.support.layers import make_layer, point_layer
from tests.support.simulation import Survey

MGA = "EPSG:7855"
KINDS = ("slope", "mark_to_mark", "ground", "sea_level", "ellipsoid", "plane")
VINCENTY = {
    "from_height": 1000.0,
    "to_height": 1700.0,
    "from_n_value": 20.0,
    "to_n_value": 20.5,
    "instrument_height": 5.3,
    "target_height": 1.5,
    "latitude": 35,
    "azimuth": 234,
}
PLACES = {"A": (683000.0, 6305000.0, 860.0), "B": (683900.0, 6306200.0, 1110.0)}
LEVEL = {"slope_distance": 1234.66, "from_height": 0.0, "to_height": 0.0}


def table(*rows):
    return make_layer("None", rows, name="distances")


def marks(names="AB"):
    keys = ("name", "easting", "northing", "height")
    return point_layer([dict(zip(keys, (name, *PLACES[name]))) for name in names], MGA)


@pytest.fixture
def reduced(run):
    return lambda row, **parameters: run("reducedistances", INPUT=table(row), **parameters).rows(
        "OUTPUT"
    )[0]


def test_vincentys_example(reduced):
    row = reduced(VINCENTY | {"slope_distance": 15000.0})

    names = ("horizontal", "chord", "ellipsoid", "sea_level")
    published = [14983.8116, 14980.5838, 14980.5872, 14980.6580]
    assert [row[f"{name}_distance"] for name in names] == near(published, 0.00005)
    assert row["earth_radius"] == near(6375212, 0.5)
    assert row["plane_distance"] is None


@pytest.mark.parametrize(("kind", "distance"), [(3, 14980.6580), (4, 14980.5872)])
def test_vincentys_example_backwards(reduced, kind, distance):
    row = reduced(VINCENTY | {"distance": distance}, DISTANCE_TYPE=kind)

    assert row["slope_distance"] == near(15000, 0.00005)


def test_vincentys_mark_to_mark_distance(reduced):
    """His equation 14 leaves out the 0.5 m change in N, which is worth 0.13 mm."""
    level_geoid = VINCENTY | {"to_n_value": 20.0}

    forwards = reduced(level_geoid | {"slope_distance": 15000.0})
    backwards = reduced(level_geoid | {"distance": 15000.1689}, DISTANCE_TYPE=1)
    as_given = reduced(VINCENTY | {"slope_distance": 15000.0})

    assert forwards["mark_to_mark_distance"] == near(15000.1689, 0.00005)
    assert backwards["slope_distance"] == near(15000, 0.00005)
    assert as_given["mark_to_mark_distance"] == near(15000.1689 + 0.5 * 3.8 / 15000, 0.00005)


@pytest.mark.parametrize("kind", range(6))
def test_every_kind_gives_every_other_between_marks(reduced, kind):
    def raised(name, by):
        return (*PLACES[name][:2], PLACES[name][2] + by)

    def on_surface(height):
        return truth.straight_line(MGA, (*PLACES["A"][:2], height), (*PLACES["B"][:2], height))

    true = [
        truth.straight_line(MGA, raised("A", 25 + 1.6), raised("B", 25 + 1.3)),
        truth.straight_line(MGA, raised("A", 25), raised("B", 25)),
        *(on_surface(985 + 25), on_surface(25), on_surface(0), 1500),
    ]
    line = {"from": "A", "to": "B", "hi": 1.6, "ht": 1.3, f"{KINDS[kind]}_distance": true[kind]}

    row = reduced(line, DISTANCE_TYPE=kind, MARKS=marks(), N_VALUE=25)

    assert [row[f"{name}_distance"] for name in KINDS] == near(true, 0.00002)
    assert row["height_difference"] == near(250, 1e-9)


@pytest.mark.parametrize("known", ["A", "B", "AB"])
@pytest.mark.parametrize("face", [1, 2])
def test_a_zenith_and_one_known_end_reduce_a_sight(reduced, known, face):
    (sight,) = Survey(MGA, PLACES, n_value=25).observe([("A", ["B"])], faces=(face,))
    sight = {key: value if isinstance(value, str) else float(value) for key, value in sight.items()}

    row = reduced(sight | {"bearing": 37}, MARKS=marks(known), N_VALUE=25, ANGLE_FORMAT=2)

    assert (row["plane_distance"], row["height_difference"]) == near((1500, 250), 0.0002)


def test_a_geoid_gives_n_at_each_end(reduced, tmp_path):
    def on_ellipsoid(name):
        east, north, height = PLACES[name]
        return east, north, height + geoids.true_values(*truth.geographic(MGA, east, north))[0]

    slope = truth.straight_line(MGA, on_ellipsoid("A"), on_ellipsoid("B"))
    geoid = geoids.write_gsb(tmp_path / "site.gsb", geoids.nodes())

    row = reduced({"from": "A", "to": "B", "sd": slope}, MARKS=marks(), GEOID=geoid)

    assert row["plane_distance"] == near(1500, 0.00002)


@pytest.mark.parametrize(
    ("columns", "parameters", "ppm"),
    [
        ({}, {"TEMPERATURE": 35, "PRESSURE": 975}, 28.3),
        ({"temperature": 15.0, "pressure": 1020.0}, {"TEMPERATURE": 35, "PRESSURE": 975}, -1.9),
        ({"Temp_F": 95.0, "Pressure_mmHg": 731.31}, {}, 28.3),
        ({"Temp (°C)": 35.0, "Pressure (hPa)": 975.0, "RH (%)": 0.0}, {}, 28.3),
    ],
)
def test_walker_and_awanges_atmospheric_corrections(run, write, columns, parameters, ppm):
    row = LEVEL | columns
    path = write("distances.csv", f"{','.join(row)}\n{','.join(map(str, row.values()))}\n")

    (row,) = run("reducedistances", INPUT=path, EDM=1, **parameters).rows("OUTPUT")

    assert row["ppm"] == near(ppm, 0.05)
    assert row["slope_distance"] == near(1234.66 * (1 + ppm / 1e6), 0.0001)
    assert row["edm_distance"] == near(1234.66, 1e-7)


def test_the_distance_to_set_out_has_the_corrections_taken_off(reduced):
    line = {"grid_distance": 1000.0, "line_scale_factor": 0.9996, "from_rl": 0.0, "to_rl": 0.0}
    corrections = {"PRISM_CONSTANT": -30, "EDM": 1, "TEMPERATURE": 35, "PRESSURE": 975}

    row = reduced(line, DISTANCE_TYPE=5, N_VALUE=0, SCALE_ERROR=2, **corrections)

    assert row["slope_distance"] == near(1000.40016, 0.00001)
    assert row["edm_distance"] == near(1000.40016 + 0.030 - 0.0303, 0.0001)


def test_what_a_row_includes_is_not_applied_again(run):
    rows = table(LEVEL | {"prism_constant_mm": -30, "ppm": 28.3, "additive_constant_mm": 2})

    outcome = run(
        "reducedistances", INPUT=rows, PRISM_CONSTANT=-30, EDM=1, TEMPERATURE=35, PRESSURE=975
    )

    assert outcome.rows("OUTPUT")[0]["slope_distance"] == near(1234.662, 0.0001)
    assert "read as what the distances already include" in outcome.warnings
    with pytest.raises(QgsProcessingException, match="reduced already"):
        run("reducedistances", INPUT=outcome["OUTPUT"])


def test_an_imported_field_book_is_reduced_as_it_comes(run):
    book = run("importfieldbook", FIELD_BOOK=sample_job.GSI)["OBSERVATIONS"]
    given = {"INPUT": book, "MARKS": sample_job.CONTROL, "CRS": MGA, "HEIGHT": 862}

    rows = run("reducedistances", **given).rows("OUTPUT")

    backsight = next(
        row for row in rows if (row["from_name"], row["to_name"]) == ("PM102", "PM101")
    )
    assert backsight["plane_distance"] == near(159.007, 0.003)
    with pytest.raises(QgsProcessingException, match="could be applied twice"):
        run("reducedistances", PRISM_CONSTANT=-30, **given)


def test_the_field_book_table_is_in_metres_on_a_grid_in_feet(run):
    book = run("importfieldbook", FIELD_BOOK=sample_job.GSI, CRS="EPSG:2227")["OBSERVATIONS"]

    row = run("reducedistances", INPUT=book, CRS="EPSG:2227", HEIGHT=100).rows("OUTPUT")[0]

    assert (row["slope_distance"], row["target_height"]) == near((522.2431, 5.8825), 0.0001)


def test_a_file_is_read_however_it_was_saved(run, write):
    text = (
        "Baseline, 12 March\r\n\r\n"
        "From;To;Slope dist (m);From RL;To RL;Temp (°F);Pressure (kPa)\r\n"
        "P1;P2;1234,66;0;0;95,0;97,5\r\n"
    )

    outcome = run("reducedistances", INPUT_FILE=write("saved.txt", text.encode("utf-16")), EDM=1)

    assert outcome.rows("OUTPUT")[0]["slope_distance"] == near(1234.66 * (1 + 28.3e-6), 0.0001)


def test_a_row_with_no_distance_keeps_its_place(run):
    rows = table(LEVEL | {"id": 1, "slope_distance": None}, LEVEL | {"id": 2})

    output = run("reducedistances", INPUT=rows, N_VALUE=0).rows("OUTPUT")

    assert [(row["id"], row["ground_distance"]) for row in output] == [
        (1, None),
        (2, near(1234.66, 1e-5)),
    ]


def test_one_height_gives_a_ground_distance_but_no_slope(reduced):
    row = reduced({"ellipsoid_distance": 1000.0}, DISTANCE_TYPE=4, HEIGHT=637.1, HEIGHT_TYPE=1)

    assert row["ground_distance"] == near(1000.1, 1e-6)
    assert (row["slope_distance"], row["sea_level_distance"]) == (None, None)


@pytest.mark.parametrize(
    ("row", "parameters", "warning"),
    [
        (LEVEL, {}, "N is taken as zero"),
        (LEVEL | {"zenith": "89 00 00"}, {}, "zenith and the heights differ by up to 21.6"),
        (LEVEL | {"temperature": 20.0, "pressure": 760.0}, {"EDM": 1}, "pressure does not suit"),
        (LEVEL | {"easting": 683000, "northing": 6305000}, {"CRS": MGA}, "one known end"),
    ],
)
def test_what_is_doubtful_is_warned_of(run, row, parameters, warning):
    assert warning in run("reducedistances", INPUT=table(row), **parameters).warnings


@pytest.mark.parametrize(
    ("row", "parameters", "message"),
    [
        ({"slope_distance": 100.0}, {}, "feature 1: the line has no height"),
        (
            {"slope_distance": 100.0},
            {"HEIGHT": 5},
            "height at both ends. Give them, or give a zenith",
        ),
        ({"from": "A", "to": "Z", "sd": 9.0, "rl": 5.0}, {}, "has none at 'Z'"),
        (LEVEL, {"INPUT_FILE": sample_job.CONTROL}, "not both"),
        (LEVEL | {"temp_c": 20.0, "temp_f": 68.0}, {}, "temperature in two units"),
        (LEVEL | {"to_height": 1300.0}, {}, "rises by more than its length"),
        (LEVEL | {"slope_distance": -5.0}, {}, "feature 1: The distance -5"),
        (LEVEL | {"slope_distance": None}, {}, "No row has a distance"),
        ({"grid_distance": 100.0}, {}, "It has 'grid_distance': choose that kind"),
        ({"distance": 100.0}, {"DISTANCE_TYPE": 5, "HEIGHT": 5}, "no position on a map grid"),
        (LEVEL | {"zenith": 89.3015}, {}, "has no unit"),
        (LEVEL | {"temperature": 20.0}, {"EDM": 1}, "both the temperature and the pressure"),
        (LEVEL | {"temperature": 20.0, "pressure": 990.0}, {}, "depends on the instrument"),
        (LEVEL | {"prism_constant": -30.0}, {}, "feature 1: -30 m is too large"),
        (LEVEL, {"WAVELENGTH": 658}, "REFERENCE_INDEX"),
        (LEVEL | {"easting": 6305000, "northing": 683000}, {"CRS": MGA}, "swapped"),
    ],
)
def test_bad_input_is_refused(run, row, parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("reducedistances", INPUT=table(row), **parameters)
