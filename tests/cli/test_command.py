"""The command line: usage, ogr2ogr's flags, the summary, the report and progress."""

import json
import os
import pty
import re
import subprocess
from pathlib import Path

import pytest
from layers import (
    BLOCKS,
    LONLAT_BLOCKS,
    assert_fits,
    coordinates,
    polygon,
    read_layer,
    write_layer,
)
from osgeo import ogr

WEST_BOX = ["500000", "4000000", "500300", "4000300"]


def names(path):
    return {row["name"] for row in read_layer(path)} - {None}


def layer_crs(path):
    dataset = ogr.Open(path)
    return dataset.GetLayer(0).GetSpatialRef().Clone()


def report_of(vorofit, *arguments):
    vorofit("sites.gpkg", *arguments, "--report", "report.json")
    return json.loads(Path("report.json").read_text())


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("", 2, "usage: vorofit [options] DST SRC [LAYER]"),
        ("o.gpkg blocks.gpkg a b", 2, "too many"),
        ("o.gpkg blocks.gpkg --tolerence 1", 2, "did you mean --tolerance"),
        ("o.gpkg blocks.gpkg --frobnicate", 2, "unknown option '--frobnicate'"),
        ("o.gpkg blocks.gpkg --effort", 2, "needs a value"),
        ("o.gpkg blocks.gpkg --effort most", 2, "fast|normal|best"),
        ("o.gpkg blocks.gpkg --tolerance 0,5", 2, "such as 0.5"),
        ("o.gpkg blocks.gpkg --seed 1", 2, "not an option of convert"),
        ("o.gpkg blocks.gpkg --epsilon 1", 2, "--method"),
        ("o.gpkg blocks.gpkg --map name=name", 2, "--schema"),
        ("o.gpkg blocks.gpkg -spat 3 3 1 1", 2, "minimum below"),
        ("o.gpkg blocks.gpkg -t_srs nowhere", 2, "not a CRS"),
        ("o.gpkg blocks.gpkg -overwrite -append", 2, "does not go with -append"),
        ("o.txt blocks.gpkg --schema geonames -append", 2, "does not go with --schema"),
        ("o.gpkg blocks.gpkg -a_srs EPSG:4326 -t_srs EPSG:4326", 2, "use -s_srs"),
        ("o.gpkg blocks.gpkg --report o.gpkg", 2, "a file of its own"),
        ("o.what blocks.gpkg", 2, "-f"),
        ("o.gpkg blocks.gpkg -f PNG", 2, "cannot write layers"),
        ("o.gpkg missing.shp", 1, "'missing.shp': no such file"),
        ("o.gpkg blocks.gpkg roads", 1, "its layers are: blocks"),
        ("o.gpkg blocks.gpkg -select size", 1, "its fields are: name"),
        ("o.gpkg blocks.gpkg -where size>1", 1, "size"),
        ("o.gpkg blocks.gpkg -where name='x'", 1, "that pass the filters"),
        ("o.gpkg blocks.gpkg -segmentize 1e-9", 1, "--max-edges"),
        ("o.gpkg blocks.gpkg --max-edges 3", 1, "--max-edges"),
        ("o.gpkg blocks.gpkg --max-sites 3", 1, "--max-sites"),
        ("nowhere/o.gpkg blocks.gpkg", 1, "folder does not exist"),
        ("/proc/o.gpkg blocks.gpkg", 1, "cannot write '/proc/o.gpkg'"),
        ("o.gpkg blocks.gpkg --report nowhere/r.json", 1, "folder does not exist"),
        ("o.gpkg blocks.gpkg --report blocks.gpkg", 1, "part of the input"),
    ],
)
def test_a_mistake_gets_one_message_and_leaves_nothing(vorofit, blocks, arguments, code, message):
    done = vorofit(*arguments.split(), code=code)
    assert message in done.stderr
    assert (len(done.stderr.splitlines()), done.stdout) == (1, "")
    assert os.listdir() == [blocks.name]


def test_a_layer_of_points_is_refused(vorofit):
    write_layer("towns.geojson", [("POINT (1 2)", {})])
    assert "no polygons or lines" in vorofit("o.gpkg", "towns.geojson", code=1).stderr
    assert os.listdir() == ["towns.geojson"]


def test_help_has_each_of_its_flags_once_and_the_usual_ones_first(vorofit):
    for command in json.loads(vorofit("--describe").stdout)["commands"]:
        text = vorofit(command["name"], "--help").stdout
        assert "Examples:" in text
        shown = re.findall(r"^  (-[\w-]+)", text, re.MULTILINE)
        flags = [option["flag"] for option in command["options"]]
        assert sorted(shown) == sorted([*flags, "--help", "--version"])
        assert f"Most runs need only these:\n  {shown[0]}" in text


