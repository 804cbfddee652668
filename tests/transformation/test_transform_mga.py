"""`transformmga`: what it refuses, what it never depends on, and its grids."""

import http.server
import os
import subprocess
import sys
import threading

import numpy as np
import pyproj
import pytest
from osgeo import gdal, osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingException,
    QgsVectorLayer,
)

from survey_tools.core.transformation import Datum, PublishedGrid, Region
from survey_tools.toolbox.transformation import transform_mga
from tests.support import PROJECT, near, sample_job, shared
from tests.support.layers import make_layer, rows_of
from tests.transformation.support import DEGREE, MGA94_MARKS, points, vertices, write_ntv2

MELBOURNE_94, MELBOURNE_2020 = (320700.000, 5812900.000), (320700.491, 5812901.472)
SITE = (148.97, -33.38)


def tilted(latitude, longitude):
    """A shift that bilinear interpolation gives exactly, and that varies by a metre in 10 km."""
    north, east = latitude + 34, longitude - 148.5
    return 0.046 + 0.3 * north - 0.2 * north * east, 0.02 - 0.25 * east + 0.1 * north


@pytest.fixture
def transform(run):
    def transform_points(coordinates, source, target, **options):
        return run("transformmga", INPUT=points(coordinates, source), TARGET_CRS=target, **options)

    return transform_points


@pytest.fixture(autouse=True)
def proj_folder(tmp_path, monkeypatch):
    """Stand an empty folder in for QGIS's own, where this machine may have the real grids."""
    folder = tmp_path / "proj"
    folder.mkdir()
    monkeypatch.setattr(transform_mga, "proj_folders", lambda: [folder])
    return folder


def test_the_sample_marks_land_on_the_sample_job(run):
    outcome = run("transformmga", INPUT=MGA94_MARKS, TARGET_CRS=sample_job.CRS)

    for name, row in outcome.named("OUTPUT").items():
        assert (row["easting"], row["northing"], row["height"]) == near(
            sample_job.TRUTH[name], 0.0006
        )
        assert row["n_value"] == near(sample_job.N_VALUE, 0.0006)
    assert not outcome.warnings


@pytest.mark.pitfall("Datum shift silently dropped")
def test_a_zero_towgs84_in_a_prj_changes_nothing(run, write):
    """Datum shift silently dropped."""
    wkt = pyproj.CRS(7855).to_wkt("WKT1_GDAL").replace(',AUTHORITY["EPSG","7855"]', "")
    wkt = wkt.replace(',AUTHORITY["EPSG","1168"]', ",TOWGS84[0,0,0,0,0,0,0]")
    assert "TOWGS84" in wkt
    write("mark.prj", wkt)
    write("mark.csvt", "CoordX,CoordY")
    path = write("mark.csv", "x,y\n{},{}\n".format(*MELBOURNE_2020))

    for layer in (path, points([MELBOURNE_2020], f"WKT:{wkt}")):
        outcome = run("transformmga", INPUT=layer, TARGET_CRS="EPSG:28355")
        assert vertices(outcome)[0, :2] == near(MELBOURNE_94, 0.0005)


def test_the_projects_choice_of_operation_plays_no_part(plugin):
    import processing

    context = QgsProcessingContext()
    settings = context.transformContext()
    ends = [QgsCoordinateReferenceSystem(code) for code in ("EPSG:28355", "EPSG:7855")]
    settings.addCoordinateOperation(*ends, "+proj=affine +xoff=100")
    context.setTransformContext(settings)
    parameters = {
        "INPUT": points([MELBOURNE_94], "EPSG:28355"),
        "TARGET_CRS": ends[1],
        "OUTPUT": "memory:",
    }

    theirs, ours = (
        rows_of(processing.run(name, dict(parameters), context=context)["OUTPUT"])[0][
            "geometry"
        ].asPoint()
        for name in ("native:reprojectlayer", "surveytools:transformmga")
    )

    assert theirs.x() == near(MELBOURNE_94[0] + 100, 0.0005)
    assert (ours.x(), ours.y()) == near(MELBOURNE_2020, 0.0005)


