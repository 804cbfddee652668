from pathlib import Path

import pytest

from tests.setout.sample_runs import ROAD
from tests.setout.support import assert_values, refused
from tests.support.layers import point_layer

PENZD, PNEZD, GSI_8, GSI_16, SDR33 = range(5)
PEG = {
    "name": "CH20L3.5",
    "easting": 1234.5674,
    "northing": -98.7656,
    "height": 12.3,
    "code": "kerb",
}
BARE = {"name": "IP1", "easting": -0.0001, "northing": 5.0}


@pytest.fixture
def export(run):
    def exported_lines(point_format, *points, crs=None, **parameters):
        outcome = run(
            "exportpoints", INPUT=point_layer(points, crs), FORMAT=point_format, **parameters
        )
        *lines, rest = Path(outcome["OUTPUT"]).read_bytes().decode().split("\r\n")
        assert not rest
        return lines

    return exported_lines


@pytest.mark.parametrize(
    ("point_format", "expected"),
    [
        (PENZD, ["CH20L3.5,1234.567,-98.766,12.300,kerb", "IP1,0.000,5.000,,"]),
        (PNEZD, ["CH20L3.5,-98.766,1234.567,12.300,kerb", "IP1,5.000,0.000,,"]),
        (
            GSI_8,
            [
                "110001+CH20L3.5 81..10+01234567 82..10-00098766 83..10+00012300 71....+0000kerb ",
                "110002+00000IP1 81..10+00000000 82..10+00005000 ",
            ],
        ),
    ],
)
def test_the_lines_of_each_format(export, point_format, expected):
    assert export(point_format, PEG, BARE) == expected


def test_gsi_16_to_a_tenth_of_a_millimetre(export):
    assert export(GSI_16, PEG | {"height": None}, DECIMALS=4, CODES=False) == [
        "*110001+00000000CH20L3.5 81..16+0000000012345674 82..16-0000000000987656 "
    ]


def test_the_columns_of_sdr33(export, tmp_path):
    header, job, point = export(SDR33, PEG, OUTPUT=tmp_path / "Lot 7.sdr")

    assert (header[:9], header[40:]) == ("00NMSDR33", "111111")
    assert job == "10NMLot_7           121111"
    assert (
        point
        == "08KI        CH20L3.5-98.766         1234.567        12.300          kerb            "
    )


def test_a_header_row_is_optional(export):
    assert export(PNEZD, PEG, HEADER=True)[0] == "name,northing,easting,height,code"


def test_gsi_block_numbers_wrap_without_widening(export):
    lines = export(GSI_8, *(BARE | {"name": f"P{count}"} for count in range(10_001)))

    assert len(set(map(len, lines))) == 1


@pytest.mark.parametrize(
    ("point_format", "suffix"), [(PNEZD, ".csv"), (GSI_16, ".gsi"), (SDR33, ".sdr")]
)
def test_a_temporary_file_takes_the_formats_suffix(run, point_format, suffix):
    assert run("exportpoints", INPUT=point_layer([PEG]), FORMAT=point_format)["OUTPUT"].endswith(
        suffix
    )


def test_a_file_named_for_another_format_is_flagged(run, tmp_path):
    outcome = run("exportpoints", INPUT=point_layer([PEG]), OUTPUT=tmp_path / "pegs.gsi")

    assert "pegs.gsi holds PENZD" in outcome.warnings


def test_a_repeated_point_is_written_once_and_a_reused_name_is_refused(export):
    assert len(export(PENZD, PEG, PEG)) == 1
    with refused("'CH20L3.5' is listed twice"):
        export(PENZD, PEG, PEG | {"easting": 0})


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "-1+A1", "A;=1+1"])
@pytest.mark.parametrize("field", ["name", "code"])
def test_a_formula_is_refused_in_csv_and_unchanged_in_instrument_formats(export, field, text):
    with refused("feature 1", text, "formula"):
        export(PENZD, PEG | {field: text})
    for point_format in (GSI_16, SDR33):
        line = export(point_format, PEG | {field: text})[-1]
        assert text in line
        assert "'" not in line


def test_a_signed_number_is_no_formula(export):
    assert export(PENZD, PEG | {"code": "-3.5"})[0].endswith(",-3.5")


