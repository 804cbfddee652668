"""What a user does in the window. `test_window.py` runs each of these inside QGIS itself."""

import gc
import json
import os
import shutil
import tempfile
import traceback
from pathlib import Path
from unittest.mock import patch

from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsPointXY,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QAction,
    QDoubleSpinBox,
    QFileDialog,
    QMessageBox,
    QTextEdit,
)

from survey_tools.toolbox.window.choices import layer_list
from tests.window import reruns, tutorial  # noqa: F401 - it adds its scenarios
from tests.window.jobs import BLUNDERED_BOOK, CONTROL, TRUE_A
from tests.window.user import MGA, SCENARIOS, User, box, is_at_a, scenario, type_in


@scenario
def a_dialog_starts_in_the_projects_crs_only_if_it_is_a_map_grid(user):
    for unfit in ("EPSG:4326", "EPSG:3857"):
        user.project.setCrs(QgsCoordinateReferenceSystem(unfit))
        assert not box(user.open("traverse"), "CRS").parameterValue()
    user.project.setCrs(QgsCoordinateReferenceSystem(MGA))

    user.traverse(CONTROL_FILE=user.control)

    assert is_at_a(user.row("Stations – day1", "A"))


@scenario
def settings_fill_dialogs_and_head_reports_but_leave_a_scripts_numbers_alone(user):
    from qgis import processing

    user.set_up_job(LINEAR_TOLERANCE=5, HEIGHT_TOLERANCE=7, CSF=0.99987412, REFERENCE="24/117")

    dialog = user.open("traverse")
    assert box(dialog, "LINEAR_TOLERANCE").parameterValue() == 5
    assert "Linear tolerance (mm): 5" in dialog.explanation.text()
    assert box(user.open("lotdimensions"), "CSF").parameterValue() == 0.99987412
    assert box(user.open("datumline"), "LINEAR_TOLERANCE").parameterValue() == 40
    assert not box(user.open("chainageoffset"), "HEIGHT_TOLERANCE").parameterValue()
    assert box(user.open("fieldbooktoplan"), "CRS").parameterValue().authid() == MGA

    files = {"FIELD_BOOK": str(user.book), "CONTROL_FILE": str(user.control)}
    outputs = dict.fromkeys(("STATIONS", "REPORT"), "TEMPORARY_OUTPUT")
    results = processing.run("surveytools:traverse", files | outputs)
    a = next(each for each in results["STATIONS"].getFeatures() if each["name"] == "A")
    assert abs(a["northing"] - 6200150.060) < 0.001
    assert "24/117" in Path(results["REPORT"]).read_text(encoding="utf-8")
    QTest.qWait(20)
    assert user.message().startswith("Traverse from field book: ")


@scenario
def a_batch_starts_with_the_settings_too(user):
    user.set_up_job()
    seen = []

    def look():
        (batch,) = [each for each in user.open_dialogs() if hasattr(each, "runAsSingle")]
        try:
            seen.extend(each.parameterValue() for each in batch.mainWidget().wrappers[0] if each)
        finally:
            batch.close()

    dialog = user.open("traverse")
    QTimer.singleShot(0, look)
    dialog.runAsBatchButton.click()

    assert QgsCoordinateReferenceSystem(MGA) in seen


@scenario
def a_dialog_outlives_its_name_but_not_its_job(user):
    user.set_up_job()
    user.open("traverse", FIELD_BOOK=user.book)
    user.dialogs.clear()
    user.project.clear()
    gc.collect()

    user.run(*user.open_dialogs())

    assert "no closure checks it" in user.message()
    assert not (user.folder / "job.gpkg").exists()


@scenario
def an_open_dialog_follows_the_settings_and_lists_only_what_it_holds(user):
    user.set_up_job(LINEAR_TOLERANCE=5)
    dialog = user.open("traverse", FIELD_BOOK=user.book, SD_PPM=3)
    user.iface.newProject(False)
    other = user.folder / "other.csv"
    other.write_text(CONTROL.replace(",6200", ",6201"))
    user.set_up_job(CONTROL_FILE=other, CRS="EPSG:7856")

    user.run(dialog)

    assert user.layer("Stations – day1").crs().authid() == "EPSG:7856"
    assert abs(user.row("Stations – day1", "A")["northing"] - 6201150) < 0.001
    assert [box(dialog, key).parameterValue() for key in ("LINEAR_TOLERANCE", "SD_PPM")] == [15, 3]
    assert "other.csv" in dialog.explanation.text()
    dialog.setParameters({"CONTROL": user.layer("Stations – day1")})
    assert "other.csv" not in dialog.explanation.text()


