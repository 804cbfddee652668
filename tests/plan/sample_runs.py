from tests.support import EXAMPLES

PLAN = EXAMPLES / "plan"

SAMPLE_RUNS = {
    "lotdimensions": lambda: {"INPUT": PLAN / "lots.csv", "HEIGHT": 862, "N_VALUE": 25.412},
    "lotfrombearings": lambda: {"LINES_FILE": PLAN / "old_plan.csv"},
    "importparcels": lambda: {"INPUT": PLAN / "parcels.xml"},
}