@pytest.mark.pitfall("Heights change, or the shift is lost")
@pytest.mark.parametrize(("height_type", "height"), [(0, 60.0), (1, 59.922)])
def test_ahd_stays_and_ellipsoidal_heights_change(run, height_type, height):
    """Heights change, or the shift is lost."""
    with_z = points([(400500, 6500000, 60)], "EPSG:28350")
    with_field = points([(400500, 6500000)], "EPSG:28350", height=60.0)

    for layer in (with_field, with_z):
        outcome = run("transformmga", INPUT=layer, TARGET_CRS="EPSG:7850", HEIGHT_TYPE=height_type)
        (row,) = outcome.rows("OUTPUT")
        expected = (400500.998, 6500001.495, height)
        assert (row["easting"], row["northing"], row["height"]) == near(expected, 0.0005)
        assert (row["shift_easting"], row["shift_northing"]) == near((0.998, 1.495), 0.0005)
    assert vertices(outcome)[0] == near(expected, 0.0005)
    assert row.get("shift_height", 0) == near(height - 60, 0.0005)


@pytest.mark.pitfall("Swapped axes give inf")
def test_swapped_axes_are_refused(transform):
    """Swapped axes give inf."""
    outcome = transform([(149.201031, -34.299442)], "EPSG:7844", "EPSG:7855")
    assert vertices(outcome)[0, :2] == near((702562.773, 6202448.526), 0.0005)

    with pytest.raises(QgsProcessingException, match=r"feature 2 \('P2'\).*look swapped"):
        transform([SITE, (-34.299442, 149.201031)], "EPSG:7844", "EPSG:7855")
    with pytest.raises(QgsProcessingException, match="look swapped"):
        transform([(6202448.526, 702562.773)], "EPSG:28355", "EPSG:7855")


@pytest.mark.pitfall("A missing grid falls back")
@pytest.mark.parametrize(
    ("source", "method", "wanted"),
    [
        ("EPSG:4202", 0, "A66_National_13_09_01"),
        ("EPSG:4203", 0, "National_84_02_07_01"),
        ("EPSG:4283", 1, "GDA94_GDA2020_conformal"),
        ("EPSG:4283", 2, "GDA94_GDA2020_conformal_and_distortion"),
    ],
)
def test_a_missing_grid_is_named_with_where_to_get_it(transform, tmp_path, source, method, wanted):
    """A missing grid falls back."""
    where = rf"au_icsm_{wanted}\.tif from cdn\.proj\.org"
    with pytest.raises(QgsProcessingException, match=where):
        transform([SITE], source, "EPSG:7855", METHOD=method)
    with pytest.raises(QgsProcessingException, match=rf"no file .*gone\.gsb.*{where}"):
        transform([SITE], source, "EPSG:7855", METHOD=method, GRID=tmp_path / "gone.gsb")


@pytest.mark.parametrize(
    ("order", "systems"), [("<", ("GDA94", "GDA2020")), (">", ("GRS80", "GRS80"))]
)
@pytest.mark.parametrize(
    ("method", "name", "code"), [(1, "conformal", 8446), (2, "conformal_and_distortion", 8447)]
)
def test_a_mainland_grid_is_found_in_the_proj_folders(
    transform, proj_folder, order, systems, method, name, code
):
    write_ntv2(proj_folder / f"GDA94_GDA2020_{name}.gsb", tilted, systems, order=order)

    outcome = transform([(*SITE, 900)], "EPSG:4283", "EPSG:7844", METHOD=method, HEIGHT_TYPE=1)

    north, east = np.divide(tilted(*SITE[::-1]), 3600)
    assert vertices(outcome)[0, :2] == near((SITE[0] + east, SITE[1] + north), 0.00001 / DEGREE)
    assert vertices(outcome)[0, 2] == near(900 - 0.095, 0.001)
    assert f"EPSG:{code}, grid GDA94_GDA2020_{name}.gsb, accuracy 0.05 m" in outcome["OPERATION"]


