"""--related-table: sites with ids alone, and the attributes once."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from layers import BLOCKS, layer_names, read_layer, write_layer


def change(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)


@pytest.mark.parametrize("sites", ["sites.gpkg", "sites.sqlite", "sites.gdb", "sites.gpkg.zip"])
def test_the_subcommands_see_the_attributes(vorofit, blocks, sites):
    vorofit(sites, blocks, "--related-table")
    stored = "/vsizip/" + sites + "/sites.gpkg" if sites.endswith("zip") else sites
    assert set(read_layer(stored, "blocks")[0]) == {"src_fid", "cell_id", "geometry", "FID"}
    table = [(int(row["src_fid"]), row["name"]) for row in read_layer(stored, "blocks_attributes")]
    assert table == [(1, "west"), (2, "east"), (3, "north")]

    vorofit("verify", sites, blocks)
    vorofit("cells", "cells.gpkg", sites, "--dissolve")
    assert {(row["src_fid"], row["name"]) for row in read_layer("cells.gpkg")} >= set(table)
    Path("points.csv").write_text("x,y\n500100,4000100\n500600,4000900\n499000,4000000\n")
    vorofit("locate", "located.gpkg", sites, "points.csv")
    assert [row["name"] for row in read_layer("located.gpkg")] == ["west", "north", None]
    vorofit("plot", "page.html", sites)
    assert "north" in Path("page.html").read_text()


def test_overwriting(vorofit, blocks):
    vorofit("sites.gpkg", blocks, "--related-table", "-where", "name = 'west'")
    vorofit("sites.gpkg", blocks, "--related-table", "-overwrite")
    assert sorted(layer_names("sites.gpkg")) == ["blocks", "blocks_attributes"]
    assert len(read_layer("sites.gpkg", "blocks_attributes")) == 3
    vorofit("sites.gpkg", write_layer("blocks.fgb", [(BLOCKS[0][0], {})]), "-overwrite")
    vorofit("cells", "cells.gpkg", "sites.gpkg")
    assert "name" not in read_layer("cells.gpkg")[0]


def test_a_table_that_was_edited(vorofit, blocks):
    vorofit("sites.gpkg", blocks, "--related-table")
    change(
        "sites.gpkg",
        """ALTER TABLE blocks ADD note TEXT DEFAULT 'own';
           DELETE FROM blocks_attributes WHERE name = 'east'""",
    )
    assert "has no row for" in vorofit("cells", "cells.gpkg", "sites.gpkg").stderr
    found = {(row["src_fid"], row["name"], row["note"]) for row in read_layer("cells.gpkg")}
    assert found == {(1, "west", "own"), (2, None, "own"), (3, "north", "own"), (None, None, "own")}
    change("sites.gpkg", "UPDATE blocks_attributes SET src_fid = 1")
    assert "several rows" in vorofit("cells", "again.gpkg", "sites.gpkg", code=1).stderr
    change("sites.gpkg", "DROP TABLE blocks_attributes")
    assert "lacks the related table" in vorofit("cells", "again.gpkg", "sites.gpkg").stderr


def test_a_format_of_one_layer_is_refused(vorofit, blocks):
    assert "use a GeoPackage" in vorofit("sites.shp", blocks, "--related-table", code=2).stderr


def test_it_is_suggested_for_a_large_output_of_attributes(vorofit):
    write_layer("wide.gpkg", [(BLOCKS[0][0], {"story": "x" * 100000})])
    assert "--related-table" not in vorofit("small.gpkg", "wide.gpkg").stderr
    dense = ["wide.gpkg", "--max-distance", "20"]
    assert "--related-table" in vorofit("large.gpkg", *dense).stderr
    vorofit("related.gpkg", *dense, "--related-table")
    assert Path("related.gpkg").stat().st_size < Path("large.gpkg").stat().st_size / 50


def test_the_table_follows_a_layer_name_that_was_changed(vorofit):
    vorofit("sites.gpkg", write_layer("(old) zones.shp", BLOCKS), "--related-table")
    assert layer_names("sites.gpkg") == ["_(old) zones", "_(old) zones_attributes"]
