from tests.support import sample_job


def sample():
    return {
        "FIELD_BOOK": sample_job.FIELD_BOOK,
        "CONTROL_FILE": sample_job.CONTROL,
        "CRS": sample_job.CRS,
    }


SAMPLE_RUNS = {"traverse": sample, "radiations": sample}
