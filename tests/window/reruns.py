"""What a later run does to the results of an earlier one, in the window."""

import shutil
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsRectangle,
    QgsVectorLayer,
    QgsVectorLayerCache,
)
from qgis.PyQt.QtTest import QTest

from tests.window.jobs import BLUNDERED_BOOK, BOOK, TRUE_A
from tests.window.user import EXAMPLES, MGA, box, is_at_a, scenario

SCHEDULED = "CSF and coordinate schedule – day1"


@scenario
def a_blunder_is_seen_and_a_rerun_replaces_it(user):
    user.set_up_job(REFERENCE="24/117")

    user.traverse(BLUNDERED_BOOK)

    assert user.item().level() == Qgis.MessageLevel.Critical
    assert "angle at A" in user.message()
    assert "angle at A" in user.message(user.dialogs[-1].messageBar())
    assert user.press("Report") == user.folder / "24_117 - Traverse from field book - day1.html"
    user.press("Zoom to suspect")
    assert user.iface.mapCanvas().center().distance(*TRUE_A) < 1
    groups, ids = user.groups(), set(user.project.mapLayers())
    assert list(groups) == ["Traverse from field book – day1"]

    user.traverse()

    assert "passed" in user.message()
    assert (user.groups(), set(user.project.mapLayers())) == (groups, ids)
    assert is_at_a(user.row("Stations – day1", "A"))
    assert len(list(user.folder.glob("*.html"))) == 1


@scenario
def temporary_layers_are_replaced_too_but_not_by_a_refused_run(user):
    for book in (BLUNDERED_BOOK, BOOK, "no field book"):
        user.traverse(book, CONTROL_FILE=user.control, CRS=MGA)

    assert "stopped" in user.message()
    assert len(user.project.mapLayers()) == 4
    assert is_at_a(user.row("Stations – day1", "A"))


@scenario
def what_the_user_has_edited_is_never_replaced(user):
    user.set_up_job()
    dialog = user.open("traverse", FIELD_BOOK=user.book)
    first = user.run(dialog)
    places = dialog.createProcessingParameters()
    stations = user.layer("Stations – day1")
    stations.startEditing()
    stations.changeAttributeValue(user.row("Stations – day1", "A").id(), 1, "Mine")

    user.run(dialog)
    assert "Stations – day1 may hold your edits" in user.message()
    stations.commitChanges()
    user.project.removeMapLayer(stations)
    user.run(user.open("traverse", **places))
    assert list(user.groups()) == [f"Traverse from field book – day1{end}" for end in (" (2)", "")]

    report = user.press("Report")
    report.write_text("My notes")
    user.run(dialog)
    assert report.read_text() == "My notes"
    assert "Mine" in QgsVectorLayer(first["STATIONS"]).uniqueValues(1)


@scenario
def another_book_of_the_same_name_is_another_run(user):
    user.set_up_job()
    (user.folder / "Tuesday").mkdir()
    other = shutil.copy(user.book, user.folder / "Tuesday")

    user.traverse()
    user.run(user.open("traverse", FIELD_BOOK=other))

    assert len(user.groups()) == 2


@scenario
def a_run_from_another_layer_of_the_same_job_replaces_nothing(user):
    user.set_up_job()
    user.traverse()
    user.run(user.open("csfschedule", INPUT=user.layer("Stations – day1").id()))
    user.run(user.open("csfschedule", INPUT=user.layer("Scale factors – day1").id()))

    assert user.layer("Coordinate schedule – day1") != user.layer("Coordinate schedule – day1 (2)")


def out_of_date(user):
    return {name for name in user.groups() if name.startswith("Out of date: ")}


def schedule_and_export_a_traverse_then_run_it_again(user, **given):
    user.traverse(**given)
    user.run(user.open("csfschedule", INPUT=user.layer("Stations – day1").id()))
    user.run(user.open("exportpoints", INPUT=user.layer("Scale factors – day1").id()))
    user.traverse(**given)
    assert not out_of_date(user)
    assert "Out of date" not in user.message()

    user.traverse(BOOK.replace("50.0200", "50.0260"), **given)

    assert out_of_date(user) == {f"Out of date: {SCHEDULED}"}
    assert f"Out of date, so run again: {SCHEDULED}" in user.message()
    assert user.item().level() == Qgis.MessageLevel.Warning


