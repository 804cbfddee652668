import csv
import random
import tracemalloc

import numpy as np
import pytest

from survey_tools.core import SurveyError
from survey_tools.formats.geodesy import find_geoid, read_geoid
from tests.geodesy import geoids
from tests.support import near, shared

every_form = pytest.mark.parametrize("form", geoids.WRITERS)


def sample(path, latitude, longitude, **options):
    geoid = read_geoid(path, **options)
    return [each[0] for each in geoid.sample(np.array([latitude]), np.array([longitude]), ["PM1"])]


def test_every_published_sample_of_ausgeoid():
    with shared("data/grids/samples_geoid.csv").open() as file:
        rows = list(csv.DictReader(file))

    assert len(rows) == 20
    for row in rows:
        place = shared(f"data/grids/{row['file']}"), float(row["lat_deg"]), float(row["lon_deg"])
        n_value, xi, eta = sample(*place)
        assert n_value == near(float(row["n_bilinear_m"]), 0.0001)
        if row["xi_bilinear_sec"]:
            assert xi == near(float(row["xi_bilinear_sec"]), 0.001)
            assert eta == near(float(row["eta_bilinear_sec"]), 0.001)
        if row["n_bicubic_m"]:
            assert sample(*place, bicubic=True)[0] == near(float(row["n_bicubic_m"]), 0.001)


@pytest.mark.parametrize(
    ("latitude", "longitude", "published"),
    [(-37.95103342, 144.42486789, 3.748), (-37.65282114, 143.92649554, 4.869)],
)
def test_flinders_peak_and_buninyong_in_the_gda94_manual(latitude, longitude, published):
    path = shared("data/grids/au_ga_AUSGeoid98.tif")

    assert sample(path, latitude, longitude, bicubic=True)[0] == near(published, 0.001)


@every_form
@pytest.mark.parametrize("bicubic", [False, True])
def test_each_form_gives_the_true_surface_up_to_its_corners(tmp_path, form, bicubic):
    geoid = read_geoid(geoids.WRITERS[form](tmp_path / "any.name", geoids.nodes()), bicubic=bicubic)
    rng = np.random.default_rng(1)
    latitudes = np.append(rng.uniform(-33.5, -33.25, 50), [-33.5, -33.25])
    longitudes = np.append(rng.uniform(148.8, 149.2, 50), [148.8, 149.2])

    n_value, xi, eta = geoid.sample(latitudes, longitudes, ["point"] * 52)

    truth = geoids.true_values(latitudes, longitudes)
    assert n_value == near(truth[0], 0.0006 if form == "dat" else 1e-5)
    if form in ("gsb", "dat"):
        assert np.array([xi, eta]) == near(np.array(truth[1:]), 0.006)
    else:
        assert np.isnan([xi, eta]).all()


def test_bicubic_follows_a_curve_that_bilinear_cuts(tmp_path):
    def bowl(latitude, longitude):
        return 20 + 100 * (latitude + 33.4) ** 2 + 50 * (longitude - 149) ** 2, 0, 0

    path = geoids.write_gsb(tmp_path / "bowl.gsb", geoids.nodes(bowl))

    assert sample(path, -33.375, 148.975, bicubic=True)[0] == near(20.09375, 1e-5)
    assert sample(path, -33.375, 148.975)[0] == near(20.09375 + 150 / 120**2, 1e-5)


@every_form
@pytest.mark.parametrize("place", [(-33.5001, 149.0), (-33.4, 149.2001), (51.5, -0.1)])
def test_a_point_outside_is_named(tmp_path, form, place):
    path = geoids.WRITERS[form](tmp_path / f"site.{form}", geoids.nodes())

    with pytest.raises(SurveyError, match=f"'PM1' at latitude .* outside the geoid site.{form}"):
        sample(path, *place)


@every_form
def test_a_node_with_no_value_is_never_interpolated(tmp_path, form):
    values = geoids.nodes()
    values[6, 12] = -88.8888 if form == "gtx" else -999
    path = geoids.WRITERS[form](tmp_path / "coast", values)

    with pytest.raises(SurveyError, match="outside the geoid"):
        sample(path, -33.4166, 148.9834)
    assert sample(path, -33.425, 149.0, bicubic=True)[0] == near(25.30775, 0.001)


def test_longitudes_may_run_to_360(tmp_path):
    path = geoids.write_by_gdal(tmp_path / "west.gtx", geoids.nodes(), "GTX", geoids.WEST + 100)

    assert sample(path, -33.375, 248.97 - 360)[0] == near(25.4, 1e-5)


