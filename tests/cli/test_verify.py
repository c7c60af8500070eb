"""vorofit verify: stored layers, the options that they remember, and damage."""

import re

import pytest
from layers import BLOCKS, LONLAT_BLOCKS, features_of, polygon, write_layer
from osgeo import ogr


def edit_site(path, change):
    """Calls change(layer, feature) on the first site of the first polygon."""
    dataset = ogr.Open(str(path), update=1)
    layer = dataset.GetLayer(0)
    feature = next(each for each in layer if each["src_fid"] == 1)
    layer.ResetReading()
    change(layer, feature)


def delete(layer, feature):
    layer.DeleteFeature(feature.GetFID())


def move(layer, feature):
    x, y = feature.GetGeometryRef().GetPoint_2D()
    feature.GetGeometryRef().SetPoint_2D(0, x + 0.01, y + 0.007)
    layer.SetFeature(feature)


def relabel(label):
    def change(layer, feature):
        feature["src_fid"] = label
        layer.SetFeature(feature)

    return change


def repeat(layer, feature):
    feature.SetFID(-1)
    layer.CreateFeature(feature)


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "fgb", "csv"])
def test_a_fresh_fit_holds_in_every_format(vorofit, blocks, suffix):
    vorofit(f"sites.{suffix}", blocks)
    printed = vorofit("verify", f"sites.{suffix}", blocks).stdout
    assert printed.startswith("verified") and "against 10 edges" in printed
    assert "worst deviation" in printed


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (delete, "but lies"),
        (move, "but lies"),
        (relabel(2), "gets polygon 2"),
        (relabel(None), "gets no polygon"),
        (relabel(77), "names no polygon"),
        (repeat, "coincides"),
    ],
)
def test_damage_to_one_site_is_caught(vorofit, blocks, damage, message):
    vorofit("sites.gpkg", blocks)
    edit_site("sites.gpkg", damage)
    done = vorofit("verify", "sites.gpkg", blocks, code=1)
    assert done.stdout.startswith("NOT verified") and message in done.stderr


def test_the_deviation_is_a_distance_at_the_place_named(vorofit, tmp_path):
    source = write_layer(
        tmp_path / "square.gpkg", [(polygon([(0, 0), (2, 0), (2, 2), (0, 2)]), {})]
    )
    (tmp_path / "sites.csv").write_text("x,y,src_fid\n1,1,1\n-1,1,\n3.5,1,\n1,3,\n1,-1,\n")
    printed = vorofit("verify", "sites.csv", source, code=1).stdout
    assert re.search(r"worst deviation: 0\.25 at \(2\.25, ", printed)
    assert "deviation: 0.25" in vorofit("verify", "sites.csv", source, "--tolerance", "30cm").stdout
    assert vorofit("verify", "sites.csv", source, "--tolerance", "30cm", "-q").stdout == ""


@pytest.mark.parametrize(
    "options",
    [
        ["--outside", "drop"],
        ["--metric", "sphere", "--tolerance", "20m"],
        ["-where", "name <> 'east'"],
        ["-clipsrc", "10.1", "50.1", "11", "51"],
        ["-t_srs", "auto"],
    ],
    ids=" ".join,
)
def test_options_come_from_the_metadata_or_else_from_flags(vorofit, tmp_path, options):
    source = write_layer(tmp_path / "source.gpkg", LONLAT_BLOCKS, epsg=4326)
    vorofit("sites.gpkg", source, *options)
    vorofit("sites.csv", source, *options)
    assert (
        vorofit("verify", "sites.csv", source, *options).stdout
        == vorofit("verify", "sites.gpkg", source).stdout
    )


def test_the_source_is_reprojected_to_the_sites(vorofit, tmp_path):
    source = write_layer(tmp_path / "source.gpkg", LONLAT_BLOCKS, epsg=4326)
    vorofit("sites.shp", source, "-t_srs", "EPSG:32632")
    vorofit("verify", "sites.shp", source)


def test_layers_are_remembered_or_named(vorofit, tmp_path):
    both = write_layer(tmp_path / "both.gpkg", BLOCKS, name="all")
    write_layer(both, BLOCKS[:2], name="two")
    vorofit(both, both, "two", "-update", "-nln", "two_sites")
    vorofit("verify", both, both)
    vorofit("verify", both, both, "all", code=1)
    vorofit(both, both, "all", "-update", "-nln", "all_sites")
    assert "--sites-layer: two_sites" in vorofit("verify", both, both, code=1).stderr
    vorofit("verify", both, both, "--sites-layer", "all_sites")


def test_lines(vorofit, tmp_path):
    lines = [("LINESTRING (0 0, 5 1, 9 0)", {}), ("LINESTRING (5 -3, 5 4)", {})]
    source = write_layer(tmp_path / "lines.gpkg", lines)
    vorofit("sites.gpkg", source)
    vorofit("verify", "sites.gpkg", source)
    edit_site("sites.gpkg", move)
    assert "both sides of line" in vorofit("verify", "sites.gpkg", source, code=1).stderr


def test_points_without_labels_are_refused(vorofit, blocks, tmp_path):
    (tmp_path / "plain.csv").write_text("x,y\n1,1\n")
    assert "no field src_fid" in vorofit("verify", "plain.csv", blocks, code=1).stderr


def test_without_the_outside_the_band_inside_a_border_counts(vorofit):
    """The cell of the far island takes a strip of the near one, a third of T wide."""
    islands = [[(0, 0), (100, 0), (100, 100), (0, 100)], [(900, 0), (999, 0), (999, 99), (900, 99)]]
    write_layer("islands.gpkg", features_of(islands))

    def verify(x, code):
        sites = [("POINT (50 50)", {"src_fid": 1}), (f"POINT ({x} 50)", {"src_fid": 2})]
        path = write_layer(f"sites{x}.gpkg", sites)
        return vorofit(
            "verify", path, "islands.gpkg", "--outside=drop", "--tolerance=30", code=code
        )

    verify(151, 0)
    assert "gets polygon 2" in verify(130, None).stderr
