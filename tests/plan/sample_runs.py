from tests.support import EXAMPLES

PLAN = EXAMPLES / "plan"

SAMPLE_RUNS = {
    "lotdimensions": lambda: {"INPUT": PLAN / "lots.csv", "HEIGHT": 862, "N_VALUE": 25.412},
    "lotfrombearings": lambda: {"LINES_FILE": PLAN / "old_plan.csv"},
    "importparcels": lambda: {"INPUT": PLAN / "parcels.xml"},
    "surveyplan": lambda: {
        "LOTS": PLAN / "lots.csv",
        "MARKS": PLAN / "marks.csv",
        "ADJOINING": PLAN / "adjoining.csv",
        "CONNECTIONS": PLAN / "connections.csv",
        "DATUM_FROM": "PM102",
        "DATUM_TO": "PM103",
        "TITLE": "Plan of subdivision of Lot 12 in DP 100200",
    },
}