@pytest.mark.parametrize(
    ("name", "foreign"), [("mesh", "sphere|site|Thiessen"), ("thiessen", r"mesh|sites?\b")]
)
def test_help_speaks_of_no_other_job(vorofit, name, foreign):
    assert not re.findall(foreign, vorofit(name, "--help").stdout.replace("--max-sites", ""))


def test_version_names_the_libraries(vorofit):
    assert re.match(r"vorofit \d.*GDAL \d.*GEOS \d.*PROJ \d", vorofit("--version").stdout)


def test_summary_and_report_agree_with_the_output(vorofit, blocks):
    done = vorofit("--report=report.json", "sites.gpkg", "--threads", "1", blocks)
    report, sites = json.loads(Path("report.json").read_text()), read_layer("sites.gpkg")
    expected = {"format_version": 1, "features": 3, "edges": 10, "sites": len(sites)}
    assert expected.items() <= report.items()
    assert report["verified"] is True
    assert report["tolerance"] == pytest.approx(1e-10 * 4001100)
    assert set(report["repairs"].values()) == {0}
    assert list(report["seconds"]) == ["read", "graph", "fit", "verify", "write"]
    assert re.search(rf"3 features, 10 edges: {len(sites)} sites.*verified", done.stderr)
    assert "degrees" not in done.stderr
    assert {(row["src_fid"], row["name"]) for row in sites} == {
        (1, "west"),
        (2, "east"),
        (3, "north"),
        (None, None),
    }
    assert_fits(sites, BLOCKS)


def test_report_gives_the_papers_quantities(vorofit, blocks):
    report = report_of(vorofit, blocks, "--method", "recursive", "--no-convexify")
    assert report["graph"] == {"vertices": 8, "edges": 10, "faces": 4}
    assert report["paper"]["initial_circles"] == 8
    assert 0 < report["paper"]["epsilon"] < report["paper"]["rho0"]
    assert 0 < report["paper"]["alpha_degrees"] < 90


def test_quiet_prints_nothing_and_progress_prints_each_stage(vorofit, blocks):
    assert vorofit("-q", "a.gpkg", blocks).stderr == ""
    lines = vorofit("-q", "-progress", "b.gpkg", blocks).stderr
    stages = re.findall(r"^progress: (\w+) 0%$", lines, re.MULTILINE)
    assert stages == ["read", "graph", "fit", "verify", "write"]


def test_a_terminal_gets_a_bar(command, blocks, tmp_path):
    reader, writer = pty.openpty()
    arguments = [command, tmp_path / "sites.gpkg", blocks]
    subprocess.run(arguments, stderr=writer, env={**os.environ, "TERM": "xterm"}, check=True)
    assert re.search(rb"\rfit +\[[# ]+\] +\d+%", os.read(reader, 1 << 16))
    os.close(reader)
    os.close(writer)


@pytest.mark.parametrize(
    ("flags", "kept"),
    [
        (["-where", "name <> 'west'"], {"east": 2, "north": 3}),
        (["-sql", "SELECT * FROM blocks WHERE fid = 3"], {"north": 3}),
        (["-sql", "@query.sql", "-dialect", "OGRSQL"], {"east": 2}),
        (["-spat", *WEST_BOX], {"west": 1}),
        (["-spat", *WEST_BOX, "-clipsrc", "spat_extent"], {"west": 1}),
    ],
)
def test_filters_keep_the_sources_fids_and_are_stored(vorofit, blocks, flags, kept):
    Path("query.sql").write_text("SELECT * FROM blocks WHERE name = 'east'")
    vorofit(*flags, "sites.gpkg", blocks)
    assert {row["name"]: row["src_fid"] for row in read_layer("sites.gpkg") if row["name"]} == kept
    Path("query.sql").unlink()
    vorofit("verify", "sites.gpkg", blocks)


WINDOW = polygon([(3, 1), (7, 1), (7, 4), (3, 4)], origin=(500000, 4000000), scale=100)


@pytest.mark.parametrize(
    "region", [["500300", "4000100", "500700", "4000400"], [WINDOW], ["window.geojson"]]
)
def test_clipsrc_cuts_the_polygons(vorofit, blocks, region):
    write_layer("window.geojson", [(WINDOW, {})])
    vorofit("sites.gpkg", blocks, "-clipsrc", *region)
    window = ogr.CreateGeometryFromWkt(WINDOW)
    pieces = [
        (ogr.CreateGeometryFromWkt(wkt).Intersection(window).ExportToWkt(), values)
        for wkt, values in BLOCKS[:2]
    ]
    assert_fits(read_layer("sites.gpkg"), pieces)
    Path("window.geojson").unlink()
    vorofit("verify", "sites.gpkg", blocks)


