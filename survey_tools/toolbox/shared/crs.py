"""The job's CRS, where no input need have one."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsCoordinateReferenceSystem

from survey_tools.toolbox.base.layers import Layer, require_same_crs
from survey_tools.toolbox.base.parameters import Crs, PickedPoint

if TYPE_CHECKING:
    from survey_tools import core
    from survey_tools.toolbox.base.job import Job

CRS = Crs(
    "CRS",
    "CRS",
    "The job's map grid, such as its MGA zone. Left empty, it is that of the input, or else a local plane.",
).optional()


def use_crs_of(job: Job, located: Layer | PickedPoint | None) -> core.geodesy.Grid | None:
    """Make `CRS` the job's, if the algorithm has it and it is set, or else that of an input."""
    chosen = job[CRS] if job.algorithm.parameterDefinition(CRS.key) else None
    if located is None:
        return job.use_crs(chosen or QgsCoordinateReferenceSystem())
    if isinstance(located, Layer):
        what, near = located.name, located.first_position()
    else:
        what, near = "The point", (located.easting, located.northing)
    grid = job.use_crs(chosen or located.crs, near)
    require_same_crs(job.crs, located.crs, what)
    return grid
