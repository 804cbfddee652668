"""The expression functions. Figures are G1 to G3 of Hine & Gardner 2018."""

import pytest
from qgis.core import QgsExpression, QgsExpressionContext, QgsExpressionContextUtils

from survey_tools.toolbox.base import styles
from survey_tools.toolbox.base.layers import plain_value
from survey_tools.toolbox.expressions import FUNCTIONS
from tests.support import dms, near
from tests.support.layers import make_layer, render

DATUM_LINE = "LineString (556935.957 6728431.135, 558219.393 6732962.691)"


@pytest.fixture
def evaluate(plugin):
    def value_of(text, wkt=None, crs="EPSG:7855"):
        context = QgsExpressionContext()
        if wkt:
            layer = make_layer(
                wkt.split()[0], [{"wkt": wkt, "height": 128.106, "n_value": 28.818}], crs
            )
            context.appendScopes(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
            context.setFeature(next(layer.getFeatures()))
        expression = QgsExpression(text)
        value = plain_value(expression.evaluate(context))
        return expression.parserErrorString() or expression.evalErrorString() or value

    return value_of


@pytest.mark.pitfall("60 seconds printed")
def test_60_seconds_printed(evaluate):
    assert evaluate(f"survey_format_bearing({dms(321, 1, 59.9)})") == "321°02'00\""
    assert evaluate(f"survey_format_bearing({dms(359, 59, 59.6)})") == "0°00'00\""


@pytest.mark.pitfall("Bearings wrap at 180°")
def test_bearings_wrap_at_180(evaluate):
    assert evaluate("survey_format_bearing(182.5432, rounding:=0.01)") == "182°32'35.52\""


@pytest.mark.pitfall("Packed angles read as floats")
def test_packed_angles_read_as_floats(evaluate):
    for packed, degrees in (
        ("'133.4800'", 133.8),
        ("133.48", 133.8),
        ("20.2", dms(20, 20)),
        ("'-0.0330'", -dms(0, 3, 30)),
    ):
        assert evaluate(f"survey_parse_angle({packed}, 'dms')") == near(degrees, 1e-12)
    assert "60 minutes" in evaluate("survey_parse_angle('10.6000', 'dms')")


def test_the_examples_in_the_help_are_true(evaluate):
    for function in FUNCTIONS:
        text, _, shown = function.example.partition(" → ")
        value = evaluate(text, DATUM_LINE)
        assert str(value) == shown if shown else not str(value).startswith("survey_")


def test_a_line_takes_the_crs_of_its_layer(evaluate):
    assert evaluate("survey_grid_bearing($geometry)", DATUM_LINE) == near(
        dms(15, 48, 48.49), dms(0, 0, 0.005)
    )
    # The published ellipsoid distance, raised by the mean height over the radius in its azimuth.
    ground = 4711.491 * (1 + 157.21 / 6_353_300)
    assert evaluate("survey_ground_distance($geometry, 128.344, 28.866)", DATUM_LINE) == near(
        ground, 0.0005
    )
    assert evaluate("survey_csf($geometry, 128.344, 28.866)", DATUM_LINE) == near(0.999616, 5e-7)


def test_the_csf_at_a_point(evaluate):
    value = evaluate('survey_csf($geometry, "height", "n_value")', "Point (556935.957 6728431.135)")

    assert value == near(0.99961536, 5e-9)


def test_a_layer_with_no_crs_is_a_local_plane(evaluate):
    assert (
        evaluate("survey_ground_distance($geometry, 900, 20)", "LineString (0 0, 30 40)", None)
        == 50
    )


def test_null_gives_null(evaluate):
    assert evaluate("survey_format_angle(NULL)") is None
    assert evaluate("survey_csf($geometry, NULL, 0)", DATUM_LINE) is None


@pytest.mark.parametrize(
    ("text", "wkt", "words"),
    [
        ("survey_parse_angle('47.5150')", None, "has no unit"),
        ("survey_parse_angle('47.5150', 'rad')", None, "dms, degrees and gon"),
        ("survey_format_angle('north')", None, "not a number"),
        ("survey_format_angle(1, 0)", None, "more than 0"),
        ("survey_grid_bearing(make_line(make_point(0, 0), make_point(1, 1)))", None, "which CRS"),
        ("survey_grid_bearing($geometry, 'EPSG:7844')", DATUM_LINE, "not a map grid"),
        ("survey_grid_bearing($geometry)", "LineString (0 0, 1 1, 2 0)", "has 3 vertices"),
        (
            "survey_grid_bearing($geometry)",
            "LineString (6728431 556935, 6732962 558219)",
            "swapped",
        ),
        ("survey_grid_bearing(5)", None, "must be a geometry"),
    ],
)
def test_bad_input_is_the_expressions_error(evaluate, text, wkt, words):
    assert words in evaluate(text, wkt)


def test_labels_are_drawn_twenty_times_on_the_drawing_threads(plugin):
    layer = make_layer("LineString", [{"wkt": DATUM_LINE}], "EPSG:7855")
    styles.labelled("survey_format_bearing(survey_grid_bearing($geometry))")(layer)

    for _ in range(20):
        assert render([layer], (400, 400))[1] == ["15°48'48\""]