@scenario
def what_was_made_from_a_replaced_run_is_out_of_date_until_it_is_run_again(user):
    user.set_up_job()
    schedule_and_export_a_traverse_then_run_it_again(user)
    assert "and Export" in user.message()
    user.project.write(str(user.folder / "job.qgz"))
    user.iface.addProject(str(user.folder / "job.qgz"))

    export = user.open("exportpoints", INPUT=user.layer("Scale factors – day1").id())
    user.run(export)
    assert f"run again: {SCHEDULED}" in user.message()
    user.run(user.open("csfschedule", INPUT=user.layer("Stations – day1").id()))
    assert not out_of_date(user)
    assert "run again: Export" in user.message()
    assert "job.gpkg (Stations – day1)" in user.press("Report").read_text(encoding="utf-8")
    user.run(export)

    assert "Out of date" not in user.message()
    assert len(user.groups()) == 2


@scenario
def temporary_layers_go_out_of_date_too(user):
    schedule_and_export_a_traverse_then_run_it_again(user, CONTROL_FILE=user.control, CRS=MGA)


@scenario
def a_group_that_is_renamed_keeps_its_run(user):
    user.traverse(CONTROL_FILE=user.control, CRS=MGA)
    user.project.layerTreeRoot().findGroups()[0].setName("Monday")

    user.traverse(CONTROL_FILE=user.control, CRS=MGA)

    assert list(user.groups()) == ["Monday"]
    assert "Stations – day1" in user.groups()["Monday"]


@scenario
def a_run_for_another_lot_pile_or_selection_replaces_nothing(user):
    user.set_up_job(CSF=0.9996)
    shapes = {
        name: QgsRectangle(west, 6200000, west + 40, 6200030).asWktPolygon()
        for name, west in (("1", 500000), ("2", 500100))
    }
    lots = user.add_layer("Lots", "Polygon", shapes)
    corners = ((499990, 6199990), (500150, 6199990), (500150, 6200040), (499990, 6200040))
    ground = {f"G{at}": f"POINT Z({x} {y} 2)" for at, (x, y) in enumerate(corners)}
    points = user.add_layer("Ground", "PointZ", ground)

    for name in "121":
        user.run(user.open("dividelot", INPUT=lots, LOT=name, BEARING="0", PARTS=2, METHOD=1))
    for name, shape in shapes.items():
        pile = user.add_layer(f"Pile {name}", "Polygon", {name: shape})
        user.run(user.open("volume", INPUT=points, BOUNDARY=pile, LEVEL=0))
    for ids in ([1, 2], [3], [1, 2]):
        points.selectByIds(ids)
        selected = QgsProcessingFeatureSourceDefinition(points.id(), True)
        user.run(user.open("exportpoints", INPUT=selected))

    subjects = {name.partition(" – ")[2] for name in user.groups()}
    assert subjects == {"Lots 1", "Lots 2", "Ground Pile 1", "Ground Pile 2"}
    assert len(list(user.folder.glob("* - Ground*.csv"))) == 2


@scenario
def a_model_that_stops_part_way_leaves_its_run_out_of_date(user):
    user.set_up_job(CONTROL_FILE=EXAMPLES / "traverse" / "control.csv")
    given = {"FIELD_BOOK": EXAMPLES / "traverse" / "field_book.gsi", "DATUM_FROM": "PM102"}
    given |= {"LOTS": EXAMPLES / "plan" / "lots.csv"}
    user.run(user.open("fieldbooktoplan", DATUM_TO="PM103", **given))
    groups = user.groups()
    (name,) = (each for each in groups if each.startswith("Field book to plan"))

    user.run(user.open("fieldbooktoplan", DATUM_TO="PM1O3", **given))

    assert "stopped" in user.message()
    assert f"Out of date, so run again: {name}" in user.message()
    assert user.groups()[f"Out of date: {name}"] == groups[name]
    assert user.layer(groups[name][0]).fields().field("easting").alias() == "Easting"
    user.run(user.open("fieldbooktoplan", DATUM_TO="PM103", **given))
    assert user.groups() == groups


@scenario
def a_layer_that_is_filtered_or_copied_shows_the_new_run(user):
    user.set_up_job()
    user.traverse(BLUNDERED_BOOK)
    stations = user.layer("Stations – day1")
    stations.setSubsetString("name = 'A'")
    copy = user.project.addMapLayer(stations.clone())
    copy.setName("Mine")
    groups = user.groups()
    # An open attribute table reads through one.
    caches = [QgsVectorLayerCache(layer, 10) for layer in (stations, copy)]
    for cache in caches:
        cache.setFullCache(True)

    user.traverse()

    assert user.groups() == groups
    assert [list(map(is_at_a, cache.getFeatures())) for cache in caches] == [[True], [True]]


