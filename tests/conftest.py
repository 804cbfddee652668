import gc

import pytest
from hypothesis import settings
from qgis.core import QgsVectorLayer
from qgis.PyQt import sip

from tests.support.running import run_algorithm

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def plugin(qgis_processing):
    import survey_tools

    loaded = survey_tools.classFactory(None)
    loaded.initProcessing()
    yield loaded
    loaded.unload()
    # QGIS never frees a failed run's traceback, nor so the layers of the test that ran it.
    # A file's layer crashes if it is closed after QGIS has gone.
    for each in gc.get_objects():
        if type(each) is QgsVectorLayer and not sip.isdeleted(each) and sip.ispyowned(each):
            sip.delete(each)


@pytest.fixture
def run(plugin):
    """Run an algorithm by id, as a user does: `run("traverse", FIELD_BOOK=path)`."""
    return run_algorithm


@pytest.fixture
def write(tmp_path):
    """Write text to a new file and return its path: `write("book.csv", text)`."""

    def write_file(name, text):
        path = tmp_path / name
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return str(path)

    return write_file
