"""vorofit cells: the conversion in reverse."""

import pytest
from layers import BLOCKS, polygon, read_layer, write_layer
from osgeo import ogr


def union(shapes):
    whole = ogr.Geometry(ogr.wkbMultiPolygon)
    for shape in shapes:
        whole = whole.Union(shape)
    return whole


def assert_tile(rows, region, slack=1e-9):
    shapes = [row["geometry"] for row in rows]
    assert all(shape.IsValid() for shape in shapes)
    assert sum(shape.Area() for shape in shapes) == pytest.approx(region.Area(), rel=slack)
    assert union(shapes).SymDifference(region).Area() <= slack * region.Area()


def assert_same_polygons(rows, features, slack):
    assert sorted(row["name"] for row in rows) == sorted(values["name"] for _, values in features)
    for wkt, values in features:
        source = ogr.CreateGeometryFromWkt(wkt)
        (found,) = (row["geometry"] for row in rows if row["name"] == values["name"])
        assert found.IsValid()
        assert found.SymDifference(source).Area() < slack * source.Area()


def test_each_site_gets_its_cell_and_keeps_its_attributes(vorofit, blocks):
    vorofit("sites.gpkg", blocks)
    vorofit("cells", "cells.gpkg", "sites.gpkg")
    sites, cells = read_layer("sites.gpkg"), read_layer("cells.gpkg")
    assert len(cells) == len(sites)
    for site, cell in zip(sites, cells):
        assert cell.pop("geometry").Contains(site.pop("geometry"))
        assert cell == site


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_dissolving_gives_the_source_back(vorofit, tmp_path, suffix):
    ring, hole = [(0, 0), (9, 0), (9, 9), (0, 9)], [(2, 2), (6, 3), (0, 5)]
    features = [
        (polygon(ring, hole), {"name": "frame"}),
        ("MULTIPOLYGON (((9 0,12 0,9 4,9 0)),((9 9,12 9,12 12,9 9)))", {"name": "two parts"}),
    ]
    vorofit("sites.gpkg", write_layer(tmp_path / "source.gpkg", features))
    vorofit("cells", f"back.{suffix}", "sites.gpkg", "--dissolve")
    rows = read_layer(f"back.{suffix}")
    assert_same_polygons(rows, features, 1e-8)
    assert [row["src_fid"] for row in rows if row["name"] == "frame"] == [1]
    assert "cell_id" not in rows[0]


def test_clipping_to_a_box_and_to_wkt(vorofit, blocks):
    vorofit("sites.gpkg", blocks)
    box = polygon([(0, 0), (4, 0), (4, 7), (0, 7)], origin=(500000, 4000000), scale=100)
    vorofit("cells", "box.gpkg", "sites.gpkg", "-clipdst", 500000, 4000000, 500400, 4000700)
    assert_tile(read_layer("box.gpkg"), ogr.CreateGeometryFromWkt(box))
    half = polygon([(0, 0), (4, 0), (4, 7)], origin=(500000, 4000000), scale=100)
    vorofit("cells", "half.gpkg", "sites.gpkg", "-clipdst", half)
    assert_tile(read_layer("half.gpkg"), ogr.CreateGeometryFromWkt(half))


def test_clipping_many_cells_to_a_detailed_layer(vorofit, tmp_path):
    rows = (f"{x + y % 3 / 4},{y}\n" for x in range(-9, 10) for y in range(-9, 10))
    (tmp_path / "sites.csv").write_text("x,y\n" + "".join(rows))
    centre = ogr.CreateGeometryFromWkt("POINT (0 0)")
    ring = centre.Buffer(8, 100).Difference(centre.Buffer(3, 100))
    region = write_layer(tmp_path / "region.gpkg", [(ring.ExportToWkt(), {})])
    vorofit("cells", "cells.gpkg", "sites.csv", "-clipdst", region)
    rows = read_layer("cells.gpkg")
    assert_tile(rows, ring)
    assert union(row["geometry"] for row in rows).GetGeometryCount() == 2  # rings: no slivers
    before = region.read_bytes()
    flags = ["-clipdst", region, "-nln", "region", "-overwrite"]
    vorofit("cells", region, "sites.csv", *flags, code=None)
    assert region.read_bytes() == before


def test_a_fit_without_outside_sites_needs_its_source_to_clip_to(vorofit, blocks):
    vorofit("sites.gpkg", blocks, "--outside", "drop")
    vorofit("cells", "back.gpkg", "sites.gpkg", "--dissolve", "-clipdst", blocks)
    assert_same_polygons(read_layer("back.gpkg"), BLOCKS, 1e-6)


def test_the_sphere_with_a_pole_and_the_antimeridian(vorofit, tmp_path):
    features = [
        (polygon([(-180, -90), (180, -90), (180, -75), (0, -70), (-180, -75)]), {"name": "pole"}),
        (
            "MULTIPOLYGON (((170 10,180 10,180 20,170 10)),((-180 10,-175 12,-180 20,-180 10)))",
            {"name": "seam"},
        ),
    ]
    source = write_layer(tmp_path / "source.gpkg", features, epsg=4326)
    vorofit("sites.gpkg", source, "--metric", "sphere", "--tolerance", "500m")
    vorofit("cells", "back.gpkg", "sites.gpkg", "--dissolve")
    assert_same_polygons(read_layer("back.gpkg"), features, 0.01)
    vorofit("cells", "part.gpkg", "sites.gpkg", "-clipdst", 100, -90, 180, 30)
    part = ogr.CreateGeometryFromWkt(polygon([(100, -90), (180, -90), (180, 30), (100, 30)]))
    assert_tile(read_layer("part.gpkg"), part)


def test_refusals_leave_nothing(vorofit, blocks, tmp_path):
    (tmp_path / "plain.csv").write_text("x,y\n1,1\n2,3\n")
    vorofit("sites.gpkg", blocks)
    for arguments, message in [
        (["plain.csv", "--dissolve"], "src_fid"),
        ([blocks], "point"),
        (["sites.gpkg", "--metric", "sphere"], "--metric plane"),
        (["sites.gpkg", "-clipdst", "missing.shp"], "missing.shp"),
    ]:
        assert message in vorofit("cells", "cells.gpkg", *arguments, code=1).stderr
        assert not list(tmp_path.glob("*cells*"))
