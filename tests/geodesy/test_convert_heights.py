from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsProcessingException

from tests.geodesy import geoids, truth
from tests.support import near, shared
from tests.support.layers import point_layer

MGA = "EPSG:7855"
PLACE = (-33.375, 148.97)


def point(crs=MGA, place=PLACE, **attributes):
    position = place[::-1] if crs == "EPSG:7844" else truth.projection(crs)(*place[::-1])
    row = {"name": "PM1", "easting": position[0], "northing": position[1], "height": 860.0}
    return point_layer([row | attributes], crs)


@pytest.fixture
def geoid(tmp_path):
    return geoids.write_gsb(tmp_path / "site geoid.gsb", geoids.nodes())


@pytest.fixture
def installed(plugin):
    folder = Path(QgsApplication.qgisSettingsDirPath()) / "proj"
    folder.mkdir(parents=True, exist_ok=True)
    path = geoids.write_by_gdal(folder / "au_ga_AUSGeoid2020_20180201.tif", geoids.nodes())
    yield path
    path.unlink()


@pytest.mark.parametrize("crs", [MGA, "EPSG:7844", "EPSG:9473", "EPSG:7856"])
def test_there_and_back_in_any_crs(run, geoid, crs):
    layer = point(crs, code="BOLT")

    there = run("convertheights", INPUT=layer, GEOID=geoid)
    back = run("convertheights", INPUT=there["OUTPUT"], HEIGHT_TYPE=1)

    (row,) = there.rows("OUTPUT")
    values = [
        row[name]
        for name in ("height", "orthometric_height", "ellipsoidal_height", "n_value", "xi", "eta")
    ]
    assert values == near([885.4, 860, 885.4, 25.4, -5.6, -4.4], 1e-5)
    assert row["geometry"].constGet().z() == near(885.4, 1e-5)
    assert row["geometry"].asPoint() == next(layer.getFeatures()).geometry().asPoint()
    assert (row["code"], there["OUTPUT"].crs().authid()) == ("BOLT", crs)
    assert back.rows("OUTPUT")[0]["height"] == near(860, 1e-9)
    assert not there.warnings


@pytest.mark.parametrize(("interpolation", "n_value"), [(0, 14.0927), (1, 14.0964)])
def test_a_published_sample_of_ausgeoid09(run, interpolation, n_value):
    layer, geoid = (
        point("EPSG:28355", (-36.8765, 147.2109)),
        shared("data/grids/gnss-network-geoid.gsb"),
    )

    outcome = run(
        "convertheights", INPUT=layer, GEOID=geoid, HEIGHT_TYPE=1, INTERPOLATION=interpolation
    )

    assert outcome.rows("OUTPUT")[0]["height"] == near(860 - n_value, 0.001)


@pytest.mark.pitfall("A geoid file's header is believed")
def test_the_datum_reported_is_the_users_and_not_the_headers(run, tmp_path):
    """A geoid file's header is believed."""
    path = geoids.write_gsb(tmp_path / "AUSGeoid2020_20180201.gsb", geoids.nodes(), "GDA94")

    outcome = run("csfschedule", INPUT=point(), GEOID=path)

    assert "N is from AUSGeoid2020_20180201.gsb (bilinear), taken as on GDA2020" in outcome.report
    assert "GDA94" not in outcome.log
    assert not outcome.warnings


@pytest.mark.pitfall("A missing grid falls back")
@pytest.mark.parametrize("algorithm", ["convertheights", "csfschedule"])
def test_an_absent_geoid_is_an_error_that_names_it(run, tmp_path, installed, algorithm):
    """A missing grid falls back."""
    with pytest.raises(QgsProcessingException, match=r"no file .*absent\.gsb"):
        run(algorithm, INPUT=point(), GEOID=tmp_path / "absent.gsb", N_VALUE=25)


def test_the_datums_own_model_is_found_unasked(run, installed):
    outcome = run("convertheights", INPUT=point())

    assert outcome.rows("OUTPUT")[0]["n_value"] == near(25.4, 1e-5)
    assert str(installed) in outcome.log
    with pytest.raises(QgsProcessingException, match="no N for PM1"):
        run("convertheights", INPUT=point("EPSG:28355"))


def test_n_is_the_marks_own_then_the_files_then_the_typed_then_the_installed(run, geoid, installed):
    def n_value(layer, **parameters):
        return run("convertheights", INPUT=layer, N_VALUE=20, **parameters).rows("OUTPUT")[0][
            "n_value"
        ]

    assert n_value(point(n_value=30.0), GEOID=geoid) == 30
    assert n_value(point(), GEOID=geoid) == near(25.4, 1e-5)
    assert n_value(point()) == 20


@pytest.mark.parametrize(
    ("crs", "name", "warning"),
    [
        (MGA, "AUSGeoid09_V1.01.gsb", "AHD on GDA2020 is AUSGeoid2020"),
        ("EPSG:28355", "AUSGeoid2020.gsb", "AHD on GDA94 is AUSGeoid09"),
        ("EPSG:20255", "AUSGeoid98.gsb", "AGD66 is not earth-centred"),
    ],
)
def test_a_model_for_another_datum_is_warned_of(run, geoid, crs, name, warning):
    path = geoid.rename(geoid.with_name(name))

    assert warning in run("convertheights", INPUT=point(crs), GEOID=path).warnings


def test_an_old_n_value_that_overrules_the_file_is_warned_of(run, geoid):
    assert "0.090 m from" in run("convertheights", INPUT=point(n_value=25.49), GEOID=geoid).warnings


@pytest.mark.parametrize(
    ("ellipsoidal", "height_type", "message"),
    [(860.09, 1, "heights differ from those in"), (860.0, 0, "said to be AHD, but")],
)
def test_two_columns_of_heights_are_never_guessed_between(run, ellipsoidal, height_type, message):
    given = {
        "INPUT": point(ellipsoidal_height=ellipsoidal),
        "HEIGHT_TYPE": height_type,
        "N_VALUE": 25,
    }

    with pytest.raises(QgsProcessingException, match=message):
        run("convertheights", **given)
    (row,) = run("convertheights", HEIGHT_FIELD="height", **given).rows("OUTPUT")
    assert row["height"] == (835 if height_type else 885)


def test_a_point_outside_the_geoid_is_named(run, geoid):
    with pytest.raises(
        QgsProcessingException, match=r"'PM1' at latitude -34\.00000.*site geoid\.gsb"
    ):
        run("convertheights", INPUT=point(place=(-34, 148.97)), GEOID=geoid)


def test_a_point_with_no_height_still_gets_its_n(run, geoid):
    outcome = run("convertheights", INPUT=point(height=None), GEOID=geoid)

    (row,) = outcome.rows("OUTPUT")
    assert (row["height"], row["n_value"]) == (None, near(25.4, 1e-5))
    assert "no height" in outcome.warnings


def test_converted_heights_are_not_taken_for_ahd_by_the_next_tool(run, geoid):
    converted = run("convertheights", INPUT=point(), GEOID=geoid)["OUTPUT"]

    (row,) = run("csfschedule", INPUT=converted).rows("OUTPUT")

    assert row["ellipsoidal_height"] == near(885.4, 1e-5)