def test_segmentize_adds_edges(vorofit):
    write_layer("square.gpkg", [(polygon([(0, 0), (8, 0), (8, 8), (0, 8)]), {})])
    assert report_of(vorofit, "square.gpkg", "-segmentize", "2.1")["edges"] == 16


def test_select_nln_lco_and_config(vorofit):
    write_layer("wide.gpkg", [(BLOCKS[0][0], {"a": 1, "b c": 2, "d": 3})])
    flags = ["-select", "d, b c", "-nln", "mine", "-lco", "FID=key", "-dsco", "VERSION=1.3"]
    vorofit("sites.db", "wide.gpkg", "-f", "GPKG", *flags, "--config", "OGR_CURRENT_DATE", "2001")
    dataset = ogr.Open("sites.db")
    layer = dataset.GetLayer("mine")
    assert [field.name for field in layer.schema] == ["src_fid", "cell_id", "d", "b c"]
    assert layer.GetFIDColumn() == "key"
    answer = dataset.ExecuteSQL("SELECT CAST(last_change AS TEXT) || '' FROM gpkg_contents")
    assert answer.GetNextFeature().GetField(0) == "2001"
    dataset.ReleaseResultSet(answer)


@pytest.mark.parametrize(
    ("origin", "scale", "expected"),
    [
        ((10, 50), 0.125, "UTM zone 32N"),
        ((-59, -35), 0.125, "UTM zone 21S"),
        ((-120, 25), 2, "Lambert equal area at 36.0, -110.0"),
        ((170, 50), 2, "Lambert equal area at 61.0, 180.0"),
    ],
)
def test_t_srs_auto_picks_a_local_crs(vorofit, origin, scale, expected):
    shape = polygon([(0, 0), (10, 0), (10, 11)], origin=origin, scale=scale)
    write_layer("place.gpkg", [(shape, {})], epsg=4326)
    assert expected in vorofit("sites.gpkg", "place.gpkg", "-t_srs", "auto").stderr
    assert expected in layer_crs("sites.gpkg").GetName()
    vorofit("verify", "sites.gpkg", "place.gpkg")


def test_crs_flags_on_a_source_without_one(vorofit):
    write_layer("bare.shp", BLOCKS, epsg=None)
    assert "-s_srs" in vorofit("o.gpkg", "bare.shp", "-t_srs", "EPSG:4326", code=1).stderr
    assert "-a_srs" in vorofit("o.gpkg", "bare.shp", "--tolerance", "1m", code=1).stderr
    assert "-s_srs" in vorofit("o.gpkg", "bare.shp", "--metric", "sphere", code=1).stderr
    vorofit("named.gpkg", "bare.shp", "-a_srs", "EPSG:32617")
    assert layer_crs("named.gpkg").GetAuthorityCode(None) == "32617"
    assert_fits(read_layer("named.gpkg"), BLOCKS)
    done = vorofit("moved.gpkg", "bare.shp", "-s_srs", "EPSG:32617", "-t_srs", "EPSG:4326")
    assert done.stderr.count("plain degrees") == 1
    assert coordinates(read_layer("moved.gpkg"))[0] == pytest.approx((-81, 36.15), abs=0.1)
    vorofit("verify", "moved.gpkg", "bare.shp")


@pytest.mark.parametrize(
    ("epsg", "flags", "tolerance"),
    [
        (32617, "--tolerance 10ft", 3.048),
        (32617, "--tolerance 0.002km", 2),
        (2263, "--tolerance 1m", 3937 / 1200),
        (2263, "--tolerance 2", 2),
        (4326, "--tolerance 100m", 100 / 111693.98),
        (4326, "--tolerance 1km --metric sphere", 1000),
        (32617, "--metric sphere", 1),
    ],
)
def test_lengths_take_units(vorofit, epsg, flags, tolerance):
    write_layer("source.gpkg", LONLAT_BLOCKS if epsg == 4326 else BLOCKS, epsg=epsg)
    assert report_of(vorofit, "source.gpkg", *flags.split())["tolerance"] == pytest.approx(
        tolerance
    )
    assert layer_crs("sites.gpkg").IsGeographic() == (epsg == 4326 or "sphere" in flags)
    assert names("sites.gpkg") == {"west", "east", "north"}
    vorofit("verify", "sites.gpkg", "source.gpkg")
