"""`transformmga` against published and independently computed coordinates."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from tests.support import dms, near, shared
from tests.transformation.support import DEGREE, points, table, vertices

MM = 0.001
OFFSHORE = 5


def columns(rows, *names):
    return np.array([[row[name] for name in names] for row in rows])


def grouped(rows, *names):
    groups = {}
    for row in rows:
        groups.setdefault(tuple(row[name] for name in names), []).append(row)
    return groups.items()


@pytest.fixture
def agrees(run, record_property):
    """Check that one CRS's coordinates give another's, in both directions."""

    def check(one, one_crs, other, other_crs, tolerance=MM, **options):
        for given, crs, expected, target in (
            (one, one_crs, other, other_crs),
            (other, other_crs, one, one_crs),
        ):
            outcome = run("transformmga", INPUT=points(given, crs), TARGET_CRS=target, **options)
            errors = vertices(outcome)[:, : np.shape(expected)[1]] - expected
            errors[:, :2] *= DEGREE if outcome["OUTPUT"].crs().isGeographic() else 1
            record_property("largest_error", float(abs(errors).max()))
            assert abs(errors).max() < tolerance
        return outcome

    return check


def test_alice_springs_of_the_technical_manual(agrees):
    mga94, mga2020 = (
        [(386352.3979, 7381850.7689, 603.3466)],
        [(386353.2343, 7381852.2986, 603.2489)],
    )
    agrees(mga94, "EPSG:28353", mga2020, "EPSG:7853", 0.0002, HEIGHT_TYPE=1)

    gda94 = [(dms(133, 53, 7.847844), -dms(23, 40, 12.44601876), 603.3466)]
    cartesian = [(-4052052.7379, 4212835.9897, -2545104.5898)]
    agrees(gda94, "EPSG:4939", cartesian, "EPSG:7842", 0.0002, HEIGHT_TYPE=1)


def test_plate_motion_at_alice_springs(agrees):
    itrf, gda2020 = (
        [(-4052052.6588, 4212835.9938, -2545104.6946)],
        [(-4052052.7373, 4212835.9835, -2545104.5867)],
    )

    outcome = agrees(itrf, "EPSG:7789", gda2020, "EPSG:7842", 0.0001, EPOCH=2018)

    assert "reverse of ITRF2014 to GDA2020 (1), EPSG:8049, at epoch 2018" in outcome["OPERATION"]


def test_itrf2020_follows_its_parameters_and_their_rates(agrees):
    """The parameters of EPSG:9991, reversed and worked without PROJ."""
    itrf2020 = np.array([(-4052052.9, 4212835.9, -2545104.3)])
    shift = np.array([-1.4, -0.9, 1.4]) + (2025 - 2015) * np.array([0.0, -0.1, 0.2])
    itrf2014 = itrf2020 * (1 - 0.42e-9) + shift / 1000

    agrees(itrf2020, "EPSG:9988", itrf2014, "EPSG:7789", 0.00001, EPOCH=2025)


def test_buninyong_in_two_zones(agrees):
    agrees(
        [(228854.0513, 5828259.0384)],
        "EPSG:7855",
        [(758173.7973, 5828674.3402)],
        "EPSG:7854",
        0.0002,
    )


def test_the_manuals_worked_examples(agrees):
    values = {
        (row["example"], row["quantity"]): row["value"]
        for row in table("vectors/manual_worked_examples.csv")
    }

    def degrees(text):
        return np.copysign(
            dms(*(abs(float(part)) for part in text.split())), float(text.split()[0])
        )

    for site in ("alice_gda94", "alice_gda2020", "flinders_peak", "buninyong"):
        geographic = [(degrees(values[site, "lon_dms"]), degrees(values[site, "lat_dms"]))]
        grid = [(values[site, "east"], values[site, "north"])]
        agrees(geographic, "EPSG:4283", grid, f"EPSG:283{values[site, 'zone']:.0f}")


def test_the_national_adjustment(agrees):
    rows = table("vectors/gda2020_national_adjustment.csv")
    geographic = "lon_deg", "lat_deg", "h_ellipsoid"
    agrees(
        columns(rows, *geographic), "EPSG:7843", columns(rows, *"xyz"), "EPSG:7842", HEIGHT_TYPE=1
    )
    for (zone,), sites in grouped(rows, "zone"):
        agrees(
            columns(sites, *geographic[:2]),
            "EPSG:7844",
            columns(sites, "east", "north"),
            f"EPSG:78{zone:.0f}",
        )


def test_geographic_and_mga(agrees):
    for (zone,), sites in grouped(table("vectors/mga_geographic_grid.csv"), "zone"):
        grid = columns(sites, "east", "north")
        agrees(columns(sites, "lon_deg", "lat_deg"), "EPSG:4283", grid, f"EPSG:283{zone:.0f}")


def test_the_integrated_survey_grid(agrees):
    for (meridian,), sites in grouped(table("vectors/isg_agd66.csv"), "central_meridian_deg"):
        isg = (
            f"PROJ:+proj=tmerc +lon_0={meridian} +k=0.99994 +x_0=300000 +y_0=5000000 +ellps=aust_SA"
        )
        geographic, grid = columns(sites, "lon_deg", "lat_deg"), columns(sites, "east", "north")
        agrees(geographic, "EPSG:4202", grid, isg, 0.002, SOURCE_DATUM=4, TARGET_DATUM=4)


def test_an_isg_zone_that_qgis_lists_needs_no_datum_stated(agrees):
    """Armidale, from GeodePy's test data."""
    agrees(
        [(151.66471111, -30.51620191)],
        "EPSG:4202",
        [(363798.077, 1622665.123)],
        "ESRI:102077",
        0.002,
    )


