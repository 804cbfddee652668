"""Our similarity transformation, against PROJ's own for the same EPSG operation."""

import numpy as np
import pyproj
import pytest

from survey_tools.core.transformation import Datum, Region
from survey_tools.core.transformation.operations import SIMILARITIES, Operation
from survey_tools.core.transformation.steps import Similarity
from tests.support import near
from tests.transformation.support import DEGREE

OPERATIONS = [
    *((*datums, code) for datums, code in SIMILARITIES.items()),
    *((Datum.AGD66, Datum.GDA94, region.value) for region in Region),
]


@pytest.mark.parametrize(("source", "target", "code"), OPERATIONS)
def test_each_operation_agrees_with_proj_to_five_micrometres(source, target, code):
    latitudes, longitudes, heights = (
        np.random.default_rng(code).uniform((-60, 93, -2000), (-8, 174, 9000), (200, 3)).T
    )
    pipeline = pyproj.crs.CoordinateOperation.from_epsg(code).to_proj4()
    helmert = next((step for step in pipeline.split("+step") if "helmert" in step), "+proj=noop")
    start, end = (
        f"+proj=cart +ellps={'aust_SA' if each.is_agd else 'GRS80'}" for each in (source, target)
    )
    theirs = pyproj.Transformer.from_pipeline(
        f"+proj=pipeline +step {start} +step {helmert} +step +inv {end}"
    )

    shift = Similarity(source, target, Operation.of(code), 2031.5).shift(
        latitudes, longitudes, heights
    )

    east, north, up, _ = theirs.transform(longitudes, latitudes, heights, np.full(200, 2031.5))
    assert latitudes + shift.north == near(north, 5e-6 / DEGREE)
    assert longitudes + shift.east == near(east, 5e-6 / DEGREE)
    assert heights + shift.up == near(up, 5e-6)
