"""A fit's terms: sites that were spoiled after their fit are refused, and mere copies are not."""

import subprocess

import pytest
from layers import read_layer
from osgeo import ogr


def ogr2ogr(*arguments):
    subprocess.run(["ogr2ogr", *map(str, arguments)], check=True)


def move_a_site(path, shift):
    """One that is not on the extent."""
    dataset = ogr.Open(path, 1)
    layer = dataset.GetLayer(0)
    site = sorted(layer, key=lambda each: each.GetGeometryRef().GetX())[len(layer) // 2]
    x, y = site.GetGeometryRef().GetPoint_2D()
    site.GetGeometryRef().SetPoint_2D(0, x + shift, y)
    layer.SetFeature(site)


SPOILERS = {
    "reprojected": lambda: ogr2ogr("used.gpkg", "sites.gpkg", "-t_srs", "EPSG:3857"),
    "subset": lambda: ogr2ogr("used.gpkg", "sites.gpkg", "-where", "name = 'west'"),
    "adding others": lambda: [ogr2ogr("used.gpkg", "sites.gpkg", "-append") for _ in range(2)],
    "moved": lambda: (ogr2ogr("used.gpkg", "sites.gpkg"), move_a_site("used.gpkg", 0.001)),
}


@pytest.mark.parametrize("cause", SPOILERS)
def test_spoiled_sites_are_refused_with_the_cause(vorofit, blocks, tmp_path, cause):
    vorofit("sites.gpkg", blocks)
    SPOILERS[cause]()
    for job, *more in (["cells"], ["locate", "sites.gpkg"]):
        done = vorofit(job, f"{job}.gpkg", "used.gpkg", *more, code=1)
        assert cause in done.stderr and "--plain-points" in done.stderr
        assert not (tmp_path / f"{job}.gpkg").exists()
        vorofit(job, f"{job}.gpkg", "used.gpkg", *more, "--plain-points")
    judged = vorofit("verify", "used.gpkg", blocks, code=1)
    assert ("NOT verified" in judged.stdout) == (cause != "reprojected")


def test_a_description_carries_them_too(vorofit, blocks):
    vorofit("sites.geojson", blocks, "-where", "name <> 'a+b \"c\"' AND 1+1 = 2")
    vorofit("verify", "sites.geojson", blocks)
    ogr2ogr("used.gpkg", "sites.geojson", "-limit", 5)
    assert "subset" in vorofit("cells", "cells.gpkg", "used.gpkg", code=1).stderr


def test_sorting_relabelling_and_fifteen_digits_spoil_nothing(vorofit, blocks):
    vorofit("sites.gpkg", blocks, "-nln", "sites")
    query = "SELECT * FROM sites ORDER BY cell_id DESC, fid DESC"
    ogr2ogr("used.gpkg", "sites.gpkg", "-sql", query, "-a_srs", "EPSG:26917")
    sites, used = ogr.Open("sites.gpkg"), ogr.Open("used.gpkg", 1)
    layer = used.GetLayer(0)
    layer.SetMetadata(sites.GetLayer(0).GetMetadata())
    for site in list(layer):
        xy = [float(f"{value:.15g}") for value in site.GetGeometryRef().GetPoint_2D()]
        site.GetGeometryRef().SetPoint_2D(0, *xy)
        layer.SetFeature(site)
    del layer, used
    vorofit("cells", "cells.gpkg", "used.gpkg", "--dissolve")
    assert len(read_layer("cells.gpkg")) == 3


def test_a_formats_own_rounding_spoils_nothing(vorofit, blocks):
    vorofit("sites.geojson", blocks, "--tolerance", 5, "-lco", "COORDINATE_PRECISION=3")
    vorofit("cells", "cells.gpkg", "sites.geojson", "--dissolve")
    assert len(read_layer("cells.gpkg")) == 3
