"""The layer of a site grid's residuals."""

from __future__ import annotations

from qgis.core import (
    QgsMarkerLineSymbolLayer,
    QgsSymbol,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)

from survey_tools.reports.fields import Field, Kind, within
from survey_tools.reports.palette import GREY, INK, ORANGE, RED
from survey_tools.reports.transformation.fields import RESIDUAL_FIELDS
from survey_tools.toolbox.base import shapes, styles
from survey_tools.toolbox.base.outputs import LayerOutput


def _arrow(colour: str, dashed: bool = False) -> styles.Symbol:
    def make() -> QgsSymbol:
        symbol = styles.stroke(colour, 0.5, dashed)()
        for place, end in (
            ("firstvertex", styles.marker("circle", colour, hollow=True)),
            ("lastvertex", styles.marker("filled_arrowhead", colour, 3)),
        ):
            markers = QgsMarkerLineSymbolLayer.create({"placement": place})
            markers.setSubSymbol(end())
            symbol.appendSymbolLayer(markers)
        return symbol

    return make


def _labelled_at_marks(layer: QgsVectorLayer) -> None:
    """Label at the mark, since a vector may have no length to write along."""
    settings = styles.label_settings(
        f"\"name\" || ' (' || {styles.fixed('residual')} || ')'", INK, 9
    )
    settings.geometryGenerator = "start_point($geometry)"
    settings.geometryGeneratorEnabled = True
    settings.geometryGeneratorType = QgsWkbTypes.GeometryType.PointGeometry
    settings.dist = 2
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


RESIDUALS = LayerOutput(
    "RESIDUALS",
    "Residuals",
    "Known minus fitted at each common point, as an exaggerated vector on the target grid.",
    (
        *within("residual", RESIDUAL_FIELDS),
        Field("exaggeration", "Exaggeration", Kind.NUMBER, decimals=0),
    ),
    shapes.LINE,
    lambda vector: shapes.line(vector.ends),
    styles.combined(
        styles.drawn_by_rule(
            styles.Rule("Does not fit", '"suspect"', _arrow(RED)),
            styles.Rule("Left out", 'NOT "used"', _arrow(GREY, dashed=True)),
            styles.Rule("In the fit", "ELSE", _arrow(ORANGE)),
        ),
        _labelled_at_marks,
    ),
)
