"""Attributes reach other programs as they were meant."""

import json
from pathlib import Path

import pytest
from layers import BLOCKS, read_layer, write_layer
from osgeo import gdal, ogr


@pytest.mark.parametrize("suffix", [".geojson", ".geojsonl"])
def test_a_field_named_id_is_not_taken_for_the_fid(vorofit, suffix):
    write_layer("source.shp", [(wkt, {"id": 10 * i}) for i, (wkt, _) in enumerate(BLOCKS)])
    vorofit("sites" + suffix, "source.shp", "-t_srs", "EPSG:4326")
    gdal.VectorTranslate("copy.gpkg", "sites" + suffix)
    copy = read_layer("copy.gpkg")
    assert len(copy) == len(read_layer("sites" + suffix))
    assert {row["id"] for row in copy} == {0, 10, 20, None}


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".fgb"])
def test_lists_become_json(vorofit, suffix):
    lists = {"texts": ["a,b", 'c"\\\n', "é"], "reals": [0.1, 1 / 3], "wide": [2**60, 1]}
    lists["flags"] = [True, False]
    shape = json.loads(ogr.CreateGeometryFromWkt(BLOCKS[0][0]).ExportToJson())
    feature = {"type": "Feature", "properties": lists, "geometry": shape}
    Path("source.geojson").write_text(json.dumps(feature))
    vorofit("sites" + suffix, "source.geojson")
    dataset = ogr.Open("sites" + suffix)
    site = next(site for site in dataset.GetLayer(0) if site["src_fid"] is not None)
    assert {name: json.loads(site.GetFieldAsString(name)) for name in lists} == lists
