"""EDM corrections: the prism constant, the atmosphere, and the instrument's calibration.

The refractive index of air is the IAG's of 1999, as Walker & Awange 2018 give it in chapter 4.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from survey_tools.core.errors import SurveyError
from survey_tools.core.units import MILLIMETRE, PPM

# Leica counts prism constants from its round prism, whose own is -34.4 mm.
LEICA_OFFSET = 34.4 * MILLIMETRE
# In metres. A larger constant is one in millimetres, read as metres.
LARGEST_CONSTANT = 0.2
TEMPERATURES = (-50.0, 60.0)
# From 5500 m up to the bottom of the deepest mine.
PRESSURES = (500.0, 1400.0)

_FREEZING = 273.15
_STANDARD_PRESSURE = 1013.25


@dataclass(frozen=True)
class Weather:
    """The air along a line: °C, hPa as a barometer reads it there, and per cent humidity."""

    temperature: float
    pressure: float
    humidity: float | None = None

    def __post_init__(self) -> None:
        for what, value, (least, most), unit in (
            ("temperature", self.temperature, TEMPERATURES, "°C"),
            ("pressure", self.pressure, PRESSURES, "hPa"),
            ("humidity", self.humidity or 0.0, (0, 100), "%"),
        ):
            if not least <= value <= most:
                raise SurveyError(
                    f"The {what} {value:g} is not between {least:g} and {most:g}. Give it in {unit}."
                )


@dataclass(frozen=True)
class Edm:
    """An instrument's first velocity correction: ppm = reference - per_hpa p / (1 + t / 273.15).

    Water vapour adds a little. `usual_humidity` serves where none was measured.
    """

    name: str
    reference_ppm: float
    ppm_per_hpa: float
    usual_humidity: float = 60.0

    @classmethod
    def of_carrier(cls, wavelength_nm: float, reference_index: float) -> Edm:
        """Describe an instrument by the two figures in its manual."""
        squared = (wavelength_nm / 1000) ** 2
        group_refractivity = 287.6155 + 4.88660 / squared + 0.06800 / squared**2
        return cls(
            f"a carrier of {wavelength_nm:g} nm and a reference index of {reference_index:.8f}",
            (reference_index - 1) / PPM,
            group_refractivity / _STANDARD_PRESSURE,
        )

    def humidity_in(self, weather: Weather) -> float:
        """Return the humidity that was measured, or else the usual one."""
        return self.usual_humidity if weather.humidity is None else weather.humidity

    def atmospheric_ppm(self, weather: Weather) -> float:
        """Return what to add to a distance that was measured with the instrument at 0 ppm."""
        celsius = weather.temperature
        saturated = 6.1078 * 10 ** (7.5 * celsius / (237.3 + celsius))  # Magnus and Tetens.
        vapour = saturated * self.humidity_in(weather) / 100
        dry = self.ppm_per_hpa * _FREEZING * weather.pressure
        return self.reference_ppm - (dry - 11.27 * vapour) / (_FREEZING + celsius)


# Each has its maker's own coefficients, and the humidity of its maker's formula.
EDM_PRESETS = (
    Edm("Sokkia SET530", 282.59, 0.2942, 0.0),  # Walker & Awange 2018, chapter 4.
    Edm("Leica, 658 nm", 286.338, 0.29535),  # Index 1.0002863 in the iCON iCR70 manual.
    Edm("Leica TPS1200, infrared", 283.05, 0.29196),  # TPS1200 User Manual, page 207.
    Edm("Topcon GPT-7000i", 279.85, 79.585 / _FREEZING, 0.0),  # Its manual, section 7.1.
)


class Included(NamedTuple):
    """What a distance already includes, in metres and ppm. None is where nothing says."""

    prism_constant: float | None = None
    ppm: float | None = None


@dataclass(frozen=True)
class EdmCorrections:
    """What a distance should have, in metres and ppm.

    The prism constant and the atmosphere take the place of those that it includes, and where
    they are None it keeps its own. The calibration, which no instrument applies, is added.
    """

    prism_constant: float | None = None
    edm: Edm | None = None
    weather: Weather | None = None
    additive_constant: float = 0.0
    scale_error_ppm: float = 0.0

    def __post_init__(self) -> None:
        if self.weather and not self.edm:
            raise SurveyError(
                "The atmospheric correction depends on the instrument. Choose one, or give the "
                "carrier wavelength and the reference refractive index from its manual."
            )
        check_constant(self.prism_constant)
        check_constant(self.additive_constant)

    @property
    def atmospheric_ppm(self) -> float | None:
        """The correction for the weather, if that was given."""
        return self.edm.atmospheric_ppm(self.weather) if self.edm and self.weather else None

    @property
    def changes_nothing(self) -> bool:
        """Whether no correction was asked for."""
        return self == EdmCorrections(edm=self.edm)

    def included_after(self, included: Included) -> Included:
        """Return what a distance includes once it is corrected."""
        ppm = self.atmospheric_ppm
        return Included(
            included.prism_constant if self.prism_constant is None else self.prism_constant,
            included.ppm if ppm is None else ppm,
        )

    def refuse_doubt(self, included: Included, place: str) -> None:
        """Refuse a distance of which it is not known whether it has a correction already."""
        for what, column, wanted, recorded in (
            ("a prism constant", "prism_constant", self.prism_constant, included.prism_constant),
            ("an atmospheric correction", "ppm", self.weather, included.ppm),
        ):
            if wanted is not None and recorded is None:
                raise SurveyError(
                    f"{place}: nothing says whether this distance already includes {what}, so it "
                    "could be applied twice. If the instrument was set to zero, tick 'Distances "
                    f"are uncorrected' (UNCORRECTED). Otherwise put its setting in a '{column}' "
                    "column of the field book table, or leave the correction out."
                )

    def apply(self, distance: float, included: Included = Included(), sine: float = 1.0) -> float:
        """Correct a slope distance; or a horizontal one, given the `sine` of its zenith."""
        scale, constant = self._scale_and_constant(included)
        return distance * scale + constant * sine

    def remove(self, distance: float, included: Included = Included()) -> float:
        """Return what an instrument, set to `included`, shows for a true slope distance."""
        scale, constant = self._scale_and_constant(included)
        return (distance - constant) / scale

    def _scale_and_constant(self, included: Included) -> tuple[float, float]:
        check_constant(included.prism_constant)
        (old_constant, old_ppm), (new_constant, new_ppm) = (
            (constant or 0.0, ppm or 0.0)
            for constant, ppm in (included, self.included_after(included))
        )
        scale = (1 + new_ppm * PPM) / (1 + old_ppm * PPM) * (1 + self.scale_error_ppm * PPM)
        return scale, new_constant - old_constant * scale + self.additive_constant


def check_constant(metres: float | None) -> None:
    """Refuse a prism or additive constant that must be in the wrong unit."""
    if metres is not None and not abs(metres) <= LARGEST_CONSTANT:
        raise SurveyError(
            f"{metres:g} m is too large for a prism or additive constant. If it is in "
            "millimetres, say so in the column's header, as in 'prism_constant (mm)'."
        )
