"""Whatever happens to a run, the destination is as before or complete, and the source is intact."""

import os
import resource
import shutil
import signal
import sqlite3
import subprocess
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from layers import BLOCKS, layer_names, polygon, read_layer, write_layer

QUICK = ["--method", "sentinel", "--threads", "1"]


def snapshot():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def visible(state):
    return {path: content for path, content in state.items() if not str(path).startswith(".")}


def write_ring(path, corners):
    angles = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    radii = 1000 + np.random.default_rng(1).uniform(0, 2000 / corners, corners)
    ring = np.column_stack([radii * np.cos(angles), radii * np.sin(angles)]).tolist()
    return write_layer(path, [(polygon(ring), {"name": "ring"})])


@pytest.fixture(scope="module")
def small_ring(tmp_path_factory):
    return write_ring(tmp_path_factory.mktemp("small") / "ring.fgb", 1200)


@pytest.fixture(scope="module")
def large_ring(tmp_path_factory):
    return write_ring(tmp_path_factory.mktemp("large") / "ring.fgb", 12000)


def old_destination(suffix):
    """A destination whose layer `ring` has the three blocks; a GeoPackage has another too."""
    if suffix == ".gpkg":
        write_layer("ring.gpkg", BLOCKS[:2], name="other")
    options = ["GEOMETRY=AS_WKT"] if suffix == ".csv" else []
    return write_layer("ring" + suffix, BLOCKS, options=options)


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".gdb"])
def test_an_existing_layer_needs_overwrite(vorofit, blocks, suffix):
    destination = "sites" + suffix
    vorofit(destination, blocks)
    before = snapshot()
    assert "-overwrite" in vorofit(destination, blocks, "-update", code=1).stderr
    assert "spoils both fits" in vorofit(destination, blocks, "-append", code=1).stderr
    assert snapshot() == before
    vorofit(destination, blocks, "-overwrite", "-where", "name = 'west'")
    assert {row["name"] for row in read_layer(destination)} == {"west", None}


def test_other_layers_permissions_and_links_stay(vorofit, blocks):
    write_layer("real.gpkg", BLOCKS, name="other")
    write_layer("real.gpkg", BLOCKS, name="blocks")
    os.chmod("real.gpkg", 0o640)
    os.symlink("real.gpkg", "link.gpkg")
    vorofit("link.gpkg", blocks, "-overwrite")
    vorofit("link.gpkg", blocks, "-nln", "third")
    assert layer_names("real.gpkg") == ["other", "blocks", "third"]
    assert len(read_layer("real.gpkg", "other")) == 3
    assert "src_fid" in read_layer("real.gpkg", "blocks")[0]
    assert (os.stat("real.gpkg").st_mode & 0o777, os.path.islink("link.gpkg")) == (0o640, True)


def test_a_geopackage_that_another_program_has_open(vorofit, blocks):
    write_layer("open.gpkg", BLOCKS, name="other")
    with closing(sqlite3.connect("open.gpkg", isolation_level=None)) as database:
        database.executescript("PRAGMA journal_mode = WAL; CREATE TABLE notes AS SELECT 'kept'")
        vorofit("open.gpkg", blocks)
        assert database.execute("SELECT count(*) FROM blocks").fetchone()[0] > 3
    with closing(sqlite3.connect("open.gpkg")) as database:
        assert database.execute("SELECT * FROM notes").fetchall() == [("kept",)]


def test_append_fills_an_empty_layer(vorofit, blocks):
    write_layer("prepared.gpkg", [], name="blocks")
    vorofit("prepared.gpkg", blocks, "-append")
    vorofit("verify", "prepared.gpkg", blocks)


def test_overwriting_removes_the_old_layers_index_and_crs(vorofit):
    write_layer("bare.fgb", BLOCKS, epsg=None)
    write_layer("sites.shp", BLOCKS, options=["SPATIAL_INDEX=YES"])
    vorofit("sites.shp", "bare.fgb", "-overwrite")
    assert sorted(os.listdir()) == ["bare.fgb", "sites.cpg", "sites.dbf", "sites.shp", "sites.shx"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("blocks.gpkg blocks.gpkg", "is the source"),
        ("link.gpkg blocks.gpkg -nln BLOCKS", "is the source"),
        ("blocks.gpkg blocks.gpkg -nln blocks -sql @query.sql", "is the source"),
        ("blocks.gpkg view.vrt -nln blocks", "is the source"),
        ("./parts.shp parts.shp", "is the source"),
        ("parts.dbf parts.shp", "is the source"),
        (". parts.shp", "is the source"),
        ("parts.zip parts.zip", "is the source"),
        ("parts.csv parts.shp -t_srs EPSG:4326", "another file's CRS"),
        ("-f GeoJSON two.gpkg parts.shp", "other layers"),
        ("-f GeoJSON blocks.gpkg parts.shp", "-nln blocks"),
        ("text.gpkg parts.shp", "does not open as GPKG"),
    ],
)
def test_overwrite_spares_the_source_and_what_is_not_the_layer(vorofit, blocks, arguments, message):
    os.symlink(blocks, "link.gpkg")
    Path("query.sql").write_text("SELECT * FROM blocks")
    Path("text.gpkg").write_text("not a database")
    Path("view.vrt").write_text(
        "<OGRVRTDataSource><OGRVRTLayer name='view'><SrcDataSource>blocks.gpkg</SrcDataSource>"
        "<SrcLayer>blocks</SrcLayer></OGRVRTLayer></OGRVRTDataSource>"
    )
    write_layer(write_layer("two.gpkg", BLOCKS), BLOCKS, name="second")
    os.mkdir("packed")
    write_layer("packed/parts.shp", BLOCKS)
    shutil.make_archive("parts", "zip", "packed")
    write_layer("parts.shp", BLOCKS)
    before = snapshot()
    assert message in vorofit("-overwrite", *arguments.split(), code=1).stderr
    assert snapshot() == before


