"""PostGIS as source and destination, on a server of the test's own that listens on a socket."""

import json
import os
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
VOROFIT = os.environ.get("VOROFIT", str(ROOT / "build" / "vorofit"))
COUNTIES = ROOT / "sample_data" / "counties.shp"
PGBOUNCER = shutil.which("pgbouncer") or shutil.which("/usr/sbin/pgbouncer")


class Server:
    def __init__(self, folder, port=5432):
        self.folder = folder
        self.programs = max(Path("/usr/lib/postgresql").glob("*/bin"))
        self.connection = f"host={folder} port={port} user=postgres dbname=postgres"
        self.name = f"PG:{self.connection}"

    def as_owner(self, program, *arguments):
        """PostgreSQL refuses to run as root."""
        user = "postgres" if os.geteuid() == 0 else None
        command = [self.programs / program, "-D", self.folder / "data", *arguments]
        subprocess.run(command, user=user, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)

    def ask(self, sql):
        command = [self.programs / "psql", "-XAtq", "-v", "ON_ERROR_STOP=1", self.connection]
        done = subprocess.run(command, input=sql, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()


@pytest.fixture(scope="module")
def server():
    with tempfile.TemporaryDirectory(prefix="vorofit-pg") as folder:
        if os.geteuid() == 0:
            shutil.chown(folder, "postgres")
        server = Server(Path(folder))
        server.as_owner("initdb", "--no-sync", "-A", "trust", "-U", "postgres", "-E", "UTF8")
        settings = f"-c listen_addresses='' -c port=5432 -c fsync=off -k {folder}"
        server.as_owner("pg_ctl", "start", "-w", "-l", "log", "-o", settings)
        try:
            server.ask("CREATE EXTENSION postgis; CREATE SCHEMA other")
            load = ["-nlt", "MULTIPOLYGON", "-lco", "GEOMETRY_NAME=geom", "-lco", "FID=id"]
            subprocess.run(["ogr2ogr", server.name, COUNTIES, *load], check=True)
            yield server
        finally:
            server.as_owner("pg_ctl", "stop", "-m", "immediate")


def vorofit(*arguments, code=0):
    done = subprocess.run([VOROFIT, *arguments], capture_output=True, text=True, check=False)
    assert done.returncode == code, done.stderr
    return done.stderr


def digest(server, table):
    return server.ask(
        f"SELECT count(*), md5(string_agg(t::text, '' ORDER BY t::text)) FROM {table} t"
    )


def test_the_nearest_site_agrees_with_st_contains(server):
    vorofit(server.name, server.name, "counties", "-nln", "sites")
    answer = server.ask("""
        SELECT setseed(0.5);
        WITH place AS (
            SELECT ST_SetSRID(ST_Point(-85 + 10 * random(), 33 + 4 * random()), 4269) AS point
            FROM generate_series(1, 3000)
            UNION ALL
            SELECT (ST_DumpPoints(ST_Buffer(geom, side * 1e-6, 'quad_segs=1'))).geom
            FROM counties, unnest(ARRAY[-1, 1]) side
        ), found AS (
            SELECT (SELECT src_fid || name FROM sites ORDER BY geom <-> point LIMIT 1) AS nearest,
                   (SELECT id || name FROM counties WHERE ST_Contains(geom, point)) AS holder
            FROM place
            WHERE NOT EXISTS (  -- the promise leaves T, here 8.4e-9, to either side of a border
                SELECT FROM counties
                WHERE geom && ST_Expand(point, 1e-8) AND ST_DWithin(ST_Boundary(geom), point, 1e-8)
            )
        )
        SELECT count(holder), count(*) - count(holder),
               count(*) FILTER (WHERE nearest IS DISTINCT FROM holder)
        FROM found""")
    inside, outside, wrong = map(int, answer.split("|"))
    assert (inside > 3000, outside > 1000, wrong) == (True, True, 0)


def test_options_travel_in_the_tables_comment(server, tmp_path):
    flags = ["--tolerance", "50m", "-where", "name LIKE 'A%'", "-t_srs", "auto"]
    vorofit(server.name, COUNTIES, "-nln", "other.loose", *flags)
    vorofit("verify", server.name, COUNTIES, "--sites-layer", "other.loose")
    query = "SELECT * FROM counties WHERE name LIKE 'B%'"
    vorofit(tmp_path / "b.gpkg", server.name, "-sql", query, "--report", tmp_path / "report.json")
    vorofit("verify", tmp_path / "b.gpkg", server.name)
    expected = server.ask(f"SELECT count(*) FROM ({query}) q")
    assert json.loads((tmp_path / "report.json").read_text())["features"] == int(expected)


def test_a_table_is_replaced_only_when_asked(server):
    arguments = [server.name, COUNTIES, "-nln", "My-Sites", "-lco", "SCHEMA=other"]
    vorofit(*arguments)
    before = digest(server, "other.my_sites")
    assert "-overwrite" in vorofit(*arguments, code=1)
    assert "spoils" in vorofit(*arguments, "-append", code=1)
    assert digest(server, "other.my_sites") == before
    vorofit(*arguments, "-overwrite", "-where", "name = 'Ashe'")
    assert server.ask("SELECT string_agg(DISTINCT name, ',') FROM other.my_sites") == "Ashe"


def test_the_source_is_never_changed(server, tmp_path):
    before = digest(server, "counties")
    other_spelling = f"postgresql://postgres@/postgres?host={server.folder}"
    for flags in (
        ["counties"],
        ["counties", "-nln", "public.Counties"],
        ["counties", "-lco", "SCHEMA=public"],
        ["-sql", "SELECT * FROM counties", "-nln", "counties"],
    ):
        assert "is the source" in vorofit(other_spelling, server.name, "-overwrite", *flags, code=1)
    vorofit(tmp_path / "o.gpkg", server.name, "-sql", "DELETE FROM counties", code=1)
    assert digest(server, "counties") == before


@contextmanager
def new_tables_held_up(server):
    """Whoever creates a table waits just after, and so cannot finish before a signal comes."""
    server.ask("""
        CREATE TABLE gate ();
        CREATE FUNCTION wait_at_gate() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
            WHILE NOT EXISTS (SELECT FROM gate) LOOP PERFORM pg_sleep(0.01); END LOOP;
        END $$;
        CREATE EVENT TRIGGER held_up ON ddl_command_end WHEN TAG IN ('CREATE TABLE')
            EXECUTE FUNCTION wait_at_gate()""")
    try:
        yield
    finally:
        server.ask("INSERT INTO gate DEFAULT VALUES")
        server.ask("DROP FUNCTION wait_at_gate CASCADE; DROP TABLE gate")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_run_that_is_stopped_changes_nothing(server, number):
    arguments = [server.name, COUNTIES, "-nln", "stopped", "-overwrite"]
    vorofit(*arguments)
    before = digest(server, "stopped")
    with new_tables_held_up(server):
        process = subprocess.Popen([VOROFIT, *arguments, "--method", "sentinel"])
        while not server.ask("SELECT pid FROM pg_stat_activity WHERE wait_event = 'PgSleep'"):
            assert process.poll() is None
        process.send_signal(number)
    assert process.wait() == -number
    assert digest(server, "stopped") == before


def test_names_and_values_stay_text(server, tmp_path):
    hostile = "'); DROP TABLE counties; --\t\\."
    ring = [[0, 0], [1, 0], [0, 1], [0, 0]]
    feature = {
        "type": "Feature",
        "properties": {'a"b': hostile, "xmin": 1, "big": 2**62},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }
    (tmp_path / "odd.geojson").write_text(json.dumps(feature))
    vorofit(server.name, tmp_path / "odd.geojson")
    stored = server.ask('SELECT DISTINCT "a""b", xmin_1, big FROM odd WHERE src_fid IS NOT NULL')
    assert stored == f"{hostile}|1|{2**62}"


def test_values_that_outgrow_their_fields_are_stored_whole(server, tmp_path):
    (tmp_path / "wide.csvt").write_text("WKT,Real(19.11),Real(19.11),Integer(3),String(4)\n")
    row = '"POLYGON((0 0,1 0,0 1,0 0))",1623821996.71,1.25e-12,1234,Evreux'
    (tmp_path / "wide.csv").write_text(f"WKT,area,tiny,count,town\n{row}\n")
    vorofit(server.name, tmp_path / "wide.csv", "--outside", "drop")
    stored = server.ask("SELECT DISTINCT area::float8, tiny::float8, count, town FROM wide")
    assert stored == "1623821996.71|1.25e-12|1234|Evreux"


def test_a_failed_connection_does_not_show_the_password(server):
    missing = server.name.replace("dbname=postgres", "dbname=missing password=sesame")
    for arguments in ([missing, COUNTIES], [server.name, missing]):
        message = vorofit(*arguments, code=1)
        assert "does not exist" in message
        assert "sesame" not in message


def test_the_table_behind_a_view(server):
    server.ask("""
        CREATE TABLE whole (LIKE counties);
        CREATE TABLE base () INHERITS (whole);
        INSERT INTO base SELECT * FROM counties LIMIT 2;
        CREATE VIEW other.middle AS SELECT * FROM base;
        CREATE VIEW top AS SELECT * FROM other.middle""")
    before = digest(server, "top")
    arguments = [server.name, "-nln", "base", "-overwrite"]
    for source in (["top"], ["-sql", "SELECT * FROM other.middle"], ["whole"]):
        assert "is the source" in vorofit(*arguments, server.name, *source, code=1)
    assert digest(server, "top") == before
    notices = vorofit(*arguments, COUNTIES, "-where", "name = 'Ashe'")
    assert "also drops what depends on it: other.middle, public.top\n" in notices


def test_geography_takes_no_site_that_it_would_move(server, tmp_path):
    source = tmp_path / "edge.csv"
    source.write_text('WKT,name\n"SRID=4326;POLYGON((170 0,180 0,180 9,170 9,170 0))",edge\n')
    geography = [source, "-lco", "GEOM_TYPE=geography"]
    assert "--metric sphere" in vorofit(server.name, *geography, code=1)
    assert "--metric sphere" in vorofit(tmp_path / "dump.sql", *geography, code=1)
    server.ask("CREATE TABLE ready (id serial PRIMARY KEY, geog geography(Point, 4326))")
    assert "--metric sphere" in vorofit(server.name, source, "-nln", "ready", "-append", code=1)
    assert server.ask("SELECT to_regclass('edge'), count(*) FROM ready") == "|0"
    vorofit(server.name, source, "-nln", "ready", "-append", "--metric", "sphere")
    vorofit(server.name, *geography, "--metric", "sphere")
    vorofit("verify", server.name, source, "--sites-layer", "edge")


def test_append_cuts_no_text(server):
    server.ask("CREATE TABLE narrow (id serial PRIMARY KEY, name varchar(3), geom geometry)")
    assert "column 'name'" in vorofit(server.name, COUNTIES, "-nln", "narrow", "-append", code=1)


@contextmanager
def pool_of_one(server):
    """PgBouncer, which hands one connection to every client in turn, on a socket beside ours."""
    settings = server.folder / "pgbouncer.ini"
    settings.write_text(
        f"[databases]\npostgres = {server.connection}\n[pgbouncer]\nlisten_port = 6432\n"
        f"unix_socket_dir = {server.folder}\nauth_type = any\npool_mode = transaction\n"
        "default_pool_size = 1\n"
    )
    user = "postgres" if os.geteuid() == 0 else None
    with subprocess.Popen([PGBOUNCER, "-q", settings], user=user) as process:
        try:
            while not (server.folder / ".s.PGSQL.6432").exists():
                assert process.poll() is None
                time.sleep(0.01)
            yield Server(server.folder, port=6432)
        finally:
            process.terminate()


@pytest.mark.skipif(not PGBOUNCER, reason="needs pgbouncer")
def test_reading_leaves_a_pooled_connection_writable(server, tmp_path):
    with pool_of_one(server) as pool:
        backend = pool.ask("SELECT pg_backend_pid()")
        vorofit(tmp_path / "a.gpkg", pool.name, "counties", "-where", "name = 'Ashe'")
        assert pool.ask("CREATE TABLE after_reading (); SELECT pg_backend_pid()") == backend
        refusal = vorofit(tmp_path / "b.gpkg", pool.name, "-sql", "DELETE FROM counties", code=1)
        assert "read-only transaction" in refusal
        vorofit(pool.name, pool.name, "counties", "-nln", "pooled", "-where", "name = 'Ashe'")


def test_a_related_table(server, tmp_path):
    flags = ["-nln", "other.Lean", "--related-table", "-where", "name = 'Ashe'", "-overwrite"]
    vorofit(server.name, COUNTIES, *flags)
    vorofit(server.name, COUNTIES, *flags)
    joined = "other.lean JOIN other.lean_attributes USING (src_fid)"
    assert server.ask(f"SELECT DISTINCT name FROM {joined}") == "Ashe"
    vorofit("cells", tmp_path / "cells.csv", server.name, "--sites-layer", "other.lean")
    assert "Ashe" in (tmp_path / "cells.csv").read_text()
