"""The toolbox lists each tool from a file, which must say what the tool itself does."""

import pytest
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingException
from qgis.PyQt import sip

from survey_tools.toolbox.base.layers import plain_value
from survey_tools.toolbox.catalogue import ALGORITHMS
from survey_tools.toolbox.listing import MODEL_FILES, listed_tools
from tests.support import sample_job
from tests.support.running import Log

KEYS = [*(each.key for each in ALGORITHMS), *MODEL_FILES]
ASKED = (
    *("id", "displayName", "group", "groupId", "tags", "shortDescription", "shortHelpString"),
    *("helpUrl", "svgIconPath"),
)


@pytest.fixture
def provider(plugin):
    return QgsApplication.processingRegistry().providerById("surveytools")


def interface_of(tool):
    def described(parameter):
        saved = parameter.toVariantMap()
        # Later versions of QGIS keep notes of their own on a model's outputs.
        notes = {key: each for key, each in saved["metadata"].items() if key[0] != "_"}
        given = {key: each for key, each in saved.items() if plain_value(each) not in (None, "")}
        return given | {"metadata": notes, "class": type(parameter)}

    return (
        {each: getattr(tool, each)() for each in ASKED},
        bool(tool.flags() & tool.Flag.FlagNoThreading),
        list(map(described, tool.parameterDefinitions())),
        {each.name(): (each.type(), each.description()) for each in tool.outputDefinitions()},
    )


def test_every_tool_is_listed(provider):
    assert sorted(each.name() for each in provider.algorithms()) == sorted(KEYS)


@pytest.mark.parametrize("key", KEYS)
def test_a_tool_is_listed_as_it_runs(provider, key):
    listed = provider.algorithm(key)

    assert interface_of(listed) == interface_of(listed.create()), "Run `make reference`."


def test_a_program_may_check_prepare_and_run_the_listed_tool_itself(plugin, tmp_path):
    def run(book):
        (listed,) = (each for each in listed_tools() if each.name() == "traverse")
        context = QgsProcessingContext()
        listed.initAlgorithm()
        given = {"FIELD_BOOK": str(book), "CONTROL": str(sample_job.CONTROL), "CRS": sample_job.CRS}
        assert listed.checkParameterValues(given, context) == (True, "")
        assert not listed.checkParameterValues(given | {"METHOD": 9}, context)[0]
        assert listed.prepare(given, context, Log())
        return listed.runPrepared(given, context, Log())

    assert run(sample_job.GSI)["PASSED"] is True
    with pytest.raises(QgsProcessingException, match="absent.gsi"):
        run(tmp_path / "absent.gsi")


def test_python_knows_that_a_deleted_tools_parameters_are_gone(provider):
    tool = provider.algorithm("traverse").create()
    parameters = tool.parameterDefinitions()

    sip.delete(tool)

    assert [sip.isdeleted(each) for each in parameters] == [True] * len(parameters)
