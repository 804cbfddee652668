from tests.support import EXAMPLES

SAMPLE_RUNS = {
    "importfieldbook": lambda: {"FIELD_BOOK": EXAMPLES / "traverse" / "field_book.csv"},
    "importpoints": lambda: {
        "INPUT": EXAMPLES / "fieldbook" / "detail_points.csv",
        "CRS": "EPSG:7855",
    },
}