@pytest.mark.parametrize("sign", ["east", "west"])
def test_a_geotiff_grid_agrees_with_proj(transform, tmp_path, sign):
    path = str(tmp_path / "a folder with blanks.tif")
    latitudes, longitudes = np.mgrid[-33:-34.1:-0.25, 148.5:149.6:0.25]
    tiff = gdal.GetDriverByName("GTiff").Create(path, 5, 5, 2, gdal.GDT_Float32)
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(4283)
    tiff.SetSpatialRef(crs)
    tiff.SetGeoTransform((148.375, 0.25, 0, -32.875, 0, -0.25))
    tiff.SetMetadata({"TYPE": "HORIZONTAL_OFFSET", "target_crs_epsg_code": "7844"})
    for number, name, values in zip(
        (1, 2), ("latitude", "longitude"), tilted(latitudes, longitudes)
    ):
        tiff.GetRasterBand(number).SetDescription(f"{name}_offset")
        tiff.GetRasterBand(number).WriteRaster(0, 0, 5, 5, values.astype("f4").tobytes())
    tiff.GetRasterBand(2).SetMetadataItem("positive_value", sign)
    del tiff

    outcome = transform([SITE], "EPSG:4283", "EPSG:7844", METHOD=2, GRID=path)

    expected = pyproj.Transformer.from_pipeline(f'+proj=hgridshift +grids="{path}"').transform(
        *SITE
    )
    assert vertices(outcome)[0, :2] == near(expected, 0.00001 / DEGREE)
    assert "is not known as one of ICSM's grids" in outcome.warnings
    assert "no EPSG code" in outcome["OPERATION"]


def test_two_grids_take_agd_to_gda2020(transform, tmp_path):
    agd = write_ntv2(tmp_path / "old.gsb", lambda *_: (5.5, 4.25), ("ANS", "GRS80"), "A66_0901")
    write_ntv2(
        tmp_path / "GDA94_GDA2020_conformal_and_distortion (1).gsb", lambda *_: (0.0625, 0.03125)
    )

    outcome = transform([SITE], "EPSG:4202", "EPSG:7844", METHOD=2, GRID=agd)

    expected = SITE[0] + 4.28125 / 3600, SITE[1] + 5.5625 / 3600
    assert vertices(outcome)[0, :2] == near(expected, 0.00001 / DEGREE)


def test_an_island_finds_its_own_grid(transform, monkeypatch):
    folder = shared("data/grids")
    monkeypatch.setattr(transform_mga, "proj_folders", lambda: [folder])

    by_grid, by_parameters = (
        transform([(105.68, -10.42)], "EPSG:4283", "EPSG:7848", METHOD=each) for each in (1, 0)
    )

    assert "EPSG:8444" in by_grid["OPERATION"]
    assert vertices(by_grid)[0, :2] == near(vertices(by_parameters)[0, :2], 0.00001)


@pytest.mark.parametrize(
    ("name", "systems", "version", "source", "method", "message"),
    [
        (
            "a.gsb",
            ("ANS", "GRS80"),
            "N84_0301",
            4202,
            0,
            r"a\.gsb is a grid from AGD84.*A66_National",
        ),
        ("A66_National_13_09_01.gsb", ("ANS", "GRS80"), "N84_0301", 4202, 0, "from AGD84"),
        (
            "a.gsb",
            ("ANS", "GRS80"),
            "A66_0901",
            4283,
            1,
            r"a\.gsb is a grid from AGD66.*GDA2020_conformal",
        ),
        (
            "a.gsb",
            ("ANS", "GRS80"),
            "STATE",
            4202,
            0,
            "does not say whether it is for AGD66 or AGD84",
        ),
        (
            "a.gsb",
            ("GDA94", "AHD_1971"),
            "1.0",
            4283,
            1,
            r"a\.gsb is a grid from GDA94 to AHD_1971.*cdn",
        ),
        ("a.gsb", ("NZGD49", "NZGD2000"), "1.0", 4202, 0, "from NZGD49 to NZGD2000"),
        ("a.gsb", ("GDA94", "GDA2020"), "1.0", 4283, 0, "the chosen method uses no grid"),
        (
            "GDA94_GDA2020_conformal.gsb",
            ("GDA94", "GDA2020"),
            "1.0",
            4283,
            2,
            "is a conformal grid",
        ),
    ],
)
def test_the_wrong_grid_is_refused(
    transform, tmp_path, name, systems, version, source, method, message
):
    grid = write_ntv2(tmp_path / name, tilted, systems, version)

    with pytest.raises(QgsProcessingException, match=message):
        transform([SITE], f"EPSG:{source}", "EPSG:7855", METHOD=method, GRID=grid)


def test_the_wrong_grid_is_refused_even_where_the_right_one_is_installed(
    transform, tmp_path, proj_folder
):
    write_ntv2(proj_folder / "A66_National_13_09_01.gsb", tilted, ("ANS", "GRS80"), "A66_0901")
    grid = write_ntv2(tmp_path / "a.gsb", tilted, ("ANS", "GRS80"), "N84_0301")

    with pytest.raises(QgsProcessingException, match=r"a\.gsb is a grid from AGD84"):
        transform([SITE], "EPSG:4202", "EPSG:7855", GRID=grid)