@scenario
def a_number_that_its_box_has_changed_is_not_used(user):
    dialog = user.window.edit_settings()
    csf = dialog.findChildren(QDoubleSpinBox)[2]
    for mistyped in ("9.9986", "0.5", "0,9996", "0.999 87", "1-0,0004", "O.9996"):
        type_in(csf, mistyped)
        dialog.accept()
        assert dialog.isVisible()
        assert f"'Combined scale factor' was typed as {mistyped}" in user.message(dialog.bar)
    type_in(csf, "0.9996")
    dialog.accept()
    assert not dialog.isVisible()

    dialog = user.open("traverse", FIELD_BOOK=user.book, CONTROL_FILE=user.control, CRS=MGA)
    type_in(box(dialog, "N_VALUE").wrappedWidget(), "223")
    dialog.runButton().click()
    assert "was typed as 223" in user.message(dialog.messageBar())
    assert not dialog.wasExecuted()
    type_in(box(dialog, "N_VALUE").wrappedWidget(), "20+2.3")
    type_in(box(dialog, "MINE_OFFSET").wrappedWidget(), "-1")
    QTest.keyClick(box(dialog, "MINE_OFFSET").wrappedWidget(), Qt.Key.Key_Up)
    user.run(dialog)
    assert "passed" in user.message()


@scenario
def a_project_that_is_saved_elsewhere_keeps_its_files(user):
    user.set_up_job()
    user.project.write(str(user.folder / "job.qgz"))
    (elsewhere := user.folder.with_name("elsewhere")).mkdir()
    (elsewhere / "marks.csv").write_text(CONTROL.replace(",6200", ",6201"))

    user.project.write(str(elsewhere / "job.qgz"))
    for _ in range(2):
        assert Path(user.traverse()["REPORT"]).parent == user.folder
        assert is_at_a(user.row("Stations – day1", "A"))
        user.project.write()
        user.iface.addProject(str(elsewhere / "job.qgz"))


@scenario
def a_project_that_is_copied_alone_leaves_the_old_jobs_geopackage_alone(user):
    user.set_up_job()
    user.project.write(str(user.folder / "job.qgz"))
    user.traverse()
    (copy := user.folder.with_name("copy")).mkdir()

    user.iface.addProject(shutil.copy(user.folder / "job.qgz", copy))

    assert user.traverse(CONTROL_FILE=user.control)["STATIONS"].startswith(copy.as_posix())


@scenario
def the_map_shows_the_first_layers_that_have_a_place(user):
    user.set_up_job()
    user.iface.mapCanvas().setExtent(QgsRectangle(0, 0, 10, 10))
    user.run(user.open("importfieldbook", FIELD_BOOK=user.book))

    user.traverse()

    assert user.iface.mapCanvas().extent().contains(QgsPointXY(*TRUE_A))


@scenario
def usual_settings_start_the_next_job_and_unfit_ones_are_refused(user):
    dialog = user.window.edit_settings()
    dialog.set_values(
        {"SURVEYOR": "Party 2", "SD_PPM": "1.5", "N_VALUE": "25.4", "CRS": "EPSG:4326"}
    )
    dialog.save_as_usual()
    dialog.accept()
    assert "not a map grid" in user.message(dialog.bar)
    dialog.reject()

    dialog = user.window.edit_settings()
    values = dialog.values()
    dialog.set_values({"SURVEYOR": "", "SD_PPM": "2"})
    dialog.save_as_usual()
    dialog.reject()
    assert values == {"SURVEYOR": "Party 2", "SD_PPM": "1.5"}


@scenario
def one_edit_mends_a_reading(user):
    user.set_up_job()
    user.traverse(BLUNDERED_BOOK)
    user.run(user.open("importfieldbook", FIELD_BOOK=user.book))
    user.project.write(str(user.folder / "job.qgz"))
    user.iface.addProject(str(user.folder / "job.qgz"))
    table = user.layer("Observations – day1")
    row = next(
        each for each in table.getFeatures() if (each["station"], each["target"]) == ("A", "B")
    )

    table.startEditing()
    table.beginEditCommand("Typed in the table")
    table.changeAttributeValue(row.id(), table.fields().indexOf("hz"), "251 33 54")
    table.endEditCommand()
    dialog = user.open("traverse", FIELD_BOOK=user.book)
    layer_list(box(dialog, "OBSERVATIONS").wrappedWidget()).setLayer(table)
    user.run(dialog)
    table.rollBack()

    assert "passed" in user.message()
    assert is_at_a(user.row("Stations – day1", "A"))
    shown = [each.name for each in table.attributeTableConfig().columns() if not each.hidden]
    assert "hz" in shown
    assert "hz_deg" not in shown


