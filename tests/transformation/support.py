"""Samples, and grids that the tests write for themselves."""

import csv
import struct

import numpy as np

from tests.support import EXAMPLES, PROJECT, shared
from tests.support.layers import make_layer

MGA94_MARKS = EXAMPLES / "transformation" / "mga94_marks.csv"
SITE_MARKS = EXAMPLES / "transformation" / "site_marks.csv"
SITE_GRID_VERSION_1 = PROJECT / "tests" / "released" / "1.0.0" / "site_grid.json"
# The length of a degree of latitude, which is also more than that of a degree of longitude.
DEGREE = 111_000


def table(path):
    """Return the rows of a shared table, with numbers as floats."""

    def value(text):
        try:
            return float(text)
        except ValueError:
            return text

    with shared(f"data/{path}").open() as file:
        return [{key: value(text) for key, text in row.items()} for row in csv.DictReader(file)]


def points(coordinates, crs, **attributes):
    """Make a layer of (x, y) or (x, y, z), named P1, P2 and so on, with the same attributes."""
    kind = "PointZ" if len(coordinates[0]) == 3 else "Point"
    rows = [
        {
            "wkt": f"{kind} ({' '.join(repr(float(each)) for each in position)})",
            "name": f"P{number}",
        }
        | attributes
        for number, position in enumerate(coordinates, 1)
    ]
    return make_layer(kind, rows, crs)


def vertices(outcome, key="OUTPUT"):
    """Return x, y and z of every vertex of an output."""
    return np.array(
        [
            (each.x(), each.y(), each.z())
            for row in outcome.rows(key)
            for each in row["geometry"].vertices()
        ]
    )


def write_ntv2(path, shift, systems=("GDA94", "GDA2020"), version="TEST", order="<", parts=None):
    """Write a grid of `shift(latitude, longitude)`, which gives seconds north and east.

    Each of `parts` is south, north, west, east and the step. The default covers the sample job.
    """

    def record(key, value):
        if isinstance(value, str):
            return key.ljust(8).encode() + value.ljust(8).encode()
        return key.ljust(8).encode() + struct.pack(
            order + ("i4x" if isinstance(value, int) else "d"), value
        )

    def records(keys, values):
        return b"".join(map(record, keys.split(), values))

    parts = parts or [(-34, -33, 148.5, 149.5, 0.25)]
    data = records(
        "NUM_OREC NUM_SREC NUM_FILE GS_TYPE VERSION SYSTEM_F SYSTEM_T MAJOR_F MINOR_F MAJOR_T MINOR_T",
        (11, 11, len(parts), "SECONDS", version, *systems, *(6378137.0, 6356752.314) * 2),
    )
    for number, (south, north, west, east, step) in enumerate(parts):
        nodes = [
            shift(latitude, longitude)
            for latitude in np.arange(south, north + step / 2, step)
            for longitude in np.arange(east, west - step / 2, -step)
        ]
        limits = (3600.0 * each for each in (south, north, -east, -west, step, step))
        data += records(
            "SUB_NAME PARENT CREATED UPDATED S_LAT N_LAT E_LONG W_LONG LAT_INC LONG_INC GS_COUNT",
            (f"PART{number}", "PART0" if number else "NONE", "", "", *limits, len(nodes)),
        )
        data += b"".join(struct.pack(f"{order}4f", up, -across, 0, 0) for up, across in nodes)
    path.write_bytes(data + record("END", ""))
    return path
