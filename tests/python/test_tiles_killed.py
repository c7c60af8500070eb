"""vorofit.dask.fit in processes of its own: the local cluster, killed workers and killed runs."""

import json
import os
import signal
import subprocess
import sys

import distributed
import pytest

import vorofit.dask

OPTIONS = {"tile_edges": 100, "effort": "fast"}

# With no guard round it, as users write it. At its first argument's stage it kills itself.
SCRIPT = f"""
import json, os, signal, sys
import psutil
import vorofit.dask

def die_halfway(stage, done):
    if stage == sys.argv[1] and done > 0.4:
        family = [psutil.Process(), *psutil.Process().children(recursive=True)]
        sockets = [each for process in family for each in process.net_connections()]
        addresses = [each.laddr.ip for each in sockets if each.status == "LISTEN"]
        print(json.dumps(addresses), flush=True)
        os.killpg(0, signal.SIGKILL)

vorofit.dask.fit("sites", sys.argv[2], progress=die_halfway, **{OPTIONS})
"""


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as own,
    ):
        yield own


@pytest.fixture(scope="module")
def source(counties, tmp_path_factory):
    path = tmp_path_factory.mktemp("source") / "counties.gpkg"
    counties.to_file(path)
    return path


def parts_in(folder):
    return {part.name: part.read_bytes() for part in folder.glob("part-*")}


@pytest.fixture(scope="module")
def expected(client, source):
    """The parts of a run that nothing disturbs, on one worker."""
    vorofit.dask.fit(source.with_name("sites"), source, client=client, **OPTIONS)
    parts = parts_in(source.with_name("sites"))
    assert len(parts) >= 12
    return parts


def fits_in(folder):
    """The file of each tile that is fitted, which another fit of it would replace."""
    records = folder.glob(".sites.partial/*/done/fit-*")
    packets = (record.parents[1] / "fit" / record.name.removeprefix("fit-") for record in records)
    return {packet.name: packet.stat().st_mtime_ns for packet in packets}


def test_a_killed_worker_costs_only_its_tile(client, source, expected, tmp_path):
    before, after = {}, {}

    def kill_halfway(stage, done):
        if stage == "fit" and done > 0.2 and not before:
            before.update(fits_in(tmp_path))
            os.kill(*client.run(os.getpid).values(), signal.SIGKILL)
        if stage == "write":
            after.update(fits_in(tmp_path))

    # With no failure allowed, Dask gives up at the first death, as it would after several.
    client.cluster.scheduler.allowed_failures = 0
    vorofit.dask.fit(tmp_path / "sites", source, client=client, progress=kill_halfway, **OPTIONS)
    assert before and before.items() <= after.items()
    assert parts_in(tmp_path / "sites") == expected


def test_a_killed_run_on_a_local_cluster_resumes(client, source, expected, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    killed = subprocess.run(
        [sys.executable, "script.py", "fit", source],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        start_new_session=True,
        timeout=600,
    )
    assert killed.returncode == -signal.SIGKILL
    assert set(json.loads(killed.stdout)) == {"127.0.0.1"}
    assert not (tmp_path / "sites").exists()
    before, after = fits_in(tmp_path), {}

    def stop_before_the_commit(stage, _done):
        after.update(fits_in(tmp_path))
        return stage != "count"

    arguments = {"source": source, "client": client, **OPTIONS}
    with pytest.raises(vorofit.CancelledError):
        vorofit.dask.fit(tmp_path / "sites", progress=stop_before_the_commit, **arguments)
    assert before and before.items() <= after.items()
    assert not (tmp_path / "sites").exists()
    vorofit.dask.fit(tmp_path / "sites", **arguments)
    assert parts_in(tmp_path / "sites") == expected
    assert sorted(os.listdir(tmp_path)) == ["script.py", "sites"]
