"""An output is whole or is an error, and it harms no file but the one that it replaces."""

import codecs
import csv
import gc
import tempfile

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException, QgsVectorLayer

from survey_tools.cli import main
from survey_tools.core.errors import SurveyError
from survey_tools.formats.saving import saved_together
from survey_tools.toolbox.base.geopackages import Transactions, table_names
from survey_tools.toolbox.sheets import algorithm as sheets
from tests.support import near, sample_job
from tests.support.disks import contents, room_for
from tests.support.layers import point_layer, rows_of
from tests.support.samples import SAMPLE_RUNS

ON_CONTROL = {"CONTROL_FILE": sample_job.CONTROL, "CRS": sample_job.CRS}


def marks(count, name="M{}", crs="EPSG:28355"):
    points = [{"name": name.format(n), "easting": 5e5 + n, "northing": 6e6} for n in range(count)]
    return point_layer(points, crs)


def table(path, name):
    return f"ogr:dbname='{path}' table=\"{name}\" (geom)"


@pytest.fixture
def move(run):
    def transform(layer, output, **more):
        given = {"TARGET_CRS": "EPSG:7855", **more}
        return run("transformmga", INPUT=layer, OUTPUT=output, **given)

    return transform


@pytest.fixture
def csv_with_prj(write):
    write("marks.csvt", "String,CoordX,CoordY\n")
    write("marks.prj", QgsCoordinateReferenceSystem("EPSG:28355").toWkt())
    return write("marks.csv", "name,easting,northing\nM1,500000.000,6000000.000\n")


@pytest.mark.parametrize(("count", "room"), [(20, 200), (2000, 10_000)])
@pytest.mark.parametrize("suffix", ["csv", "geojson", "xlsx", "ods", "shp", "gpkg", "dxf", "tab"])
def test_a_full_disk_leaves_the_earlier_file(move, tmp_path, suffix, count, room):
    path = tmp_path / f"out.{suffix}"
    move(marks(2), path)
    # QGIS changes a GeoPackage's header as it closes that run's layer.
    gc.collect()
    before, layer = contents(tmp_path), marks(count)

    with pytest.raises(QgsProcessingException), room_for(room):
        move(layer, path)

    # To look into a GeoPackage may leave SQLite's working files beside it.
    assert {key: data for key, data in contents(tmp_path).items() if ".gpkg-" not in key.name} == {
        key: data for key, data in before.items() if ".gpkg-" not in key.name
    }


def test_the_command_writes_both_of_its_files_or_neither(tmp_path):
    (tmp_path / "points.csv").write_text("Earlier.")
    (tmp_path / "report.html").mkdir()
    before = contents(tmp_path)
    outputs = ["--csv", str(tmp_path / "points.csv"), "--report", str(tmp_path / "report.html")]

    status = main(
        ["traverse", str(sample_job.FIELD_BOOK), "--control", str(sample_job.CONTROL), *outputs]
    )

    assert (status, contents(tmp_path)) == (2, before)


@pytest.mark.parametrize(("room", "file"), [(5000, "drawing.sqlite"), (50_000, "plan.pdf")])
def test_a_plan_that_is_cut_short_keeps_the_earlier_pdf(run, tmp_path, monkeypatch, room, file):
    (tmp_path / "plan.pdf").write_text("Earlier.")
    before = contents(tmp_path)
    monkeypatch.setattr(sheets, "_USUAL_BYTES", 0)
    # The shapes of so many letters make the PDF larger than the drawing's tables.
    notes = "".join(map(chr, (*range(0x100, 0x250), *range(0x400, 0x500))))
    others = {"NOTES": notes, "DXF": "", "LANDXML": "", "DRAWING": ""}

    with room_for(room):
        outcome = run(
            "surveyplan",
            LOTS=SAMPLE_RUNS["surveyplan"]()["LOTS"],
            **others,
            OUTPUT=tmp_path / "plan.pdf",
        )

    assert f"{file} cannot be written" in outcome.errors
    assert (outcome["OUTPUT"], contents(tmp_path)) == (None, before)


def test_a_folder_that_may_not_be_written_is_refused_at_the_first_try(run, tmp_path, monkeypatch):
    """On Windows, `tempfile` would take the denial for a clash of names, and try for hours."""
    tries = []

    def deny(path, *arguments, **options):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(type(tmp_path), "mkdir", deny)
    monkeypatch.setattr(tempfile, "_mkstemp_inner", deny)

    with pytest.raises(QgsProcessingException, match=r"plan\.pdf cannot be written: Access is"):
        run("surveyplan", **SAMPLE_RUNS["surveyplan"](), OUTPUT=tmp_path / "plan.pdf", LANDXML="")
    assert len(tries) == 1


def test_a_shapefile_does_not_relabel_the_csv_beside_it(move, tmp_path, csv_with_prj):
    before = contents(tmp_path)

    with pytest.raises(QgsProcessingException, match=r"marks\.prj, from which marks\.csv takes"):
        move(csv_with_prj, tmp_path / "marks.shp")

    assert contents(tmp_path) == before


