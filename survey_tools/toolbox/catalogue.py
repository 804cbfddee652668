"""Every algorithm, subject by subject. QGIS knows them from `listing.json`, which is made from this."""

from survey_tools.toolbox import (
    adjustment,
    boundaries,
    earthworks,
    fieldbook,
    geodesy,
    geology,
    levelling,
    plan,
    setout,
    transformation,
    traverse,
)

_SUBJECTS = (
    fieldbook,
    traverse,
    adjustment,
    levelling,
    geodesy,
    transformation,
    boundaries,
    plan,
    setout,
    earthworks,
    geology,
)
ALGORITHMS = tuple(algorithm for subject in _SUBJECTS for algorithm in subject.ALGORITHMS)