@scenario
def a_job_that_is_saved_and_copied_opens_whole(user):
    user.set_up_job(SURVEYOR="Party 2")
    user.traverse()
    user.project.write(str(user.folder / "job.qgz"))
    user.iface.newProject(False)
    copy = shutil.copytree(user.folder, user.folder.with_name("copy"))

    user.iface.addProject(str(copy / "job.qgz"))

    assert is_at_a(user.row("Stations – day1", "A"))
    assert user.layer("Legs – day1").labelsEnabled()
    results = user.run(user.open("traverse", FIELD_BOOK=copy / "day1.csv"))
    assert Path(results["REPORT"]).parent == copy
    assert len(user.groups()) == 1


@scenario
def a_dialog_shows_what_is_needed_and_offers_what_could_serve(user):
    user.set_up_job()
    user.traverse()
    user.run(user.open("importfieldbook", FIELD_BOOK=user.book))

    def offered(dialog, key):
        combo = layer_list(box(dialog, key).wrappedWidget())
        return {each.name() for each in map(combo.layer, range(combo.count())) if each is not None}

    dialog = user.open("traverse")
    assert box(dialog, "FIELD_BOOK").wrappedWidget().defaultRoot() == str(user.folder)
    assert "optional" not in box(dialog, "FIELD_BOOK").wrappedLabel().text()
    assert "optional" in box(dialog, "CONTROL").wrappedLabel().text()
    assert offered(dialog, "OBSERVATIONS") == {"Observations – day1"}
    assert offered(dialog, "CONTROL") == {
        f"{title} – day1" for title in ("Stations", "Side shots", "Stored points")
    }
    dialog.setParameters({"CONTROL": user.layer("Stations – day1")})
    assert not box(dialog, "CONTROL_FILE").parameterValue()

    for tool, key, given, names in (
        ("datumline", "DATUM_FROM", {"INPUT": user.layer("Stations – day1")}, {"A", "K2"}),
        ("radialsetout", "BACKSIGHT", {}, {"K1", "K4"}),
    ):
        text = box(user.open(tool, **given), key).wrappedWidget()
        text.actions()[0].trigger()
        text.completer().popup().hide()
        assert names <= set(text.completer().model().stringList())


@scenario
def a_table_shows_bearings_in_degrees_minutes_and_seconds(user):
    user.traverse(CONTROL_FILE=user.control, CRS=MGA)
    legs = user.layer("Legs – day1")
    index = legs.fields().indexOf("plane_bearing_deg")
    setup = legs.editorWidgetSetup(index)

    formatter = QgsApplication.fieldFormatterRegistry().fieldFormatter(setup.type())

    assert formatter.representValue(legs, index, setup.config(), None, 18.435) == "18°26'06.00\""
    assert formatter.representValue(legs, index, {}, None, "As it was") == "As it was"


@scenario
def two_clicks_give_a_join(user):
    user.set_up_job(N_VALUE=0)
    marks = user.folder / "levelled.csv"
    marks.write_text("name,easting,northing,height\nP,500000,6200000,0\nQ,500300,6200400,2\n")
    user.run(user.open("importpoints", INPUT=marks))
    user.iface.mapCanvas().setExtent(QgsRectangle(499900, 6199900, 500400, 6200500))
    QTest.qWait(50)

    user.menu("Join")
    user.click(500150, 6200200)
    assert "no point" in user.message()
    user.click(500000, 6200000)
    user.click(500300, 6200400)

    # On the central meridian k is 0.9996, and a mean height of 1 m adds 0.08 mm.
    for text in ("From P to Q", "plane bearing 36°52'12\"", "grid distance 500.000 m"):
        assert text in user.message()
    assert "ground distance 500.200 m" in user.message()
    assert "rise +2.000 m" in user.message()


@scenario
def a_join_on_another_grid_keeps_the_mines_offset(user):
    user.set_up_job(N_VALUE=0, MINE_OFFSET=1000, CSF=0.9999)
    ends = {"P": "POINT Z(500000 6200000 1200)", "Q": "POINT Z(500300 6200400 1200)"}
    user.add_layer("Old", "PointZ", ends, "EPSG:28355")

    # 500 / 0.9996 × (1 + 200 / 6,369,000)
    assert "ground distance 500.216 m" in user.join((500000, 6200000), (500300, 6200400))