def test_gda94_and_gda2020(agrees):
    rows = table("vectors/calc_gda94_gda2020.csv")

    def both(sites, names, one_crs, other_crs):
        one, other = (columns(sites, *(f"{name}_{year}" for name in names)) for year in (94, 2020))
        agrees(one, one_crs, other, other_crs, HEIGHT_TYPE=1)

    both(rows, "xyz", "EPSG:4348", "EPSG:7842")
    both(rows, ("lon", "lat", "h"), "EPSG:4283", "EPSG:7844")
    for (zone,), sites in grouped(rows, "zone"):
        both(sites, ("east", "north", "h"), f"EPSG:283{zone:.0f}", f"EPSG:78{zone:.0f}")


def test_atrf2014_at_an_epoch(agrees):
    for (epoch,), sites in grouped(table("vectors/calc_atrf2014_gda2020.csv"), "epoch"):
        atrf, gda2020 = (
            columns(sites, *(f"{axis}_{frame}" for axis in "xyz")) for frame in ("atrf", 2020)
        )
        agrees(atrf, "EPSG:9307", gda2020, "EPSG:7842", EPOCH=epoch)


def test_zone_to_zone(agrees):
    for (start, end), sites in grouped(
        table("vectors/calc_zone_to_zone.csv"), "zone_from", "zone_to"
    ):
        one, other = (
            columns(sites, "east_from", "north_from"),
            columns(sites, "east_to", "north_to"),
        )
        agrees(one, f"EPSG:78{start:.0f}", other, f"EPSG:78{end:.0f}")


def test_regional_parameters(run, agrees):
    for (datum, code), sites in grouped(
        table("vectors/calc_agd_gda94_similarity.csv"), "datum", "epsg_operation"
    ):
        agd, gda = (
            columns(sites, "lon_agd", "lat_agd", "h_ans"),
            columns(sites, "lon_94", "lat_94", "h_94"),
        )
        crs, options = (
            {"AGD66": "EPSG:4202", "AGD84": "EPSG:4203"}[datum],
            {"METHOD": 3, "HEIGHT_TYPE": 1},
        )
        if code == 15979:
            with pytest.raises(QgsProcessingException, match="At sea, choose 'Offshore'"):
                run("transformmga", INPUT=points(agd, crs), TARGET_CRS="EPSG:4283", **options)
            options["REGION"] = OFFSHORE

        outcome = agrees(agd, crs, gda, "EPSG:4283", **options)

        assert f"EPSG:{code:.0f}" in outcome["OPERATION"]


@pytest.mark.parametrize(
    ("file", "source", "target", "method", "code"),
    [
        ("A66_National_13_09_01.gsb", 4202, 4283, 0, 1803),
        ("au_icsm_A66_National_13_09_01.tif", 4202, 4283, 0, 1803),
        ("National_84_02_07_01.gsb", 4203, 4283, 0, 1804),
        ("au_icsm_GDA94_GDA2020_conformal_christmas_island.tif", 4283, 7844, 1, 8444),
        ("au_icsm_GDA94_GDA2020_conformal_cocos_island.tif", 4283, 7844, 1, 8445),
    ],
)
def test_the_published_grids(agrees, file, source, target, method, code):
    rows = [row for row in table("grids/samples_horizontal.csv") if row["file"] == file]
    one, other = (columns(rows, f"lon_{end}_deg", f"lat_{end}_deg") for end in ("from", "to"))

    outcome = agrees(
        one,
        f"EPSG:{source}",
        other,
        f"EPSG:{target}",
        METHOD=method,
        GRID=shared(f"data/grids/{file}"),
    )

    assert f"EPSG:{code}, grid {file}" in outcome["OPERATION"]
    assert not outcome.warnings


def test_agd66_in_sydney_is_not_returned_unshifted(run):
    """PROJ's own choice leaves this point where it is, 206 m out."""
    grid = shared("data/grids/A66_National_13_09_01.gsb")

    outcome = run(
        "transformmga",
        INPUT=points([(151.2093, -33.8688)], "EPSG:4202"),
        TARGET_CRS="EPSG:7844",
        GRID=grid,
    )

    (row,) = outcome.rows("OUTPUT")
    assert np.hypot(row["shift_easting"], row["shift_northing"]) == near(206, 1)
    assert "EPSG:1803" in outcome["OPERATION"]
    assert "; then GDA94 to GDA2020 (1), EPSG:8048" in outcome["OPERATION"]


@pytest.mark.pitfall("Reverse grid shift drifts")
@pytest.mark.parametrize(
    ("file", "crs", "corner"),
    [
        ("A66_National_13_09_01.gsb", "EPSG:20255", (300_000, 5_800_000)),
        ("National_84_02_07_01.gsb", "EPSG:20350", (400_000, 6_400_000)),
    ],
)
def test_there_and_back_on_a_national_grid(run, file, crs, corner):
    """Reverse grid shift drifts."""
    start = corner + np.random.default_rng(1).uniform(0, 300_000, (500, 2))
    grid = shared(f"data/grids/{file}")

    there = run(
        "transformmga", INPUT=points(start, crs), TARGET_CRS=f"EPSG:78{crs[-2:]}", GRID=grid
    )
    back = run("transformmga", INPUT=there["OUTPUT"], TARGET_CRS=crs, GRID=grid)

    assert vertices(back)[:, :2] == near(start, 0.00001)
