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


def test_a_guarded_name_is_guarded_once(vorofit):
    write_layer("source.gpkg", [(BLOCKS[0][0], {"=a": "b"})])
    vorofit("sites.csv", "source.gpkg")
    vorofit("cells", "cells.csv", "sites.csv")
    vorofit("cells", "cells.gpkg", "sites.csv")
    vorofit("again.csv", "cells.csv", "-where", "src_fid = 1")
    for path in ("cells.csv", "again.csv"):
        assert Path(path).read_text().splitlines()[0].endswith(",'=a")
    assert "=a" in read_layer("cells.gpkg")[0]


def write_with_domains(path, codes):
    dataset = gdal.GetDriverByName("OpenFileGDB").Create(path, 0, 0, 0, gdal.GDT_Unknown)
    kind = (ogr.OFTInteger, ogr.OFSTNone)
    dataset.AddFieldDomain(ogr.CreateCodedFieldDomain("uses", "", *kind, codes))
    dataset.AddFieldDomain(ogr.CreateRangeFieldDomain("floors", "", *kind, 1, True, 9, True))
    del dataset
    fields = [ogr.FieldDefn(name, ogr.OFTInteger) for name in ("use", "floor")]
    for field in fields:
        field.SetDomainName(field.GetName() + "s")
    fields[0].SetAlternativeName("Land use")
    return write_layer(path, [(BLOCKS[0][0], {"use": 1, "floor": 2})], fields=fields)


@pytest.mark.parametrize("suffix", [".gpkg", ".gdb"])
def test_domains_and_aliases_are_kept(vorofit, suffix):
    source = write_with_domains("plan.gdb", {1: "farm", 2: "wood"})
    vorofit("sites" + suffix, source)
    assert "loses" not in vorofit("sites" + suffix, source, "-overwrite").stderr
    vorofit("cells", "cells" + suffix, "sites" + suffix)
    dataset = gdal.OpenEx("cells" + suffix)
    fields = {field.GetName(): field for field in dataset.GetLayer(0).schema}
    codes = dataset.GetFieldDomain(fields["use"].GetDomainName()).GetEnumeration()
    assert codes == {"1": "farm", "2": "wood"}
    assert dataset.GetFieldDomain(fields["floor"].GetDomainName()).GetMaxAsDouble() == 9
    if suffix == ".gdb" or int(gdal.VersionInfo()) >= 3070000:
        assert fields["use"].GetAlternativeName() == "Land use"


def test_a_selected_field_keeps_its_domain(vorofit):
    vorofit("sites.gpkg", write_with_domains("plan.gdb", {1: "farm"}))
    Path("places.csv").write_text("x,y\n500100,4000100\n")
    vorofit("locate", "found.gpkg", "sites.gpkg", "places.csv", "-select", "use")
    dataset = gdal.OpenEx("found.gpkg")
    assert dataset.GetFieldDomain("uses").GetEnumeration() == {"1": "farm"}


def test_a_domain_that_is_lost_gets_a_notice(vorofit):
    source = write_with_domains("plan.gdb", {1: "farm"})
    assert "loses its domain 'uses'" in vorofit("sites.shp", source).stderr
    vorofit("sites.gpkg", write_with_domains("other.gdb", {1: "lake"}))
    assert "another of that name" in vorofit("sites.gpkg", source).stderr
