"""What `cells` does to its polygons before it writes them: merging vertices, and -t_srs."""

import math
from collections import Counter
from itertools import pairwise
from pathlib import Path

import pytest
from osgeo import ogr
from test_crs import REEF, crs, geometries, write

COUNTIES = Path(__file__).parents[2] / "sample_data" / "counties.shp"


def sides(shape):
    if shape.GetGeometryName() == "LINEARRING":
        return list(pairwise(shape.GetPoints()))
    return [side for member in shape for side in sides(member)]


def assert_they_tile_their_box(cells):
    assert all(cell.IsValid() for cell in cells)
    uses = Counter(side for cell in cells for side in sides(cell))
    assert max(uses.values()) == 1
    xs, ys = zip(*(a for a, _ in uses), strict=True)
    rims = ({min(xs), max(xs)}, {min(ys), max(ys)})
    for a, b in uses:
        assert (b, a) in uses or any(a[k] == b[k] and a[k] in rims[k] for k in (0, 1))


def test_vertices_that_t_cannot_tell_apart_are_merged(fit, vorofit):
    report, _ = fit(COUNTIES, "--effort", "fast")
    tolerance = report["tolerance"]
    vorofit("cells", "cells.gpkg", "sites.gpkg")
    cells = geometries("cells.gpkg")
    assert_they_tile_their_box(cells)
    assert all(map(ogr.Geometry.Contains, cells, geometries("sites.gpkg")))
    short = [any(math.dist(*side) < tolerance / 10 for side in sides(cell)) for cell in cells]
    assert sum(short) < len(cells) / 100

    vorofit("cells", "back.gpkg", "sites.gpkg", "--dissolve")
    back, source = geometries("back.gpkg"), geometries(COUNTIES)
    assert all(shape.IsValid() for shape in back)
    assert sum(len(sides(s)) for s in back) <= 1.02 * sum(len(sides(s)) for s in source)
    for original in source:
        inner = original.PointOnSurface()
        (shape,) = (shape for shape in back if shape.Contains(inner))
        assert shape.SymDifference(original).Area() < tolerance * original.Boundary().Length()


def test_cells_are_reprojected_and_cut(vorofit):
    vorofit("sites.gpkg", write("source.gpkg", [REEF], "EPSG:3460"))
    flags = ["sites.gpkg", "--dissolve", "-t_srs", "EPSG:4326"]
    vorofit("cells", "o.gpkg", *flags)
    written = ogr.Open("o.gpkg")
    assert written.GetLayer(0).GetSpatialRef().IsSame(crs("EPSG:4326"))
    (reef,) = geometries("o.gpkg")
    assert reef.IsValid()
    assert reef.GetGeometryCount() == 2
    assert reef.Area() == pytest.approx(1.02, abs=0.02)

    vorofit(
        "cells", "part.gpkg", *flags, "--tolerance", "1m", "-clipdst", 179.6, -16.6, 179.9, -16.4
    )
    (part,) = geometries("part.gpkg")
    assert part.GetEnvelope() == pytest.approx((179.6, 179.9, -16.6, -16.4), abs=1e-5)


def test_the_fits_own_t_srs_does_not_move_the_cells(vorofit):
    vorofit("sites.gpkg", write("source.gpkg", [REEF], "EPSG:3460"), "-t_srs", "auto")
    vorofit("cells", "plain.gpkg", "sites.gpkg")
    vorofit("cells", "auto.gpkg", "sites.gpkg", "-t_srs", "auto")
    for name in ("plain.gpkg", "auto.gpkg"):
        assert all(map(ogr.Geometry.Contains, geometries(name), geometries("sites.gpkg")))