@pytest.mark.parametrize("length", [0, 11, 100, 200, 400])
def test_a_grid_that_is_cut_short_is_refused(transform, tmp_path, length):
    grid = write_ntv2(tmp_path / "a.gsb", tilted)
    grid.write_bytes(grid.read_bytes()[:length])

    with pytest.raises(QgsProcessingException, match=r"a\.gsb is (damaged|neither)"):
        transform([SITE], "EPSG:4283", "EPSG:7844", METHOD=1, GRID=grid)


@pytest.mark.parametrize(
    ("source", "target"), [("EPSG:4283", "EPSG:7844"), ("EPSG:7844", "EPSG:4283")]
)
def test_a_point_off_the_grid_is_refused(transform, tmp_path, source, target):
    grid = write_ntv2(tmp_path / "a.gsb", tilted)

    with pytest.raises(
        QgsProcessingException, match=r"'P2'.*outside the grid a\.gsb.*cdn\.proj\.org"
    ):
        transform([SITE, (149.501, -33.5)], source, target, METHOD=2, GRID=grid)


def test_a_seam_that_has_no_single_reverse_gives_a_warning(transform, tmp_path):
    def stepped(latitude, longitude):
        stepped.nodes += 1
        return (0.05, 0.05) if stepped.nodes <= 25 else (0.05, 0.08)

    stepped.nodes = 0
    parts = [(-34, -33, 148.5, 149.5, 0.25), (-33.5, -33.25, 148.75, 149, 0.125)]
    grid = write_ntv2(tmp_path / "a.gsb", stepped, parts=parts)

    outcome = transform(
        [(148.75 + 0.06 / 3600, -33.4), SITE], "EPSG:7844", "EPSG:4283", METHOD=2, GRID=grid
    )

    assert "1 feature lies on a seam of a.gsb" in outcome.warnings
    assert vertices(outcome)[1, 0] == near(SITE[0] - 0.08 / 3600, 0.00001 / DEGREE)


@pytest.mark.parametrize("height_type", [0, 1])
@pytest.mark.parametrize(
    ("source", "target", "options"),
    [
        ("EPSG:28355", "EPSG:7855", {}),
        ("EPSG:7855", "EPSG:28356", {}),
        ("EPSG:28355", "EPSG:3577", {}),
        ("EPSG:28355", "EPSG:8058", {"METHOD": 2}),
        ("EPSG:20255", "EPSG:7855", {"METHOD": 3}),
        ("EPSG:20355", "EPSG:20255", {"METHOD": 3}),
        ("EPSG:28355", "EPSG:9990", {"EPOCH": 2031.25}),
        ("EPSG:7855", "EPSG:9309", {"EPOCH": 1994}),
    ],
)
def test_there_and_back_is_within_a_hundredth_of_a_millimetre(
    run, transform, proj_folder, source, target, options, height_type
):
    write_ntv2(proj_folder / "GDA94_GDA2020_conformal_and_distortion.gsb", tilted)
    start = (660_000, 6_280_000, -100) + np.random.default_rng(2).random((50, 3)) * (
        40_000,
        40_000,
        2000,
    )

    there = transform(start, source, target, HEIGHT_TYPE=height_type, **options)
    back = run(
        "transformmga", INPUT=there["OUTPUT"], TARGET_CRS=source, HEIGHT_TYPE=height_type, **options
    )

    assert vertices(back) == near(start, 0.00001)


@pytest.mark.parametrize("code", [3111, 3112, 3577, 7899, 8058, 9473])
def test_a_state_grid_agrees_with_proj(transform, code):
    crs = pyproj.CRS(code)
    expected = pyproj.Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True).transform(
        146, -36
    )

    outcome = transform([(146, -36)], f"EPSG:{crs.geodetic_crs.to_epsg()}", f"EPSG:{code}")

    assert vertices(outcome)[0, :2] == near(expected, 0.00001)
    assert "no change of datum" in outcome["OPERATION"]


