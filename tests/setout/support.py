"""What the set-out tests share."""

import re

import pytest
from qgis.core import QgsProcessingException

from tests.support import near

MM = 0.001
TENTH_SECOND = 0.1 / 3600


def refused(*words):
    """Expect an algorithm's own error, with these words in this order."""
    return pytest.raises(
        QgsProcessingException, match="^(?!Traceback).*" + ".*".join(map(re.escape, words))
    )


def position(row):
    return row["easting"], row["northing"]


def assert_values(row, tolerance=MM, **expected):
    found = {key: row[key] for key in expected}
    assert found == near(expected, tolerance), f"{found}, and expected {expected}"


def ip_table(*rows, header="name,easting,northing,radius,transition"):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def landxml(geometry, profile="", start=0, units='<Metric linearUnit="meter"/>', more=""):
    return f"""<LandXML><Units>{units}</Units><Alignments>
<Alignment name="Main" staStart="{start}"><CoordGeom>
{geometry}
</CoordGeom>{profile}</Alignment>{more}</Alignments></LandXML>"""
