"""A user in the QGIS window, and the list of what they do there."""

from pathlib import Path
from unittest.mock import patch

from qgis import utils
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QDialog,
    QLabel,
    QPushButton,
)

from tests.window.jobs import BOOK, CONTROL, TRUE_A

SCENARIOS = {}
MGA = "EPSG:7855"
EXAMPLES = Path(__file__).parents[2] / "survey_tools" / "examples"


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

    def layer_at(self, destination):
        return next(
            each for each in self.project.mapLayers().values() if each.source() == destination
        )

    def row(self, layer, name):
        return next(each for each in self.layer(layer).getFeatures() if each["name"] == name)

    def add_layer(self, name, kind, shapes, crs=MGA):
        """Draw a layer whose features are named by the keys of `shapes`."""
        layer = QgsVectorLayer(f"{kind}?crs={crs}&field=name:string", name, "memory")
        for label, text in shapes.items():
            feature = QgsFeature(layer.fields())
            feature.setAttributes([label])
            feature.setGeometry(QgsGeometry.fromWkt(text))
            layer.dataProvider().addFeatures([feature])
        return self.project.addMapLayer(layer)

    def join(self, start, end):
        extent = QgsRectangle(*start, *end)
        self.iface.mapCanvas().setExtent(extent.buffered(100))
        QTest.qWait(50)
        self.menu("Join")
        self.click(*start)
        self.click(*end)
        return self.message()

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


def type_in(widget, text):
    widget.selectAll()
    QTest.keyClicks(widget, text)
