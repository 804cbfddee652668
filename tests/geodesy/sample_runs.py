from tests.support import EXAMPLES

GEODESY = EXAMPLES / "geodesy"
LOTS = EXAMPLES / "plan" / "lots.csv"
MARKS = {"INPUT": GEODESY / "gnss_marks.csv", "CRS": "EPSG:7855"}

SAMPLE_RUNS = {
    "gridbearings": lambda: {"INPUT": LOTS, "HEIGHT": 862, "N_VALUE": 25.412},
    "joins": lambda: MARKS | {"PAIRS": "RM A, RM B, RM C, RM A"},
    "csfschedule": lambda: dict(MARKS),
    "datumline": lambda: {
        **MARKS,
        "DATUM_FROM": "RM A",
        "DATUM_TO": "RM B",
        "MEASURED": GEODESY / "measured_lines.csv",
        "LAND": LOTS,
    },
    "convertheights": lambda: dict(MARKS),
    "reducedistances": lambda: {
        "INPUT": GEODESY / "distances.csv",
        "MARKS": MARKS["INPUT"],
        "CRS": MARKS["CRS"],
        "EDM": 2,
    },
}