@scenario
def a_geopackage_that_was_deleted_is_made_again(user):
    user.set_up_job()
    user.traverse()
    groups = user.groups()
    user.project.write(str(user.folder / "job.qgz"))
    (user.folder / "job.gpkg").unlink()

    user.traverse()

    assert user.groups() == groups
    assert is_at_a(user.row("Stations – day1", "A"))


@scenario
def a_run_from_the_history_goes_to_the_job_that_is_open(user):
    user.set_up_job(REFERENCE="A")
    dialog = user.open("traverse", FIELD_BOOK=user.book)
    user.run(dialog)
    history, first = dialog.createProcessingParameters(), user.folder
    user.iface.newProject(False)
    QTest.qWait(50)
    report = next(first.glob("*.html"))
    report.write_text("My notes")

    assert user.run(user.open("traverse", **history))["STATIONS"] in user.project.mapLayers()
    user.folder = Path(shutil.copytree(first, first.with_name("B"), ignore=lambda *_: ["job.gpkg"]))
    user.set_up_job(REFERENCE="B")
    results = user.run(user.open("traverse", **history))

    assert {Path(results[key]).parent for key in ("STATIONS", "REPORT")} == {user.folder}
    assert report.read_text() == "My notes"


def draw_a_plan(user, **given):
    return user.open("surveyplan", LOTS=EXAMPLES / "plan" / "lots.csv", CSF=0.9996, **given)


@scenario
def a_file_of_the_earlier_run_is_written_again_or_else_named(user):
    user.set_up_job()
    dxf = Path(user.run(draw_a_plan(user, DXF="TEMPORARY_OUTPUT"))["DXF"])

    assert user.run(draw_a_plan(user))["DXF"] == dxf.as_posix()
    assert "earlier run" not in user.message()
    dialog = draw_a_plan(user)
    box(dialog, "DXF").setParameterValue(None, QgsProcessingContext())
    user.run(dialog)

    assert f"Still from an earlier run: {dxf.name}" in user.message()


@scenario
def the_layout_of_another_plan_is_redrawn_only_after_a_warning(user):
    user.set_up_job()
    user.run(draw_a_plan(user))
    shape = QgsRectangle(500000, 6200000, 500040, 6200030).asWktPolygon()
    dialog = user.open("surveyplan", LOTS=user.add_layer("Stage 2", "Polygon", {"1": shape}), CSF=1)

    dialog.runButton().click()

    assert "holds the sheets of Survey plan – lots" in user.message(dialog.messageBar())
    assert not dialog.wasExecuted()
    for _ in range(2):
        user.run(dialog)
    assert len(user.project.layoutManager().printLayouts()) == 1


@scenario
def runs_to_do_again_are_named_in_order_with_the_plan_last(user):
    user.set_up_job(CSF=0.9996)
    user.traverse()
    stations = user.layer("Stations – day1")
    user.run(user.open("csfschedule", INPUT=stations))
    lots = user.run(
        user.open(
            "lotsfromcorners", CORNERS=user.layer("Scale factors – day1"), LOTS="1: K2 A B K3"
        )
    )
    user.run(user.open("surveyplan", LOTS=user.layer_at(lots["OUTPUT"]), MARKS=stations))
    stations.setName("Mine")

    user.traverse(BOOK.replace("50.0200", "50.0260"))

    assert f"again: {SCHEDULED}, Lots from corners – day1 and Survey plan – day1" in user.message()
    assert "Out of date: Plan of survey" in out_of_date(user)
    user.run(user.open("csfschedule", INPUT=stations))
    assert SCHEDULED in user.groups()


@scenario
def a_run_that_was_deleted_is_not_asked_for_again(user):
    user.set_up_job()
    user.traverse()
    exported = user.run(user.open("exportpoints", INPUT=user.layer("Stations – day1")))
    Path(exported["OUTPUT"]).unlink()

    user.traverse(BOOK.replace("50.0200", "50.0260"))

    assert "Out of date" not in user.message()


@scenario
def a_job_with_a_folder_for_reports_can_be_moved(user):
    (user.folder / "Reports").mkdir()
    user.project.write(str(user.folder / "job.qgz"))
    user.set_up_job(JOB_FOLDER=user.folder / "Reports")
    user.traverse()
    user.project.write()
    user.iface.newProject(False)
    copy = shutil.copytree(user.folder, user.folder.with_name("copy"))
    user.iface.addProject(str(copy / "job.qgz"))

    user.run(user.open("traverse", FIELD_BOOK=copy / "day1.csv"))

    assert len(user.groups()) == 1
