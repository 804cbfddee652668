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
    Qgis,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QAction,
    QDialog,
    QFileDialog,
    QLabel,
    QMessageBox,
    QPushButton,
    QTextEdit,
)

from survey_tools.toolbox.window.choices import layer_list
from tests.window import tutorial
from tests.window.jobs import BLUNDERED_BOOK, BOOK, CONTROL, TRUE_A

SCENARIOS = {}
MGA = "EPSG:7855"
SCHEDULED = "CSF and coordinate schedule – day1"


def scenario(function):
    SCENARIOS[function.__name__] = function
    return function


class User:
    """Someone at a new project, with a folder that holds a field book and its control."""

    def __init__(self, folder):
        self.folder, self.iface, self.project = folder, utils.iface, QgsProject.instance()
        self.project.clear()
        self.book, self.control = folder / "day1.csv", folder / "marks.csv"
        self.book.write_text(BOOK)
        self.control.write_text(CONTROL)
        self.dialogs = []

    @property
    def window(self):
        return utils.plugins["survey_tools"].window

    def set_up_job(self, **values):
        dialog = self.window.edit_settings()
        places = {"JOB_FOLDER": self.folder, "JOB_GEOPACKAGE": self.folder / "job.gpkg"}
        values = places | {"CRS": MGA, "CONTROL_FILE": self.control} | values
        dialog.set_values({key: str(value) for key, value in values.items()})
        dialog.accept()
        assert not dialog.isVisible(), self.message(dialog.bar)

    def open(self, tool, **parameters):
        given = {
            key: str(each) if isinstance(each, Path) else each for key, each in parameters.items()
        }
        self.dialogs.append(self.window.open_tool(tool, given))
        return self.dialogs[-1]

    def open_dialogs(self):
        dialogs = self.iface.mainWindow().findChildren(QDialog)
        return [
            each
            for each in dialogs
            if each.isVisible() and each.inherits("QgsProcessingAlgorithmDialogBase")
        ]

    def run(self, dialog):
        ended = []
        dialog.algorithmFinished.connect(lambda _, results: ended.append(results))
        dialog.runButton().click()
        for _ in range(2000):
            if ended:
                break
            QTest.qWait(20)
        return ended[0]

    def traverse(self, book=None, **parameters):
        self.book.write_text(book or BOOK)
        return self.run(self.open("traverse", FIELD_BOOK=self.book, **parameters))

    def item(self, bar=None):
        """Return the message that is seen."""
        QTest.qWait(20)
        return (bar or self.iface.messageBar()).currentItem()

    def message(self, bar=None):
        if (item := self.item(bar)) is None:
            return ""
        return " ".join([*(each.text() for each in item.findChildren(QLabel)), item.text()]).strip()

    def press(self, caption):
        """Press a button of the message, and return the file that it opens, if any."""
        buttons = self.item().findChildren(QPushButton)
        with patch.object(QDesktopServices, "openUrl") as opening:
            next(each for each in buttons if each.text() == caption).click()
        return Path(opening.call_args[0][0].toLocalFile()) if opening.called else None

    def menu(self, title):
        (menu,) = [
            each.menu() for each in self.iface.pluginMenu().actions() if "Survey" in each.text()
        ]
        next(each for each in menu.actions() if each.text().startswith(title)).trigger()

    def layer(self, name):
        (layer,) = self.project.mapLayersByName(name)
        return layer

    def row(self, layer, name):
        return next(each for each in self.layer(layer).getFeatures() if each["name"] == name)

    def groups(self):
        return {
            group.name(): [node.name() for node in group.children()]
            for group in self.project.layerTreeRoot().findGroups()
        }

    def click(self, x, y):
        canvas = self.iface.mapCanvas()
        pixel = canvas.getCoordinateTransform().transform(QgsPointXY(x, y))
        near = QPoint(round(pixel.x()) + 3, round(pixel.y()) - 2)
        QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=near)


def is_at_a(row):
    return abs(complex(row["easting"], row["northing"]) - complex(*TRUE_A)) < 0.001


def box(dialog, key):
    return dialog.mainWidget().wrappers[key]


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

    assert "passed" in user.message()
    assert not (user.folder / "job.gpkg").exists()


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


@scenario
def a_run_from_another_layer_of_the_same_job_replaces_nothing(user):
    user.set_up_job()
    user.traverse()
    user.run(user.open("csfschedule", INPUT=user.layer("Stations – day1").id()))
    user.run(user.open("csfschedule", INPUT=user.layer("Scale factors – day1").id()))

    assert user.layer("Coordinate schedule – day1") != user.layer("Coordinate schedule – day1 (2)")


def out_of_date(user):
    return {name for name in user.groups() if name.endswith(" (out of date)")}


def schedule_and_export_a_traverse_then_run_it_again(user, **given):
    user.traverse(**given)
    user.run(user.open("csfschedule", INPUT=user.layer("Stations – day1").id()))
    user.run(user.open("exportpoints", INPUT=user.layer("Scale factors – day1").id()))
    user.traverse(**given)
    assert not out_of_date(user)
    assert "Out of date" not in user.message()

    user.traverse(BOOK.replace("50.0200", "50.0260"), **given)

    assert out_of_date(user) == {f"{SCHEDULED} (out of date)"}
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
