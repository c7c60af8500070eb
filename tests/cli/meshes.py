"""Small inputs for `vorofit mesh`, and reading and judging what it writes."""

from collections import Counter
from pathlib import Path

import numpy as np
from layers import crs, read_layer, write_layer
from osgeo import gdal
from shapely import wkb, wkt
from shapely.geometry import Point
from shapely.ops import unary_union

ORIGIN = np.array([500000, 4000000])  # that of layers.BLOCKS, which are 1,000 m across
NO_DATA = -9999


def placed(kind, *points):
    return f"{kind} ({','.join(f'{x} {y}' for x, y in np.add(points, ORIGIN))})"


def write_lines(path, *lines, **keywords):
    return write_layer(path, [(placed("LINESTRING", *line), {}) for line in lines], **keywords)


def write_points(path, *points):
    return write_layer(path, [(placed("POINT", point), {}) for point in points])


def write_raster(path, height, corner=ORIGIN + (-100, 1200), pixel=50, epsg=32617, size=26):
    """Samples height(x, y) at the pixels' centres."""
    raster = gdal.GetDriverByName("GTiff").Create(path, size, size, 1, gdal.GDT_Float64)
    raster.SetGeoTransform([corner[0], pixel, 0, corner[1], 0, -pixel])
    raster.SetSpatialRef(crs(epsg))
    steps = (np.arange(size) + 0.5) * pixel
    raster.GetRasterBand(1).SetNoDataValue(NO_DATA)
    values = height(*np.meshgrid(corner[0] + steps, corner[1] - steps))
    raster.GetRasterBand(1).WriteArray(values.astype(float))
    return path


def rows_of(layer, path="mesh.gpkg"):
    """As read_layer, with Shapely's geometries."""
    return [
        {**row, "geometry": wkb.loads(bytes(row["geometry"].ExportToWkb()))}
        for row in read_layer(path, layer)
    ]


def site_of(cell):
    return Point(cell["site_x"], cell["site_y"])


def sides_of(cell):
    ring = list(cell["geometry"].exterior.coords)
    return list(zip(ring, ring[1:]))


def shapes_of(features):
    """By the FIDs that a GeoPackage gives them."""
    return {fid: wkt.loads(text) for fid, (text, _) in enumerate(features, 1)}


def assert_meshes(cells, zones, tolerance=0.05):
    """The cells are convex, share their vertices, and fill their own zones and nothing else."""
    assert [cell["cell_no"] for cell in cells] == list(range(1, len(cells) + 1))
    grown = {fid: zone.buffer(1.01 * tolerance) for fid, zone in zones.items()}
    for cell in cells:
        shape = cell["geometry"]
        assert shape.geom_type == "Polygon" and shape.contains(site_of(cell))
        assert shape.convex_hull.area < shape.area * (1 + 1e-6)
        assert grown[cell["src_fid"]].covers(shape)
    whole = unary_union([cell["geometry"] for cell in cells])
    assert whole.covers(unary_union(list(zones.values())).buffer(-1.01 * tolerance))
    uses = Counter(frozenset(side) for cell in cells for side in sides_of(cell))
    unshared = sum(np.hypot(*np.subtract(*side)) for side, count in uses.items() if count == 1)
    assert abs(unshared - whole.length) < 1e-6 * whole.length


def spacing_near(cells, shape, reach=0):
    """The median distance between sites, for the cells that come this near to the shape."""
    areas = [cell["cell_area"] for cell in cells if cell["geometry"].distance(shape) <= reach]
    return np.sqrt(np.median(areas) * 2 / np.sqrt(3))


def read_disv(path="grid.disv"):
    """Each block's rows of words, and GRIDDATA's arrays with a row for each layer."""
    blocks = {}
    for block in Path(path).read_text().split("BEGIN ")[1:]:
        name, *rows, _ = block.strip().splitlines()
        blocks[name] = [row.split() for row in rows]
    grid = dict(blocks["OPTIONS"] + blocks["DIMENSIONS"])
    for first, *rest in blocks["GRIDDATA"]:
        if first in ("TOP", "BOTM", "IDOMAIN"):
            array = grid[first] = []
        elif first == "CONSTANT":
            array.append([float(rest[0])] * int(grid["NCPL"]))
        elif first == "INTERNAL":
            array.append([])
        else:
            array[-1] += map(float, [first, *rest])
    return {**blocks, **grid}
