"""Every layer that a job reads takes a layer, a filter, a CRS and open options, in one way."""

from pathlib import Path

import pytest
from layers import read_layer, write_layer
from osgeo import ogr

# In the blocks, once their CRS is known. The second row of each is to be filtered out.
POINTS = ["POINT (-80.998 36.147)", "POINT (-80.992 36.147)"]
LINES = ["LINESTRING (-80.999 36.146,-80.997 36.148)", "LINESTRING (-80.993 36.146,-80.992 36.148)"]
POLYGONS = [
    "POLYGON ((-80.999 36.146,-80.997 36.146,-80.997 36.148,-80.999 36.146))",
    "POLYGON ((-80.993 36.146,-80.992 36.146,-80.992 36.148,-80.993 36.146))",
]


def write_table(wkts, encoding="cp1251"):
    rows = f'label,WKT\nЗапад,"{wkts[0]}"\nВосток,"{wkts[1]}"\n'
    Path("table.csv").write_text(rows, encoding=encoding)


def naming(flag, form):
    """The words that name the table's first row, in WGS 84, by flags or within the value."""
    if form == "value":
        parts = "|option:ENCODING=CP1251|crs=EPSG:4326|layername=table|subset=label = 'Запад'"
        return [flag, "table.csv" + parts]
    name = flag.lstrip("-")
    joint = flag if name.startswith("clip") else flag + "-"
    return [
        *(flag, "table.csv", joint + "layer", "table", joint + "where", "label = 'Запад'"),
        *(f"--{name}-srs", "EPSG:4326", f"--{name}-oo", "ENCODING=CP1251"),
    ]


def names(path, layer=0, field="name"):
    return {row["name"] for row in read_layer(path, layer) if row[field] is not None}


@pytest.mark.parametrize("form", ["flags", "value"])
def test_side_layers_and_clip_layers(vorofit, blocks, form):
    write_table(POINTS)
    vorofit("sites.gpkg", blocks, *naming("--keep-points", form))
    assert {row["label"] for row in read_layer("sites.gpkg")} == {"Запад", None}
    assert names("sites.gpkg", field="label") == {"west"}

    write_table(LINES)
    vorofit("mesh", "mesh.gpkg", blocks, "--size", 90, *naming("--rivers", form))
    assert {row["river_fid"] for row in read_layer("mesh.gpkg", "reaches")} == {1}
    vorofit("mesh", "faults.gpkg", blocks, "--size", 90, *naming("--lines", form))
    assert {row["line_fid"] for row in read_layer("faults.gpkg", "faces")} == {1, None}

    write_table(POLYGONS)
    vorofit("clipped.gpkg", blocks, *naming("-clipsrc", form))
    assert names("clipped.gpkg") == {"west"}
    vorofit("cells", "cells.gpkg", "sites.gpkg", *naming("-clipdst", form))
    assert names("cells.gpkg") == {"west"}


@pytest.mark.parametrize(
    ("arguments", "flag"),
    [
        ("o.gpkg blocks.gpkg --keep-points table.csv", "--keep-points-oo ENCODING"),
        ("cells o.gpkg table.csv", "with -oo ENCODING"),
        ("locate o.gpkg table.csv table.csv", "--sites-oo ENCODING"),
        ("o.gpkg blocks.gpkg --keep-points table.csv|crs=none", "--keep-points-srs: 'none'"),
        ("o.gpkg blocks.gpkg --reuse table.csv --reuse-where a", "--reuse-where failed"),
        ("o.gpkg blocks.gpkg --lines-oo A=B", "--lines-oo needs --lines"),
        ("o.gpkg blocks.gpkg --lines a --lines b --lines-oo A=B", "'FILE|option:KEY=VALUE'"),
    ],
)
def test_a_message_names_the_flag_of_that_layer(vorofit, blocks, arguments, flag):
    write_table(POINTS)
    done = vorofit(*arguments.split(), code=None)
    assert done.returncode and flag in done.stderr


@pytest.mark.parametrize("flag", ["-s_srs", "-a_srs"])
def test_cells_takes_the_flags_of_a_source(vorofit, flag):
    Path("a.csv").write_text("n,x,y\nа,0,0\nб,4,0\nв,1,3\n", encoding="cp1251")
    flags = ["-oo", "ENCODING=CP1251", "-where", "n <> 'б'", flag, "EPSG:32617"]
    vorofit("cells", "cells.gpkg", "a.csv", *flags)
    assert [row["n"] for row in read_layer("cells.gpkg")] == ["а", "в"]
    dataset = ogr.Open("cells.gpkg")
    assert dataset.GetLayer(0).GetSpatialRef().GetAuthorityCode(None) == "32617"


def test_the_source_may_be_named_in_one_word(vorofit, blocks):
    write_layer(blocks, [(POLYGONS[0], {})], name="other")
    vorofit("sites.gpkg", f"{blocks}|layername=blocks|subset=name || 'x' = 'eastx'")
    assert names("sites.gpkg") == {"east"}
    vorofit("verify", "sites.gpkg", blocks)


def test_a_clip_layer_is_never_replaced(vorofit, blocks):
    clip = write_layer("clip.geojson", [(POLYGONS[0], {})], epsg=4326)
    before = clip.read_bytes()
    assert vorofit("-overwrite", clip, blocks, "-clipsrc", clip, code=None).returncode
    assert clip.read_bytes() == before
