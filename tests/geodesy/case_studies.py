"""The two case studies of Hine & Gardner 2018, in MGA94 zone 55."""

CRS = "EPSG:28355"
_COLUMNS = ("name", "easting", "northing", "height", "n_value", "class", "order", "method", "state")


def _marks(*rows):
    return [dict(zip(_COLUMNS, row)) for row in rows]


AUSPOS = _marks(
    ("PM#1", 556935.957, 6728431.135, 128.106, 28.818, "D", "N/A", "AUSPOS", "PLACED"),
    ("PM#2", 558219.393, 6732962.691, 128.581, 28.914, "D", "N/A", "AUSPOS", "PLACED"),
    ("PM#3", 556764.897, 6733601.494, None, None, "D", "N/A", "CADASTRAL TRAVERSE", "FOUND"),
)
NRTK = _marks(
    ('RM GIP "A"', 625526.045, 6232157.627, 401.970, 20.239, "D", "N/A", "CORS-NRTK", "FOUND"),
    ('RM GIP "B"', 625700.414, 6233177.358, 390.813, 20.263, "D", "N/A", "CORS-NRTK", "FOUND"),
    ("PM#1", 626134.283, 6232015.877, None, None, "D", "N/A", "CORS-NRTK", "PLACED"),
    ("PM#2", 626558.713, 6233027.473, None, None, "D", "N/A", "CORS-NRTK", "PLACED"),
)
