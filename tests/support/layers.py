"""Layers to give to an algorithm, and reading those that come back."""

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize

from survey_tools.toolbox.base.layers import plain_value

_TYPES = {str: "string", bool: "boolean", int: "integer", float: "double"}


def make_layer(geometry, rows, crs=None, name="input"):
    """Make a memory layer from dicts. The key 'wkt' holds the geometry; 'None' is a table."""
    types = {}
    for row in rows:
        for key, value in row.items():
            if key != "wkt" and types.get(key) in (None, "integer"):
                types[key] = _TYPES.get(type(value), types.get(key))
    fields = "".join(f"&field={key}:{kind or 'string'}" for key, kind in types.items())
    layer = QgsVectorLayer(f"{geometry}?{fields}", name, "memory")
    layer.setCrs(QgsCoordinateReferenceSystem(crs or ""))
    features = []
    for row in rows:
        feature = QgsFeature(layer.fields())
        feature.setAttributes([row.get(key) for key in types])
        if row.get("wkt"):
            feature.setGeometry(QgsGeometry.fromWkt(row["wkt"]))
        features.append(feature)
    assert layer.dataProvider().addFeatures(features)[0]
    return layer


def point_layer(points, crs=None, name="marks"):
    """Make a point layer from dicts with 'easting' and 'northing', and any other attributes."""
    rows = [
        {"wkt": f"Point ({float(point['easting'])!r} {float(point['northing'])!r})"}
        | {key: value for key, value in point.items() if key not in ("easting", "northing")}
        for point in points
    ]
    return make_layer("Point", rows, crs, name)


def rows_of(layer):
    """Return each feature's attributes as a dict, with None for NULL, and its 'geometry'."""
    if isinstance(layer, str):
        layer = QgsVectorLayer(layer)
    names = layer.fields().names()
    return [
        dict(zip(names, map(plain_value, feature.attributes())), geometry=feature.geometry())
        for feature in layer.getFeatures()
    ]


def render(layers, size=(1100, 800)):
    """Draw layers, the first on top. Return the image and the text of the labels placed."""
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    settings.setOutputSize(QSize(*size))
    settings.setExtent(settings.fullExtent())
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    placed = job.takeLabelingResults()
    return job.renderedImage(), [label.labelText for label in placed.allLabels()]
