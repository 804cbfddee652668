"""The points of a design that are pegged whatever the interval, and their names."""

from __future__ import annotations

import re
from collections.abc import Iterator

from survey_tools.core.setout.alignment import Alignment
from survey_tools.core.setout.chainages import KeyPoint
from survey_tools.core.setout.curves import Curve
from survey_tools.core.setout.elements import ARC
from survey_tools.core.setout.profile import Profile

CROWN, IP, CENTRE = "CR", "IP", "CEN"
_WORDS = {"T": "tangent", "S": "spiral", "C": "curve"}


def horizontal_points(alignment: Alignment) -> list[KeyPoint]:
    """Return the tangent points of the curves, then the bends, then the crowns."""
    curves = alignment.curves
    return [
        *(point for curve in curves for point in _tangent_points(curve)),
        *_bends(alignment),
        *(KeyPoint(each.crown_chainage, CROWN + each.number, CROWN, "crown") for each in curves),
    ]


def vertical_points(profile: Profile, *, with_ips: bool) -> list[KeyPoint]:
    """Return each vertical curve's ends and its high or low point. An IP with no curve is one too."""
    points = []
    for curve in profile.curves:
        places = []
        if curve.length:
            places.append((curve.chainage, "BVC", "start of vertical curve"))
            places.append((curve.end_chainage, "EVC", "end of vertical curve"))
        if turning := curve.turning_point:
            kind = ("HP", "high point") if curve.grade_in > 0 else ("LP", "low point")
            places.append((turning[0], *kind))
        if with_ips or not curve.length:
            places.append((curve.ip.chainage, "VIP", "vertical IP"))
        points += [KeyPoint(at, f"{code}{curve.number}", code, words) for at, code, words in places]
    return points


def _tangent_points(curve: Curve) -> Iterator[KeyPoint]:
    letters = ["T", *("C" if element.kind == ARC else "S" for element in curve.elements), "T"]
    chainages = [*(element.chainage for element in curve.elements), curve.end_chainage]
    for chainage, before, after in zip(chainages, letters, letters[1:]):
        code = before + after
        yield KeyPoint(chainage, code + curve.number, code, f"{_WORDS[before]} to {_WORDS[after]}")


def _bends(alignment: Alignment) -> Iterator[KeyPoint]:
    taken = {IP + curve.number for curve in alignment.curves}
    for count, bend in enumerate(alignment.bends, 1):
        keeps_name = re.fullmatch(r"IP[0-9]{1,4}", bend.name) and bend.name not in taken
        taken.add(bend.name)
        name = bend.name if keeps_name else f"BEND{count}"
        yield KeyPoint(bend.chainage, name, "BEND", "bend with no curve")