def test_sites_may_join_their_source_under_another_name(vorofit, blocks):
    vorofit(blocks, blocks, "-nln", "sites")
    assert layer_names(blocks) == ["blocks", "sites"]
    vorofit("verify", blocks, blocks)


def start_until(command, arguments, mark):
    process = subprocess.Popen(
        [command, "-progress", *arguments], stderr=subprocess.PIPE, text=True
    )
    assert any(mark in line for line in process.stderr)
    return process


@pytest.mark.parametrize(
    ("stage", "number"),
    [*((stage, signal.SIGINT) for stage in ("read", "fit", "write")), ("write", signal.SIGTERM)],
)
def test_interrupting_leaves_everything_as_it_was(vorofit, command, large_ring, stage, number):
    destination = old_destination(".gpkg")
    before = snapshot()
    arguments = [destination, large_ring, "-overwrite", "--report", "report.json", *QUICK]
    with start_until(command, arguments, f"progress: {stage}") as process:
        process.send_signal(number)
        assert "interrupted" in process.stderr.read()
    assert process.returncode == -number
    assert snapshot() == before


def test_interrupting_does_not_wait_for_a_call_that_never_returns(vorofit, command):
    os.mkfifo("endless.gml")
    with start_until(command, ["sites.gpkg", "endless.gml"], "progress: read") as process:
        time.sleep(0.2)
        process.send_signal(signal.SIGINT)
        try:
            assert process.wait(timeout=20) == -signal.SIGINT
        finally:
            process.kill()


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_killing_at_any_moment_of_the_writing(vorofit, command, small_ring, suffix):
    destination = old_destination(suffix)
    before = snapshot()
    arguments = [destination, small_ring, "-overwrite", *QUICK]
    kills = 0
    for delay in 0.004 * 2.0 ** np.arange(15):
        with start_until(command, arguments, "progress: write") as process:
            time.sleep(delay)
            process.kill()
        if visible(snapshot()) != before and len(read_layer(destination, "ring")) != 3:
            break
        kills += 1
    assert kills > 0
    vorofit("verify", destination, small_ring)
    if suffix == ".gpkg":
        assert len(read_layer(destination, "other")) == 2
    vorofit(*arguments)
    assert snapshot() == visible(snapshot())


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".fgb", ".csv"])
def test_a_full_disk(vorofit, command, small_ring, suffix):
    """The disk is a small tmpfs in a namespace of the test's own; else a limit on file size."""
    os.mkdir("old")
    os.chdir("old")
    destination = old_destination(suffix)
    before = snapshot()
    room = sum(map(len, before.values())) * (2 if suffix == ".gpkg" else 1) + 60000
    arguments = [destination, small_ring, "-overwrite", *QUICK]
    mount = f"mkdir -p ../disk && mount -t tmpfs -o size={room} tmpfs ../disk"
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    if shutil.which("unshare") and subprocess.run([*private, mount], check=False).returncode == 0:
        script = f'{mount} && cp * ../disk && cd ../disk && "$@"; cp -R . ../after'
        done = subprocess.run(
            [*private, script, "sh", command, *arguments],
            capture_output=True,
            text=True,
            check=True,
        )
        os.chdir("../after")
    else:
        done = vorofit(
            *arguments,
            code=1,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        )
    assert f"cannot write '{destination}'" in done.stderr
    assert snapshot() == before


def test_a_limit_on_file_size(vorofit, small_ring):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50000, 50000))

    done = vorofit("sites.geojson", small_ring, *QUICK, code=1, preexec_fn=limit)
    assert "too large" in done.stderr
    assert os.listdir() == []


def test_a_failed_verification_of_what_was_stored(vorofit):
    """KML wraps a longitude past 180 degrees, which moves the sites outside this polygon."""
    edge = polygon([(170, 0), (180, 0), (180, 10), (170, 10)])
    write_layer("edge.gpkg", [(edge, {})], epsg=4326)
    write_layer("sites.kml", [(edge, {})], epsg=4326, name="edge")
    before = snapshot()
    assert "no longer fit" in vorofit("sites.kml", "edge.gpkg", "-overwrite", code=1).stderr
    assert snapshot() == before