@pytest.mark.parametrize(
    "save",
    [
        lambda lines: "\n".join(lines).encode(),
        lambda lines: "\r".join([*lines, "", ""]).encode(),
        lambda lines: "\r\n".join(lines).encode("utf-16"),
        lambda lines: "\r\n".join(lines).encode("utf-8-sig"),
        lambda lines: "\n".join("\t".join(line.split()) for line in lines).encode(),
        lambda lines: "\n".join(random.Random(1).sample(lines, len(lines))).encode(),
        lambda lines: "\n".join(lines[:-30]).encode(),
    ],
)
def test_the_text_form_however_it_was_saved(write, save):
    path = write("saved.dat", save(geoids.text_lines(geoids.nodes())))

    assert sample(path, -33.375, 148.97) == near([25.4, -5.6, -4.4], 0.005)


def test_a_misplaced_line_of_text_is_refused(write):
    lines = geoids.text_lines(geoids.nodes())
    lines[185], lines[186] = lines[186], lines[185]

    with pytest.raises(SurveyError, match=r"where the node at latitude -33\.36667"):
        sample(write("edited.dat", "\n".join(lines)), -33.375, 148.97)


@pytest.mark.parametrize("form", ["gsb", "tif", "gtx"])
def test_little_of_a_large_file_is_read(tmp_path, form):
    path = geoids.WRITERS[form](tmp_path / "large", np.full((700, 1000, 3), 20.0))
    tracemalloc.start()

    n_value = read_geoid(path).sample(np.array([-33.4, -22]), np.array([149, 165]), "AB")[0]

    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert n_value == near([20, 20], 1e-9)
    assert peak < path.stat().st_size / 10


def test_only_the_lines_of_text_around_the_job_are_read(write):
    lines = geoids.text_lines(geoids.nodes())
    lines[80:125] = ["GEO".ljust(len(lines[0]), "?")] * 45

    assert sample(write("holed.dat", "\n".join(lines)), -33.375, 148.97)[0] == near(25.4, 0.001)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda path: geoids.write_gsb(path, geoids.nodes(), "AGD66", "GDA94", "NSW"), "shifts"),
        (lambda path: geoids.write_by_gdal(path, geoids.nodes(), TYPE="HORIZONTAL_OFFSET"), "no N"),
        (lambda path: geoids.write_by_gdal(path, geoids.nodes() * 1000 % 90), "no geoid does"),
        (lambda path: path.write_text("name,easting,northing\n"), "not a geoid file"),
        (lambda path: path.write_text(""), "not a geoid file"),
        (lambda path: path.write_text(geoids.text_lines(geoids.nodes())[0]), "regular steps"),
    ],
)
def test_a_file_of_something_else_is_refused(tmp_path, make, message):
    make(tmp_path / "wrong")

    with pytest.raises(SurveyError, match=f"wrong .*{message}"):
        sample(tmp_path / "wrong", -33.375, 148.97)


@pytest.mark.parametrize("name", ["A66_National_13_09_01.gsb", "au_icsm_A66_National_13_09_01.tif"])
def test_a_real_datum_shift_is_not_taken_for_a_geoid(name):
    with pytest.raises(SurveyError, match="holds no N"):
        read_geoid(shared(f"data/grids/{name}"))


@pytest.mark.parametrize("form", ["gsb", "gtx"])
def test_a_download_cut_short_is_refused(tmp_path, form):
    path = geoids.WRITERS[form](tmp_path / "short", geoids.nodes())
    path.write_bytes(path.read_bytes()[:900])

    with pytest.raises(SurveyError, match="cut short"):
        read_geoid(path)


def test_the_model_found_is_the_datums_own_and_has_deflections_if_it_can(tmp_path):
    for name in (
        *("au_ga_AUSGeoid98.tif", "au_ga_AUSGeoid09_V1.01.tif", "AUSGeoid2020_20180201.gtx"),
        *("AUSGeoid2020_20180201_error.gsb", "AUSGeoid2020_20180201_win.gsb", "AUSGeoid09.zip"),
    ):
        (tmp_path / name).touch()

    assert find_geoid("GDA2020", [tmp_path]).name == "AUSGeoid2020_20180201_win.gsb"
    assert find_geoid("GDA94", [tmp_path / "absent", tmp_path]).name == "au_ga_AUSGeoid09_V1.01.tif"
    assert find_geoid("AGD66", [tmp_path]) is None
    with pytest.raises(SurveyError, match="uncertainty"):
        read_geoid(tmp_path / "AUSGeoid2020_20180201_error.gsb")