@pytest.mark.parametrize(
    ("source", "position", "target", "options", "message"),
    [
        ("EPSG:4326", SITE, "EPSG:7855", {}, "ambiguous by 1.8 m.*'Source datum'"),
        ("EPSG:7844", SITE, "EPSG:32755", {}, "ambiguous by 1.8 m.*'Target datum'"),
        ("EPSG:7844", SITE, "EPSG:3857", {}, "ambiguous by 1.8 m"),
        ("EPSG:4326", SITE, "EPSG:7855", {"SOURCE_DATUM": 4}, "cannot be on AGD66"),
        ("EPSG:4283", SITE, "EPSG:7855", {"SOURCE_DATUM": 1}, "is on GDA94, but"),
        ("EPSG:4167", (174, -41), "EPSG:7855", {}, "is on New Zealand"),
        ("EPSG:9000", SITE, "EPSG:7855", {}, "needs the epoch"),
        ("EPSG:4283", SITE, "EPSG:9309", {}, "needs the epoch"),
        ("EPSG:9000", SITE, "EPSG:7855", {"EPOCH": 24.5}, "The epoch is 24.5"),
        ("EPSG:4283", SITE, "EPSG:7855", {"METHOD": 3}, "are for AGD66 and AGD84"),
        ("EPSG:9000", SITE, "EPSG:7855", {"METHOD": 1, "EPOCH": 2020}, "There is no grid"),
        ("EPSG:4202", (153.02, -27.47), "EPSG:7856", {"METHOD": 3}, "does not lie wholly within"),
        ("EPSG:4202", (147.0, -28.4), "EPSG:7855", {"METHOD": 3}, "does not lie wholly within"),
        ("EPSG:4202", SITE, "EPSG:7855", {"METHOD": 3, "REGION": 3}, "outside the area of"),
        ("EPSG:4202", SITE, "EPSG:7855", {"REGION": 2}, "A region is only for"),
        ("EPSG:4283", (2.35, 48.85), "EPSG:7844", {}, "outside the area of"),
        ("EPSG:4283", MELBOURNE_94, "EPSG:7855", {}, "give the layer that grid's CRS"),
        ("EPSG:28355", (1000, 5000), "EPSG:7855", {}, "lies far outside"),
        ("EPSG:28355", (1e300, 5000), "EPSG:7855", {}, "lies far outside"),
        ("EPSG:7844", (57, -0.5), "EPSG:7855", {}, "too far from"),
        ("EPSG:7844", SITE, "EPSG:7842", {"HEIGHT_TYPE": 1}, "has no Z"),
        ("EPSG:7844", (*SITE, 900), "EPSG:7842", {}, "needs ellipsoidal heights"),
        (None, MELBOURNE_94, "EPSG:7855", {}, "Give 'Source CRS'"),
    ],
)
def test_it_refuses_rather_than_guess(transform, source, position, target, options, message):
    with pytest.raises(QgsProcessingException, match=message):
        transform([position], source, target, **options)


def test_wgs84_is_taken_as_the_user_says(transform):
    outcome = transform([MELBOURNE_94], "EPSG:32755", "EPSG:7855", SOURCE_DATUM=2)

    assert vertices(outcome)[0, :2] == near(MELBOURNE_2020, 0.0005)
    assert "is taken as on GDA94, as you said" in outcome.log


@pytest.mark.parametrize("label", [None, "EPSG:7855"])
def test_a_missing_or_wrong_crs_can_be_stated(transform, label):
    outcome = transform([MELBOURNE_94], label, "EPSG:7855", SOURCE_CRS="EPSG:28355")

    assert vertices(outcome)[0, :2] == near(MELBOURNE_2020, 0.0005)
    assert ("is labelled" in outcome.warnings) == bool(label)


def test_an_ellipsoidal_height_cannot_pass_through_an_agd_grid(run, transform, tmp_path):
    grid = write_ntv2(tmp_path / "AGD66.gsb", tilted, ("ANS", "GRS80"))

    with pytest.raises(QgsProcessingException, match="AGD grids have no heights"):
        transform([(*SITE, 900)], "EPSG:4202", "EPSG:7855", GRID=grid, HEIGHT_TYPE=1)
    marks = points([(*SITE, 900)], "EPSG:4202", n_value=4.2)
    outcome = run("transformmga", INPUT=marks, TARGET_CRS="EPSG:7855", GRID=grid)

    assert [(row["height"], row["n_value"]) for row in outcome.rows("OUTPUT")] == [(900, None)]
    assert "Left empty: n_value" in outcome.warnings


def test_a_job_across_the_acts_border_takes_the_states_parameters(transform):
    assert (
        "EPSG:1458"
        in transform([(149.13, -35.28)], "EPSG:4202", "EPSG:7855", METHOD=3)["OPERATION"]
    )
    assert (
        "EPSG:1460"
        in transform([(149.13, -35.28), SITE], "EPSG:4202", "EPSG:7855", METHOD=3)["OPERATION"]
    )


