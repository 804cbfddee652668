"""What heights mean, and where N comes from."""

from __future__ import annotations

from typing import TYPE_CHECKING

from survey_tools import core
from survey_tools.toolbox.base.parameters import Choice, File, Number

if TYPE_CHECKING:
    from survey_tools.toolbox.base.job import Job

HEIGHT_TYPE = Choice(
    "HEIGHT_TYPE",
    "Heights are",
    "AHD heights are above the geoid, and need N to reach the ellipsoid. GNSS gives ellipsoidal heights.",
    ("AHD (orthometric)", "Ellipsoidal"),
).advanced()
GEOID = File(
    "GEOID",
    "Geoid file",
    "AUSGeoid or another model of N, on the job's datum. A mark's own n_value comes before it.",
    "Geoid grids (*.gsb *.tif *.tiff *.gtx *.dat)",
).optional()
N_VALUE = Number(
    "N_VALUE",
    "N value (m)",
    "The height of the geoid above the ellipsoid, for marks with no n_value when there is no geoid file.",
    minimum=-150,
    maximum=150,
).optional()
HEIGHT_PARAMETERS = (N_VALUE, GEOID.advanced(), HEIGHT_TYPE)


def read_height_system(job: Job) -> core.geodesy.HeightSystem:
    """Read `HEIGHT_PARAMETERS`. Call `job.use_crs` first."""
    return core.geodesy.HeightSystem(ellipsoidal=job[HEIGHT_TYPE] == 1, n_value=job[N_VALUE])