def test_a_plain_csv_and_a_shapefile_may_share_a_name(run, move, write, tmp_path):
    path = write("marks.csv", "name,easting,northing\nM1,500000.000,6000000.000\n")
    for _ in range(2):
        run("importpoints", INPUT=path, CRS="EPSG:7855", OUTPUT=tmp_path / "marks.shp")

    move(marks(1), path)

    assert QgsVectorLayer(str(tmp_path / "marks.shp")).crs().authid() == "EPSG:7855"


def test_a_new_csv_keeps_no_companion_of_the_earlier(move, tmp_path, csv_with_prj):
    move(marks(1), csv_with_prj)

    assert [each.name for each in tmp_path.iterdir()] == ["marks.csv"]


def test_a_mapinfo_table_does_not_replace_a_field_book_named_dat(run, write, tmp_path):
    book = write("job.dat", sample_job.FIELD_BOOK.read_text())

    with pytest.raises(QgsProcessingException, match=r"would overwrite job\.dat"):
        run("importfieldbook", FIELD_BOOK=book, OBSERVATIONS=tmp_path / "job.tab")


@pytest.fixture
def package(move, tmp_path):
    path = tmp_path / "job.gpkg"
    for name in ("control", "lots"):
        move(marks(2, crs="EPSG:7855"), table(path, name), TARGET_CRS="EPSG:28355")
    return path


@pytest.mark.parametrize(("option", "name"), [("", "control"), ("|layerid=1", "lots")])
def test_an_input_table_is_not_replaced_however_it_is_named(move, package, option, name):
    with pytest.raises(QgsProcessingException, match=f"would overwrite the layer {name}"):
        move(f"{package}{option}", table(package, name))


def test_saving_to_a_geopackage_keeps_its_other_layers(move, package):
    outcome = move(marks(3), package)

    assert set(table_names(str(package))) == {"control", "lots", "job", "layer_styles"}
    assert "job.gpkg also holds control and lots" in outcome.warnings
    assert len(outcome.rows("OUTPUT")) == 3


def test_a_table_is_replaced_in_a_geopackage_that_is_open(move, package):
    lots = QgsVectorLayer(f"{package}|layername=lots")

    layer = QgsVectorLayer(move(lots, table(package, "control"))["OUTPUT"])

    assert (layer.crs().authid(), len(rows_of(layer)), len(rows_of(lots))) == ("EPSG:7855", 2, 2)
    assert len(list(layer.getFeatures(layer.extent().buffered(1)))) == 2


def test_tables_are_rolled_back_if_a_later_one_fails(run, package, monkeypatch):
    copy, copied = Transactions.copy, []

    def lose_a_row_of_the_second(self, source, count, *place):
        copied.append(source)
        copy(self, source, count + len(copied) - 1, *place)

    monkeypatch.setattr(Transactions, "copy", lose_a_row_of_the_second)
    outputs = {"STATIONS": table(package, "control"), "LEGS": table(package, "lots")}

    with pytest.raises(QgsProcessingException, match=r"job\.gpkg cannot be written"):
        run("traverse", **SAMPLE_RUNS["traverse"](), **outputs)

    assert len(copied) == 2
    for name in ("control", "lots"):
        assert [row["name"] for row in rows_of(f"{package}|layername={name}")] == ["M0", "M1"]


def test_a_csv_opens_rightly_in_excel(run, tmp_path):
    run("traverse", **SAMPLE_RUNS["traverse"](), LEGS=tmp_path / "legs.csv")

    data = (tmp_path / "legs.csv").read_bytes()
    assert data.startswith(codecs.BOM_UTF8)
    assert "66°09'13" in data.decode()


@pytest.mark.parametrize("name", ["=1+1", "-A1", "@home", "+B"])
def test_a_name_like_a_formula_stays_text_and_reads_back(run, write, tmp_path, name):
    given = write("given.csv", f"name,easting,northing,height\n{name},1000,5000,-1.5\n")
    path = tmp_path / "out.csv"

    run("importpoints", INPUT=given, OUTPUT=path)

    (row,) = csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines())
    assert (row["name"], float(row["height"])) == (f"'{name}", -1.5)
    assert list(run("importpoints", INPUT=path).named("OUTPUT")) == [name]


@pytest.mark.parametrize("suffix", ["csv", "tab", "mif", "shp", "xlsx"])
def test_a_saved_field_book_gives_the_same_traverse(run, write, tmp_path, suffix):
    book = write("book.gsi", sample_job.GSI.read_bytes())
    saved = run("importfieldbook", FIELD_BOOK=book, OBSERVATIONS=tmp_path / f"saved.{suffix}")

    stations = run("traverse", OBSERVATIONS=saved["OBSERVATIONS"], **ON_CONTROL).named("STATIONS")

    for name in ("T1", "T4"):
        found = [stations[name][each] for each in ("easting", "northing", "height")]
        assert found == near(list(sample_job.TRUTH[name]), 0.005)


def test_files_saved_together_are_all_kept_if_the_block_fails(tmp_path):
    def save():
        with saved_together() as staging:
            staging.write(tmp_path / "new.txt", "New.")
            raise SurveyError("Too late.")

    with pytest.raises(SurveyError):
        save()
    assert not contents(tmp_path)