def test_data_far_outside_the_target_zone_gives_a_warning(transform):
    outcome = transform([(150.4, -33), *[(153.0, -33)] * 5], "EPSG:7844", "EPSG:7855")

    assert "5 features lie far outside GDA2020 / MGA zone 55" in outcome.warnings
    assert "feature 2 ('P2'), feature 3 ('P3'), feature 4 ('P4') and 2 more" in outcome.warnings


@pytest.mark.parametrize("name", [None, "out.gpkg", "out.shp"])
def test_the_operation_is_in_the_log_and_the_metadata(transform, tmp_path, name):
    outcome = transform(
        [MELBOURNE_94], "EPSG:28355", "EPSG:7855", OUTPUT=tmp_path / name if name else "memory:"
    )

    layer = QgsVectorLayer(outcome["OUTPUT"]) if name else outcome["OUTPUT"]
    if name == "out.shp":
        layer.loadDefaultMetadata()  # As QGIS does when it adds a file to the map.
    assert (
        "GDA94 to GDA2020 (1), EPSG:8048, seven parameters, accuracy 0.01 m" in outcome["OPERATION"]
    )
    assert outcome["OPERATION"] in outcome.log
    assert layer.metadata().abstract() == outcome["OPERATION"]
    assert layer.crs().authid() == "EPSG:7855"


def test_an_empty_layer_gives_an_empty_layer(run):
    outcome = run(
        "transformmga", INPUT=make_layer("Point", [], "EPSG:28355"), TARGET_CRS="EPSG:7855"
    )

    assert outcome["OUTPUT"].featureCount() == 0
    assert outcome["OUTPUT"].fields().names()[:4] == ["name", "easting", "northing", "height"]


def test_the_options_are_in_the_order_of_the_core():
    assert transform_mga.SOURCE_DATUM.options[1:] == [each.name for each in Datum]
    for option, region in zip(transform_mga.REGION.options[1:], Region):
        assert f"EPSG:{region.value}" in option


def test_each_published_grid_is_the_one_that_epsg_names():
    for grid in PublishedGrid:
        (named,) = pyproj.crs.CoordinateOperation.from_epsg(grid.code).grids
        assert "".join(filter(str.isalnum, grid.stem)) in "".join(
            filter(str.isalnum, named.short_name)
        )


def test_projs_network_is_not_used_even_when_it_is_switched_on(tmp_path):
    requests = []

    class Counter(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    script = """
from survey_tools.core.errors import SurveyError
from survey_tools.core.transformation import *
from survey_tools.formats.transformation import GridFinder
import pyproj, sys
assert pyproj.network.is_network_enabled()
grid = sys.argv[1]
for source, method, file in ((28355, 0, None), (28355, 2, grid), (28355, 1, None), (20255, 0, None), (20255, 3, None)):
    region = Region.NEW_SOUTH_WALES_AND_VICTORIA if method == 3 else None
    choices = Choices(Method(method), None, region, GridFinder(file))
    try:
        change = DatumTransformation.between(Frame.of(f"EPSG:{source}"), Frame.of("EPSG:7855"), choices)
        print(len(change.apply(683000, 6305000).x))
    except SurveyError:
        print("refused")
# This one does ask the server, which shows that a request would be seen.
pyproj.Transformer.from_pipeline("+proj=hgridshift +grids=control.tif").transform(149, -33)
"""
    grid = write_ntv2(tmp_path / "GDA94_GDA2020_conformal_and_distortion.gsb", tilted)
    with http.server.HTTPServer(("127.0.0.1", 0), Counter) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        environment = {
            "PROJ_DATA": os.environ.get("PROJ_DATA", pyproj.datadir.get_data_dir()),
            "PROJ_NETWORK": "ON",
            "PROJ_NETWORK_ENDPOINT": f"http://127.0.0.1:{server.server_port}",
            "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
        }
        done = subprocess.run(
            [sys.executable, "-c", script, grid],
            cwd=PROJECT,
            env=environment,
            capture_output=True,
            text=True,
            check=False,
        )
        server.shutdown()

    assert done.stdout.split() == ["1", "1", "refused", "refused", "1"], done.stderr
    assert set(requests) == {"/control.tif"}
