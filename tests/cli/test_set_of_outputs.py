"""A job's outputs are checked against its inputs and each other, and committed together."""

import os
import zipfile
from pathlib import Path

import pytest
from layers import BLOCKS, layer_names, read_layer, write_layer
from test_mesh_disv import ground, write_raster
from test_nothing_lost import snapshot

MESH = "mesh --size 300"
INPUT, OUTPUT = (1, "part of the input"), (2, "a file of its own")


@pytest.mark.parametrize(
    ("arguments", "refusal"),
    [
        ("o.gpkg blocks.gpkg --reuse old.gpkg --report old.gpkg", INPUT),
        ("o.gpkg blocks.gpkg --reuse old.shp --report old.dbf", INPUT),
        ("o.gpkg blocks.gpkg --reuse old.shp --graph old.shp", INPUT),
        ("o.gpkg blocks.gpkg -clipsrc clip.shp --report clip.prj", INPUT),
        ("o.gpkg blocks.gpkg -where @where.sql --report where.sql", (1, "read for an option")),
        ("o.shp blocks.gpkg --report o.dbf", OUTPUT),
        ("o.gdb blocks.gpkg --report o.gdb/a00000001.gdbtable", OUTPUT),
        ("g_repairs.fgb blocks.gpkg --graph g.fgb", OUTPUT),
        (f"{MESH} o.geojson blocks.gpkg --report o_sites.geojson", OUTPUT),
        (f"{MESH} o.shp blocks.gpkg --disv o_sites.dbf", OUTPUT),
        (f"{MESH} o.gpkg blocks.gpkg --top /vsizip/r.zip/dem.tif --disv r.zip", INPUT),
        (f"{MESH} /vsizip/r.zip/o.csv blocks.gpkg --top /vsizip/r.zip/dem.tif --disv d", INPUT),
        (f"{MESH} river.shp blocks.gpkg --lines river_faces.shp", INPUT),
        ("cells clip.shp old.gpkg -clipdst clip.shp", INPUT),
        ("locate old.shp old.shp old.gpkg", INPUT),
    ],
)
def test_no_output_replaces_an_input_or_another_output(vorofit, blocks, arguments, refusal):
    for name in ("old.gpkg", "old.shp"):
        write_layer(name, [("POINT (500100 4000100)", {"src_fid": 1})])
    for name in ("clip.shp", "river_faces.shp"):
        write_layer(name, BLOCKS)
    Path("where.sql").write_text("name <> 'east'")
    with zipfile.ZipFile("r.zip", "w") as archive:
        archive.write(write_raster("dem.tif", ground))
    before = snapshot()
    assert refusal[1] in vorofit(*arguments.split(), "-overwrite", code=refusal[0]).stderr
    assert snapshot() == before


def test_a_report_replaces_only_a_report_unasked(vorofit, blocks):
    Path("notes.json").write_text("{}")
    assert "-overwrite" in vorofit("a.gpkg", blocks, "--report", "notes.json", code=1).stderr
    assert Path("notes.json").read_text() == "{}"
    vorofit("a.gpkg", blocks, "--report", "fit.json")
    vorofit("b.gpkg", blocks, "--report", "fit.json", "--method", "sentinel")
    assert "sentinel" in Path("fit.json").read_text()


def test_outputs_that_went_first_are_taken_back(vorofit, blocks):
    flags = ["o.shp", blocks, "--plot", "o.svg", "--graph", "g.gpkg", "-overwrite"]
    vorofit(*flags)
    before = snapshot()
    vorofit(*flags, "--method", "sentinel", "--report", "/vsizip/nowhere/r.zip/r.json", code=1)
    assert snapshot() == before


def test_a_name_too_long_for_postgres_is_refused_before_the_work(vorofit, blocks):
    flags = ["-f", "PGDUMP", "-nln", "n" * 60]
    assert "a shorter one" in vorofit(*MESH.split(), "o.sql", blocks, *flags, code=1).stderr
    assert os.listdir() == ["blocks.gpkg"]


def test_the_csv_guard_counts_the_cells_that_it_changes(vorofit):
    write_layer("sites.gpkg", [("POINT (0 0)", {"a": "=1"}), ("POINT (9 0)", {"a": "b"})])
    write_layer("points.gpkg", [(f"POINT ({x} 0)", {"n": "@x"}) for x in (1, 2, 8)])
    assert "5 CSV cells" in vorofit("locate", "o.csv", "sites.gpkg", "points.gpkg").stderr
    assert Path("o.csv").read_text().count("'") == 5


@pytest.mark.parametrize("name", ["o.sqlite", "o.gdb", "o.gpkg"])
def test_a_related_table_goes_with_the_sites_that_it_served(vorofit, blocks, name):
    vorofit(name, blocks, "--related-table")
    flags = ["-overwrite", "-nln", "blocks_attributes"]
    assert "is the source" in vorofit("cells", name, name, *flags, code=1).stderr
    vorofit(name, blocks, "-overwrite", "-select", "")
    assert layer_names(name) == ["blocks"]
    vorofit("locate", "found.gpkg", name, name)
    assert "name" not in read_layer("found.gpkg")[0]


def test_a_table_of_that_name_which_served_no_sites_is_neither_lost_nor_joined(vorofit, blocks):
    write_layer("o.sqlite", [(None, {"src_fid": 1, "note": "mine"})], name="blocks_attributes")
    assert "-nln" in vorofit("o.sqlite", blocks, "-select", "", "-overwrite", code=1).stderr
    for _ in range(2):
        vorofit("o.sqlite", blocks, "-overwrite")
    assert read_layer("o.sqlite", "blocks_attributes")[0]["note"] == "mine"
