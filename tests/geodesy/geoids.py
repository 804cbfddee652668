"""Geoid files of our own, in every form, of a surface whose true values are known."""

import struct

import numpy as np
from osgeo import gdal, osr

# Around the sample job, in degrees.
SOUTH, WEST, STEP, ROWS, COLUMNS = -33.5, 148.8, 1 / 60, 16, 25


def true_values(latitude, longitude):
    """N, xi and eta. Bilinear interpolation is exact on this surface."""
    north, east = latitude + 33.375, longitude - 148.97
    return 25.4 + 3 * north + 2 * east + 1.5 * north * east, -5.6 + north, -4.4 + 2 * east


def nodes(surface=true_values):
    """By row from the south, column from the west, and band."""
    latitudes, longitudes = np.meshgrid(
        SOUTH + STEP * np.arange(ROWS), WEST + STEP * np.arange(COLUMNS), indexing="ij"
    )
    return np.stack(np.broadcast_arrays(*surface(latitudes, longitudes), latitudes)[:3], axis=-1)


def write_gsb(path, values, system_from="GDA2020", system_to="AHD_1971", name="AUSGEOID"):
    def record(label, value):
        packed = {int: "<i4x", float: "<d", bytes: "8s"}[type(value)]
        return label.ljust(8).encode() + struct.pack(packed, value)

    rows, columns = values.shape[:2]
    north, east = SOUTH + STEP * (rows - 1), WEST + STEP * (columns - 1)
    header = {
        "NUM_OREC": 11,
        "NUM_SREC": 11,
        "NUM_FILE": 1,
        "GS_TYPE": b"SECONDS",
        "VERSION": b"1",
        "SYSTEM_F": system_from.encode(),
        "SYSTEM_T": system_to.encode(),
        "MAJOR_F": 6378137.0,
        "MINOR_F": 6356752.3,
        "MAJOR_T": 6378137.0,
        "MINOR_T": 6356752.3,
        "SUB_NAME": name.encode(),
        "PARENT": b"NONE",
        "CREATED": b"",
        "UPDATED": b"",
        "S_LAT": SOUTH * 3600,
        "N_LAT": north * 3600,
        "E_LONG": -east * 3600,
        "W_LONG": -WEST * 3600,
        "LAT_INC": 60.0,
        "LONG_INC": 60.0,
        "GS_COUNT": rows * columns,
    }
    bands = np.dstack([values, np.zeros((rows, columns))])[:, ::-1].astype("<f4")
    path.write_bytes(b"".join(record(*each) for each in header.items()) + bands.tobytes())
    return path


def write_by_gdal(path, values, driver="GTiff", west=WEST, **metadata):
    rows, columns = values.shape[:2]
    raster = gdal.GetDriverByName("MEM").Create("", columns, rows, 1, gdal.GDT_Float32)
    raster.SetGeoTransform((west - STEP / 2, STEP, 0, SOUTH + STEP * (rows - 0.5), 0, -STEP))
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(7844)
    raster.SetProjection(crs.ExportToWkt())
    raster.SetMetadata(metadata)
    raster.WriteRaster(0, 0, columns, rows, values[::-1, :, 0].astype("f4").tobytes())
    # GDAL writes a GTX file only under that suffix.
    written = path.with_name(f"written.{driver.lower()}")
    gdal.GetDriverByName(driver).CreateCopy(str(written), raster).FlushCache()
    return written.replace(path)


def text_lines(values):
    def angle(degrees, width):
        whole, minutes = divmod(round(abs(degrees) * 60), 60)
        return f"{whole:{width}d} {minutes:2d}  0.000"

    return [
        f"GEO{n_value:9.3f} S{angle(SOUTH + row * STEP, 2)} E{angle(WEST + column * STEP, 3)}"
        f"{xi:10.2f}{eta:10.2f}"
        for row in reversed(range(len(values)))
        for column, (n_value, xi, eta) in enumerate(values[row])
    ]


def write_dat(path, values):
    path.write_bytes("\r\n".join(["A geoid of our own", *text_lines(values), ""]).encode())
    return path


WRITERS = {
    "gsb": write_gsb,
    "tif": write_by_gdal,
    "gtx": lambda path, values: write_by_gdal(path, values, "GTX"),
    "dat": write_dat,
}
