"""A sample run of each shipped model."""

from tests.support import EXAMPLES, sample_job

MODEL_RUNS = {
    "fieldbooktoplan": {
        "FIELD_BOOK": sample_job.GSI,
        "CONTROL": sample_job.CONTROL,
        "CRS": sample_job.CRS,
        "LOTS": EXAMPLES / "plan" / "lots.csv",
        "DATUM_FROM": "PM102",
        "DATUM_TO": "PM103",
    },
    "gda94toschedule": {
        "INPUT": EXAMPLES / "transformation" / "mga94_marks.csv",
        "TARGET_CRS": sample_job.CRS,
    },
    "alignmenttoinstrument": {
        "ALIGNMENT_FILE": EXAMPLES / "setout" / "road_ips.csv",
        "PROFILE_FILE": EXAMPLES / "setout" / "road_profile.csv",
        "OFFSETS": "kerb ±3.5",
        "CRS": sample_job.CRS,
        "CONTROL_FILE": sample_job.CONTROL,
        "STATION": "PM102",
        "BACKSIGHT": "PM101",
        "FORMAT": 3,
    },
}
