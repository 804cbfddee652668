"""The `gridtoground` algorithm."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem

from survey_tools import core
from survey_tools.core.errors import SurveyError
from survey_tools.core.findings import Note, warning
from survey_tools.toolbox.base.algorithm import Group, SurveyAlgorithm
from survey_tools.toolbox.base.job import Job
from survey_tools.toolbox.base.layers import Layer
from survey_tools.toolbox.base.parameters import (
    ANY_GEOMETRY,
    Choice,
    Source,
)
from survey_tools.toolbox.transformation.ground_origin import (
    GROUND_PARAMETERS,
    map_grid_crs,
    read_ground,
)
from survey_tools.toolbox.transformation.moving import (
    OPERATION,
    Movement,
    move_layer,
    moved_output,
    plane_table,
)
from survey_tools.toolbox.transformation.named_points import (
    INPUT_FIELDS,
)

INPUT = Source("INPUT", "Layer", "Points, lines or polygons.", ANY_GEOMETRY)
DIRECTION = Choice(
    "DIRECTION",
    "Direction",
    "To come back from the ground, give the same origin and CSF as on the way there.",
    ("Grid to ground", "Ground to grid"),
)
OUTPUT = moved_output(
    "Scaled",
    "The layer on the map grid, or in a CRS of ground coordinates that has no EPSG code.",
)


class GridToGround(SurveyAlgorithm):
    """Scales a layer about an origin by one CSF, from the map grid to ground distances or back.

    Ground coordinates look like MGA and are not. So the result never carries an MGA code. It has
    a CRS of its own, named for the origin and the CSF, which draws it in the right place on the map.

    Bearings and heights do not change. Attributes, Z, M and true arcs are kept.
    """

    key = "gridtoground"
    title = "Grid to ground, or ground to grid"
    toolbox_group = Group.TRANSFORMATION
    search_tags = ("csf", "combined scale factor", "ground coordinates", "plane", "low distortion")
    inputs = (INPUT, DIRECTION, *GROUND_PARAMETERS, *INPUT_FIELDS.parameters)
    outputs = (OUTPUT, OPERATION)

    def perform(self, job: Job) -> None:
        layer, to_ground = job[INPUT], job[DIRECTION] == 0
        scaled = _ground_crs_of(job, layer, to_ground)
        crs = map_grid_crs(job, None if scaled else layer)
        ground = read_ground(job, layer, crs, to_ground)

        grid = _use_map_grid(job, crs, ground, scaled)
        job.log(*job.compute(ground.notes, grid))
        if to_ground and grid:
            _use_ground_crs(job, ground, grid)

        way = "Grid to ground" if to_ground else "Ground to grid"
        description = f"{way}{f' on {grid.title}' if grid else ''}: {ground.description(job.unit)}."
        apply = ground.to_ground if to_ground else ground.to_grid
        move_layer(job, OUTPUT, layer, Movement(apply, description, job.unit, plane_table()))


def _ground_crs_of(job: Job, layer: Layer, to_ground: bool) -> core.geodesy.Grid | None:
    """Return the layer's CRS if it is one of ground coordinates."""
    own = job.use_crs(layer.crs, layer.first_position())
    if own and core.transformation.is_ground_crs(own):
        if to_ground:
            raise SurveyError(f"{layer.name} is in '{own.name}' already. Check the direction.")
        return own
    if own and not to_ground:
        job.log(
            warning(f"{layer.name} is labelled {own.title}, and is taken as ground coordinates.")
        )
    return None


def _use_map_grid(
    job: Job,
    crs: QgsCoordinateReferenceSystem,
    ground: core.transformation.GroundGrid,
    scaled: core.geodesy.Grid | None,
) -> core.geodesy.Grid | None:
    """Make the map grid the job's CRS. A CRS of ground coordinates tells which it is."""
    grid = job.use_crs(crs, ground.origin.position)
    if grid and core.transformation.is_ground_crs(grid):
        raise SurveyError(f"The origin must be on the map grid, and not in '{grid.name}'.")
    if scaled is None:
        return grid
    beneath = job.compute(core.transformation.grid_beneath, ground, scaled, grid)
    return grid or job.use_crs(QgsCoordinateReferenceSystem(beneath.code))


def _use_ground_crs(
    job: Job, ground: core.transformation.GroundGrid, grid: core.geodesy.Grid
) -> None:
    wkt = job.compute(core.transformation.ground_crs, ground, grid)
    job.crs = QgsCoordinateReferenceSystem.fromWkt(wkt or "")
    if wkt is None:
        job.log(warning(f"{grid.name} has no scale factor to change, so the result has no CRS."))
    else:
        job.log(Note(f"The result's CRS is '{job.crs.description()}'."))
