from tests.support import EXAMPLES

SAMPLE_RUNS = {
    "strikedip": lambda: {
        "INPUT": str(EXAMPLES / "geology" / "drill_holes.csv"),
        "POINTS": str(EXAMPLES / "geology" / "proposed_holes.csv"),
        "CRS": "EPSG:7856",
        "BEARING": "90",
        "GRADIENT": 12,
    },
}
