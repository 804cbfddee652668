"""The `fitsitegrid` algorithm."""

from __future__ import annotations

import re
from functools import partial

from qgis.core import (
    QgsMarkerLineSymbolLayer,
    QgsSymbol,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)

from survey_tools import core, formats
from survey_tools.core.errors import listed
from survey_tools.core.units import MILLIMETRE
from survey_tools.reports.fields import Field, Kind, within
from survey_tools.reports.palette import GREY, INK, ORANGE, RED
from survey_tools.reports.transformation import report
from survey_tools.reports.transformation.fields import RESIDUAL_FIELDS
from survey_tools.toolbox.base import shapes, styles
from survey_tools.toolbox.base.algorithm import Group, SurveyAlgorithm
from survey_tools.toolbox.base.job import Job
from survey_tools.toolbox.base.outputs import PASSED, REPORT, FileOutput, LayerOutput, ValueOutput
from survey_tools.toolbox.base.parameters import (
    ANY_GEOMETRY,
    Choice,
    Flag,
    Number,
    Source,
    Text,
)
from survey_tools.toolbox.inputs.csf import csf_parameter
from survey_tools.toolbox.inputs.heights import GEOID, HEIGHT_TYPE, N_VALUE, read_height_system
from survey_tools.toolbox.inputs.marks import COLUMN_ORDER
from survey_tools.toolbox.transformation.moving import OPERATION
from survey_tools.toolbox.transformation.point_lists import PointListParameters
from survey_tools.toolbox.transformation.point_table import INPUT_FIELDS
from survey_tools.toolbox.transformation.site_grids import (
    DIRECTION,
    OUTPUT,
    crs_of,
    move_by_site_grid,
)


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


SOURCE = PointListParameters(
    "source", "Named points on the first grid: a layer, or a table with easting and northing."
)
TARGET = PointListParameters(
    "target", "Some of the same points, under the same names, on the second grid."
)
MODEL = Choice(
    "MODEL",
    "Model",
    "Conformal keeps shapes and suits most site grids. Rigid also keeps distances. Affine distorts "
    "shapes, and can hide a bad point. Held scale keeps ground distances, by the site's CSF.",
    (
        "Conformal (shift, rotation and scale)",
        "Block shift",
        "Rigid (shift and rotation)",
        "Affine (a scale and a rotation for each axis)",
        "Held scale (shift and rotation, at the site's CSF)",
    ),
)
INPUT = Source(
    "INPUT",
    "Layer to transform",
    "Points, lines or polygons. Left empty, the source points are transformed, or in reverse the target points.",
    ANY_GEOMETRY,
).optional()
EXCLUDE = Text(
    "EXCLUDE",
    "Points to leave out",
    "Names with commas between them. These points get residuals, and so check the fit, but are not in it.",
).optional()
TOLERANCE = Number(
    "TOLERANCE",
    "Tolerance (mm)",
    "The fit fails if a common point that is in it has a larger residual than this.",
    20,
    above=0,
    decimals=1,
).advanced()
SHIFT_HEIGHTS = Flag(
    "SHIFT_HEIGHTS",
    "Shift heights too",
    "Add the mean difference of the common points' heights, as for a mine datum of AHD + 1000.",
).advanced()
CSF = (
    csf_parameter(
        "The held scale model uses this CSF, and any other model's scale is compared with it. "
        "Left empty, it is computed from the common points' positions and heights.",
        title="Site's CSF",
    )
    .advanced()
    .optional()
)
EXAGGERATION = (
    Number(
        "EXAGGERATION",
        "Exaggeration of residuals",
        "How many times longer the vectors are drawn. Left empty, it suits the site.",
        above=0,
        decimals=0,
    )
    .advanced()
    .optional()
)
SITE_GRID = FileOutput(
    "SITE_GRID",
    "Site grid file",
    "The fit, for 'Apply site grid' to use later.",
    "Site grids (*.json)",
    by_default=False,
)
SCALE = ValueOutput("SCALE", "Scale", "Target distance / source distance.")
ROTATION = ValueOutput(
    "ROTATION",
    "Rotation",
    "The degrees that are added to a source bearing. Anticlockwise is negative.",
)
RMS = ValueOutput(
    "RMS", "RMS residual", "The root mean square of the residuals' lengths.", Kind.LENGTH
)
SUSPECTS = ValueOutput(
    "SUSPECTS", "Suspects", "The names of the points that do not fit.", Kind.TEXT
)


