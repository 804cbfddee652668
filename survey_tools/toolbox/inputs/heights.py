"""What heights mean, and where N comes from."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication, QgsProcessingParameterDefinition, QgsProjUtils

from survey_tools import core, formats
from survey_tools.core.findings import Note
from survey_tools.toolbox.base.layers import plain_value
from survey_tools.toolbox.base.parameters import Choice, File, Length, Number, Parameter

if TYPE_CHECKING:
    from survey_tools.toolbox.base.job import Job
    from survey_tools.toolbox.base.run import Run


class HeightTypeChoice(Choice):
    """`HEIGHT_TYPE`, which reads as None where it is left to the marks: by a script, or by its last option."""

    def _define(self) -> QgsProcessingParameterDefinition:
        definition = super()._define()
        definition.setGuiDefaultValueOverride(len(self.options) - 1)
        return definition

    def read(self, run: Run) -> Any:
        is_given = plain_value(run.parameters.get(self.key)) not in (None, "")
        return (*core.marks.HeightType, None)[super().read(run)] if is_given else None


HEIGHT_TYPE: Parameter[core.marks.HeightType | None] = HeightTypeChoice(
    "HEIGHT_TYPE",
    "Heights are",
    "AHD heights are above the geoid, and need N to reach the ellipsoid. GNSS gives ellipsoidal "
    "heights. Marks say which by a height_type field, or by the heading of their heights.",
    ("AHD (orthometric)", "Ellipsoidal", "As the marks say, or else AHD"),
).advanced()
MINE_OFFSET = (
    Length(
        "MINE_OFFSET",
        "Mine's height offset",
        "What the mine adds to every height, such as 10000 where an RL of 10250 is 250 m above the "
        "sea. It is taken off for the scale factor, and heights stay as RLs.",
        minimum=-100_000,
        maximum=100_000,
    )
    .advanced()
    .optional()
)
GEOID = File(
    "GEOID",
    "Geoid file",
    "AUSGeoid or another model of N, on the job's datum. A mark's own n_value comes before it. "
    "With no file and no N value, the datum's AUSGeoid is used if it is in QGIS's PROJ folders.",
    "Geoid grids (*.gsb *.tif *.tiff *.gtx *.dat)",
).optional()
N_VALUE = Number(
    "N_VALUE",
    "N value (m)",
    "The height of the geoid above the ellipsoid, for marks with no n_value when there is no geoid file.",
    minimum=-150,
    maximum=150,
).optional()
HEIGHT_PARAMETERS = (N_VALUE, GEOID.advanced(), HEIGHT_TYPE, MINE_OFFSET)


def read_height_system(
    job: Job, datum: str | None = None, *, bicubic: bool = False
) -> core.geodesy.HeightSystem:
    """Read `HEIGHT_PARAMETERS`. Call `job.use_crs` first, or name the `datum`.

    Read the job's marks first too, since they may say what kind their heights are.
    """
    datum = datum or (job.grid.datum if job.grid else None)
    path, n_value = job[GEOID], job[N_VALUE]
    if datum and not path and n_value is None:
        path = _installed_geoid(job, datum)
    geoid = job.compute(formats.geodesy.read_geoid, path, bicubic=bicubic) if path else None
    if geoid and not datum:
        job.log(Note(f"A local plane has no latitudes, so {geoid.file_name} is not used."))
        geoid = None
    is_ellipsoidal = read_height_type(job) is core.marks.HeightType.ELLIPSOIDAL
    return core.geodesy.HeightSystem(is_ellipsoidal, geoid, n_value, job[MINE_OFFSET] or 0.0)


def read_height_type(job: Job) -> core.marks.HeightType:
    """Read `HEIGHT_TYPE`, or else go by the inputs so far, and warn of those that disagree."""
    marks = job.marks_read or [
        core.marks.UnplacedMark(name, height_type=core.marks.HeightType.of(text))
        for layer in filter(None, job.opened.values())
        for name, text in layer.texts_of("height_type")
    ]
    kind = core.geodesy.height_type_of(marks, job[HEIGHT_TYPE])
    job.log(*core.geodesy.height_type_notes(marks, kind))
    return kind


def wanted_heights(job: Job) -> formats.marks.WantedHeights | None:
    """Say what the job asks of marks with two heights, or None if it takes heights as they come."""
    if not job.algorithm.parameterDefinition(GEOID.key):
        return None
    is_installed = job.grid and formats.geodesy.find_geoid(job.grid.datum, proj_folders())
    has_n = bool(job[GEOID] or job[N_VALUE] is not None or is_installed)
    return formats.marks.WantedHeights(job[HEIGHT_TYPE], has_n)


def _installed_geoid(job: Job, datum: str) -> str | None:
    found = formats.geodesy.find_geoid(datum, proj_folders())
    if found:
        job.log(Note(f"No geoid file or N value was given, and {found} is installed for {datum}."))
    return str(found) if found else None


def proj_folders() -> list[Path]:
    """Return the folders that QGIS's PROJ searches and that exist, the profile's own first."""
    profile = Path(QgsApplication.qgisSettingsDirPath()) / "proj"
    folders = dict.fromkeys([profile, *map(Path, filter(None, QgsProjUtils.searchPaths()))])
    return [folder for folder in folders if folder.is_dir()]
