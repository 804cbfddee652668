"""The Australian datums, and the frames in which GNSS gives positions."""

from __future__ import annotations

import re
from enum import Enum

from survey_tools.core.geodesy.ellipsoid import GRS80, Ellipsoid

AUSTRALIAN_NATIONAL_SPHEROID = Ellipsoid(6_378_160.0, 1 / 298.25)


class Datum(Enum):
    """A datum, by its name in the EPSG dataset. The toolbox's options are in this order."""

    GDA2020 = "Geocentric Datum of Australia 2020"
    GDA94 = "Geocentric Datum of Australia 1994"
    AGD84 = "Australian Geodetic Datum 1984"
    AGD66 = "Australian Geodetic Datum 1966"
    ITRF2014 = "International Terrestrial Reference Frame 2014"
    ITRF2020 = "International Terrestrial Reference Frame 2020"
    ATRF2014 = "Australian Terrestrial Reference Frame 2014"

    @classmethod
    def named(cls, name: str) -> Datum | None:
        """Return the datum that a name means, as EPSG, Esri or a grid's header spells it."""
        plain = _plain(re.sub(r"^(D|GCS)_", "", name))
        return next(
            (each for each in cls if plain in (_plain(each.name), _plain(each.value))), None
        )

    @property
    def is_dynamic(self) -> bool:
        """Whether a mark's coordinates in it change as the continent drifts, by 7 cm a year."""
        return self in (Datum.ITRF2014, Datum.ITRF2020, Datum.ATRF2014)

    @property
    def is_agd(self) -> bool:
        """Whether it is one of the two old datums, which are some 200 m from the others."""
        return self in (Datum.AGD66, Datum.AGD84)

    @property
    def ellipsoid(self) -> Ellipsoid:
        """Its ellipsoid."""
        return AUSTRALIAN_NATIONAL_SPHEROID if self.is_agd else GRS80


def _plain(name: str) -> str:
    return re.sub(r"[\W_]|19(?=\d\d)", "", name.casefold())