@scenario
def a_join_to_a_failed_station_has_its_figures_and_a_warning(user):
    user.set_up_job()
    user.traverse(BLUNDERED_BOOK)

    message = user.join((499900, 6200000), TRUE_A)

    assert "From K2 to A: grid bearing 18°2" in message
    assert "marked as failed" in message


@scenario
def the_sample_is_copied_and_leads_to_its_plan(user):
    with patch.object(QFileDialog, "getExistingDirectory", return_value=str(user.folder)):
        user.menu("Load sample job")
    folder = user.folder / "Sample job"
    assert (folder / "Sample job.qgz").is_file()
    assert "passed" in user.message()

    user.press("Draw the plan…")
    user.dialogs += user.open_dialogs()
    user.run(user.dialogs[-1])
    groups = user.groups()
    user.run(user.dialogs[-1])

    assert "passed" in user.message()
    assert user.press("Plan").parent == folder
    shown = [each.name() for each in user.project.layerTreeRoot().checkedLayers()]
    assert sum(name.startswith("Legs") for name in shown) == 1
    assert user.groups() == groups
    assert len(list(folder.glob("*.pdf"))) == 1
    counts = {
        each.name(): each.featureCount()
        for each in user.project.mapLayers().values()
        if isinstance(each, QgsVectorLayer)
    }
    user.project.write()
    user.iface.addProject(str(folder / "Sample job.qgz"))
    assert {name: user.layer(name).featureCount() for name in counts} == counts
    user.run(user.open("traverse", FIELD_BOOK=folder / "traverse" / "field_book.gsi"))
    shown = [each.name() for each in user.project.layerTreeRoot().checkedLayers()]
    assert [name for name in shown if name.startswith("Legs")] == ["Legs – field_book"]


@scenario
def the_verdict_ends_the_dialogs_log_and_is_not_covered_after_a_long_run(user):
    user.traverse(BLUNDERED_BOOK, CONTROL_FILE=user.control, CRS=MGA)
    log = user.dialogs[-1].findChild(QTextEdit, "txtLog").toPlainText()
    assert log.strip().splitlines()[-1].startswith("Failed: ")

    # As QGIS does after five seconds, where the desktop takes no notices.
    user.iface.messageBar().pushInfo("Task complete", "Executing “Traverse from field book”")

    assert "angle at A" in user.message()


@scenario
def the_tutorial_can_be_followed(user):
    tutorial.follow(user)


@scenario
def the_menu_copies_a_model_to_the_users_own(user):
    user.menu("Copy 'Field book to plan'")

    assert QgsApplication.processingRegistry().algorithmById("model:Field book to plan")


@scenario
def the_plugin_leaves_nothing_behind_and_starts_again(user):
    def count():
        QTest.qWait(20)
        actions = user.iface.mainWindow().findChildren(QAction)
        return sum(each.text() == "Job settings…" for each in actions)

    utils.unloadPlugin("survey_tools")
    assert count() == 0
    assert utils.loadPlugin("survey_tools")
    assert utils.startPlugin("survey_tools")
    assert count() == 1
    user.traverse(CONTROL_FILE=user.control, CRS=MGA)
    assert "passed" in user.message()


def run_all(path):
    """Write each scenario's traceback, or nothing, to a file, and close QGIS as a user does."""
    faults, unhandled = {}, []
    wanted = os.environ.get("SCENARIOS", "")

    def refuse_to_wait():
        if isinstance(question := QgsApplication.activeModalWidget(), QMessageBox):
            unhandled.append(f"QGIS asked: {question.text()}")
            question.done(QMessageBox.StandardButton.Discard)

    watch = QTimer(timeout=refuse_to_wait)
    watch.start(500)
    with patch(
        "sys.excepthook", lambda *error: unhandled.extend(traceback.format_exception(*error))
    ):
        for name, function in SCENARIOS.items():
            if wanted not in name:
                continue
            folder = Path(tempfile.mkdtemp(dir=Path(path).parent)) / "job"
            folder.mkdir()
            user = User(folder)
            try:
                function(user)
            except Exception:
                unhandled += [
                    traceback.format_exc(),
                    user.message(),
                    str(user.groups()),
                ]
            for dialog in user.open_dialogs():
                dialog.close()
            QTest.qWait(20)
            faults[name] = "".join(unhandled)
            unhandled.clear()
            Path(path).write_text(json.dumps(faults))
    utils.iface.newProject(False)
    utils.iface.actionExit().trigger()