def test_csv_that_an_instrument_may_misread_is_flagged(run):
    warnings = run("exportpoints", INPUT=point_layer([PEG | {"code": "pole, Ø300"}])).warnings

    assert "quoted" in warnings
    assert "UTF-8" in warnings


@pytest.mark.parametrize(
    ("point_format", "change", "words"),
    [
        (GSI_8, {"name": "CH120L3.5"}, ["'CH120L3.5' has 9 characters", "holds 8"]),
        (GSI_8, {"code": "formation"}, ["'formation'", "leave the codes out"]),
        (GSI_8, {"northing": 6305000}, ["6305000.000", "Use GSI-16"]),
        (GSI_8, {"easting": 99999.9996}, ["100000.000"]),
        (GSI_16, {"name": "A" * 17}, ["17 characters"]),
        (GSI_16, {"name": "007"}, ["lose its first 0"]),
        (GSI_16, {"code": "0"}, ["no code"]),
        (GSI_16, {"code": "CH 12+50"}, ["two words"]),
        (GSI_16, {"name": "Ø1"}, ["character"]),
        (SDR33, {"name": "A" * 17}, ["17 characters"]),
        (SDR33, {"code": "a\nb"}, ["the code"]),
        (SDR33, {"easting": 1e13}, ["longer than SDR33"]),
        (PENZD, {"code": "a\tb"}, ["unprintable"]),
    ],
)
def test_what_does_not_fit_is_refused_and_the_old_file_is_kept(
    export, write, point_format, change, words
):
    path = write("pegs.txt", "yesterday's pegs")

    with refused("feature 2", *words):
        export(point_format, BARE, PEG | change, OUTPUT=path)

    assert Path(path).read_text() == "yesterday's pegs"


def assert_same_points(found, expected):
    assert [(row["name"], row["code"]) for row in found] == [
        (row["name"], row["code"]) for row in expected
    ]
    for row, peg in zip(found, expected):
        assert_values(row, 0.0005, **{key: peg[key] for key in ("easting", "northing", "height")})


@pytest.mark.parametrize("point_format", [PENZD, PNEZD, GSI_16, SDR33])
def test_a_roads_pegs_read_back(run, point_format):
    pegs = run("alignmentsetout", **ROAD, OFFSETS="edge of seal ±3.5, -6")
    path = run("exportpoints", INPUT=pegs["PEGS"], FORMAT=point_format)["OUTPUT"]

    back = run("importpoints", INPUT=path, CRS=ROAD["CRS"])

    assert_same_points(back.rows("OUTPUT"), pegs.rows("PEGS"))


@pytest.mark.parametrize("point_format", [GSI_8, GSI_16, SDR33])
@pytest.mark.parametrize("names", [["=A1"], ["+5", "-B", "@C", "0", "1E5", "A 1"]])
def test_odd_names_read_back_from_instrument_files(run, point_format, names):
    points = [PEG | {"name": name, "code": f"={name}"} for name in names]
    path = run("exportpoints", INPUT=point_layer(points), FORMAT=point_format)["OUTPUT"]

    assert_same_points(run("importpoints", INPUT=path).rows("OUTPUT"), points)


@pytest.mark.parametrize("point_format", [PENZD, GSI_16, SDR33])
def test_us_survey_feet_read_back(run, point_format):
    points = [PEG | {"easting": 6_000_100.123, "northing": 2_100_500.456}]
    path = run("exportpoints", INPUT=point_layer(points, "EPSG:2227"), FORMAT=point_format)[
        "OUTPUT"
    ]

    back = run("importpoints", INPUT=path, CRS="EPSG:2227", COLUMN_ORDER=1)

    assert_same_points(back.rows("OUTPUT"), points)


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_a_peg_with_no_height_gains_none_on_its_way_through_a_file(run, tmp_path, suffix):
    pegs = run("alignmentsetout", **ROAD, PEGS=tmp_path / f"pegs.{suffix}")["PEGS"]

    text = Path(run("exportpoints", INPUT=pegs)["OUTPUT"]).read_text()

    assert "IP1,683150.000,6305020.000,,IP" in text
