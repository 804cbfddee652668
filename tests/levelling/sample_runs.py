from tests.support import EXAMPLES

SAMPLE_RUNS = {
    "levelrun": lambda: {
        "FIELD_BOOK": EXAMPLES / "levelling" / "level_book.csv",
        "POINTS": str(EXAMPLES / "levelling" / "positions.csv"),
        "CRS": "EPSG:7855",
    },
    "twopegtest": lambda: {
        "MIDDLE_A": 1.742,
        "MIDDLE_B": 1.622,
        "BESIDE_A": 1.580,
        "BESIDE_B": 1.456,
    },
}
