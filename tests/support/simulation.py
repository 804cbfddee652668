"""Field books made from the truth, by earth-centred vectors. It shares no code with the product."""

import csv
import io
import math
import random
from dataclasses import dataclass, field

import numpy as np
import pyproj


@dataclass
class Survey:
    """True marks, name: (easting, northing, AHD height), and how they are observed."""

    crs: str
    marks: dict
    n_value: float = 0.0
    xi: float = 0.0
    eta: float = 0.0
    """With a deflection, the geoid slopes to match it, and `n_value` holds at the first mark."""
    refraction: float = 0.13
    sd_direction: float = 0.0
    sd_distance: float = 0.0
    sd_centring: float = 0.0
    """Each plumbing is off by this much (rms) in a random direction, as in Deakin 2012."""
    collimation: float = 0.0
    index_error: float = 0.0
    seed: int = 1
    _random: random.Random = field(init=False)

    def __post_init__(self):
        self._random = random.Random(self.seed)
        crs = pyproj.CRS(self.crs)
        self._geod = crs.get_geod()
        self._to_geographic = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)

    def n_at(self, name):
        first, here = self._geographic(next(iter(self.marks))), self._geographic(name)
        azimuth, _, distance = self._geod.inv(*first, *here)
        slope = self.xi * math.cos(math.radians(azimuth)) + self.eta * math.sin(
            math.radians(azimuth)
        )
        return self.n_value - math.radians(slope / 3600) * distance

    def observe(self, setups, rounds=1, faces=(1, 2), reset_circle=False):
        """Return field book rows for [(station, [targets]), ...], with angles in degrees."""
        rows = []
        for station, targets in setups:
            instrument_height = round(self._random.uniform(1.4, 1.7), 3)
            heights = {target: round(self._random.uniform(1.2, 2.0), 3) for target in targets}
            instrument = self._plumbed(station, instrument_height)
            sights = {
                target: self._sight(station, instrument, self._plumbed(target, heights[target]))
                for target in targets
            }
            zero = sights[targets[0]][0]
            for count in range(rounds):
                shift = count * 180 / rounds + count * 0.0123 if reset_circle else 0
                for face in faces:
                    for target in targets if face == 1 else reversed(targets):
                        azimuth, zenith, slope = sights[target]
                        row = {"station": station, "target": target}
                        row |= self._reading(azimuth - zero + shift, zenith, slope, face)
                        row |= {
                            "instrument_height": instrument_height,
                            "target_height": heights[target],
                        }
                        rows.append(row)
        return rows

    def control(self, names, geoid=False):
        """Return control rows for the known marks; with `geoid`, N, xi and eta for every mark."""
        rows = []
        for name in self.marks if geoid else names:
            values = self.marks[name] if name in names else (None, None, None)
            rows.append(dict(zip(("name", "easting", "northing", "height"), (name, *values))))
            if geoid:
                rows[-1] |= {"n_value": self.n_at(name), "xi": self.xi, "eta": self.eta}
        return rows

    def _geographic(self, name):
        return self._to_geographic.transform(*self.marks[name][:2])

    def _axes(self, name, xi=0.0, eta=0.0):
        longitude, latitude = np.radians(self._geographic(name))
        longitude += math.radians(eta / 3600) / math.cos(latitude)
        latitude += math.radians(xi / 3600)
        east = np.array([-math.sin(longitude), math.cos(longitude), 0])
        up = np.array(
            [east[1] * math.cos(latitude), -east[0] * math.cos(latitude), math.sin(latitude)]
        )
        return east, np.cross(up, east), up

    def _plumbed(self, name, above):
        east, north, up = self._axes(name)
        nu = self._geod.a / math.sqrt(1 - self._geod.es * up[2] ** 2)
        mark = up * (nu + self.marks[name][2] + self.n_at(name)) - [
            0,
            0,
            nu * self._geod.es * up[2],
        ]
        off = [self._random.gauss(0, self.sd_centring / math.sqrt(2)) for _ in range(2)]
        return (
            mark + above * self._axes(name, self.xi, self.eta)[2] + off[0] * east + off[1] * north
        )

    def _sight(self, station, instrument, target):
        east, north, up = (
            axis @ (target - instrument) for axis in self._axes(station, self.xi, self.eta)
        )
        level = math.hypot(east, north)
        zenith = math.atan2(level, up) - self.refraction * level / (2 * 6_371_000)
        return math.degrees(math.atan2(east, north)), math.degrees(zenith), math.hypot(level, up)

    def _reading(self, direction, zenith, slope, face):
        def noise():
            return self._random.gauss(0, self.sd_direction) / 3600

        collimation = self.collimation / 3600 / math.sin(math.radians(zenith))
        hz = direction + collimation if face == 1 else direction + 180 - collimation
        return {
            "hz_deg": (hz + noise()) % 360,
            "zenith_deg": (zenith if face == 1 else 360 - zenith)
            + self.index_error / 3600
            + noise(),
            "slope_distance": slope + self._random.gauss(0, self.sd_distance),
        }


def traverse_setups(route, side_shots=None):
    """Return set-ups at each of `route` but its ends, sighting back, then on, then side shots."""
    return [
        (station, [back, fore, *(side_shots or {}).get(station, ())])
        for back, station, fore in zip(route, route[1:], route[2:])
    ]


def as_csv(rows):
    columns = list({column: None for row in rows for column in row})
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow(
            {
                key: f"{value:.10f}" if isinstance(value, float) else value
                for key, value in row.items()
            }
        )
    return text.getvalue()