class FitSiteGridAlgorithm(SurveyAlgorithm):
    """Fits a mine or site grid to common points by least squares, and moves a layer by the fit.

    Points are matched by name. The report gives each parameter with its standard deviation, names
    a point that does not fit, and compares the fitted scale with the site's CSF. No point is left
    out unless you name it.

    Save the fit as a site grid file, and 'Apply site grid' will repeat it in either direction.
    """

    key = "fitsitegrid"
    title = "Fit site grid"
    toolbox_group = Group.TRANSFORMATION
    search_tags = (
        *("mine grid", "local grid", "helmert", "similarity", "affine", "block shift"),
        *("localisation", "calibration", "common points"),
    )
    inputs = (
        *(*SOURCE.main, *TARGET.main, MODEL, EXCLUDE, INPUT, DIRECTION, TOLERANCE, SHIFT_HEIGHTS),
        *(CSF, N_VALUE.advanced(), GEOID.advanced(), HEIGHT_TYPE, EXAGGERATION),
        *(*SOURCE.advanced, *TARGET.advanced, COLUMN_ORDER.advanced(), *INPUT_FIELDS.parameters),
    )
    needs = ("TARGET_POINTS",)
    outputs = (
        *(OUTPUT, RESIDUALS, REPORT, SITE_GRID),
        *(SCALE, ROTATION, RMS, SUSPECTS, PASSED, OPERATION),
    )

    def perform(self, job: Job) -> None:
        source, target = SOURCE.read(job), TARGET.read(job)
        map_grid = source.grid or target.grid
        heights = read_height_system(job, map_grid.datum if map_grid else None)
        model = core.transformation.Model(job[MODEL])
        scaling = source.grid, target.grid, heights, job[CSF]
        fitting = partial(
            core.transformation.fit_site_grid,
            source.marks,
            target.marks,
            model,
            tolerance=job[TOLERANCE] * MILLIMETRE,
            exclude=[name.strip() for name in re.findall(r"[^,;\s][^,;\n]*", job[EXCLUDE] or "")],
            shift_heights=job[SHIFT_HEIGHTS],
        )

        if model is core.transformation.Model.HELD_SCALE:
            fit = job.compute(core.transformation.fit_at_site_scale, fitting, *scaling)
        else:
            fit = job.compute(fitting)
        comparison = job.compute(core.transformation.compare_scale, fit, *scaling)
        vectors = report.vectors_of(fit, job[EXAGGERATION])

        job.log(*fit.notes, *comparison.notes)
        job.judge(fit.checks)
        job.set(SCALE, fit.grid.scale)
        job.set(ROTATION, fit.grid.rotation)
        job.set(RMS, fit.rms)
        job.set(SUSPECTS, listed(fit.suspects))
        job.write(RESIDUALS, vectors)
        layer = job[INPUT] or (target if job[DIRECTION] else source).as_layer(job)
        move_by_site_grid(job, layer, fit.grid)
        job.use_crs(crs_of(fit.grid.target), fit.grid.target.origin)
        start = f"{source.marks.name} · {source.grid.title if source.grid else 'Local plane'}"
        job.report(
            f"From {start}. To {target.marks.name}",
            report.fill_fit_report,
            fit,
            comparison,
            vectors,
        )
        job.save(SITE_GRID, formats.transformation.site_grid_text(fit.grid))
