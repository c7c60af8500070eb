"""Fixtures for the tests of the command, which the environment variable VOROFIT names."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from layers import BLOCKS, features_of, read_layer, write_layer


@pytest.fixture(scope="session")
def command():
    default = Path(__file__).parents[2] / "build" / "vorofit"
    return str(Path(os.environ.get("VOROFIT", default)).resolve())


@pytest.fixture
def vorofit(command, tmp_path, monkeypatch):
    """Runs the command and checks its exit code. The test moves to its own empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, code=0, **keywords):
        done = subprocess.run(
            [command, *map(str, arguments)],
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=300,
            check=False,
            **keywords,
        )
        assert code is None or done.returncode == code, done.stderr
        return done

    return run


@pytest.fixture
def blocks(tmp_path):
    """A GeoPackage of three neighbouring polygons in UTM, with FIDs 1 to 3 and the field `name`."""
    return write_layer(tmp_path / "blocks.gpkg", BLOCKS)


@pytest.fixture
def fit(vorofit):
    """Fits a file or a list of rings, at the first attempt; returns the report and the sites."""

    def run(source, *flags):
        if isinstance(source, list):
            Path("rings.gpkg").unlink(missing_ok=True)
            source = write_layer("rings.gpkg", features_of(source))
        done = vorofit("-overwrite", "--report", "report.json", *flags, "sites.gpkg", source)
        assert "fitting again" not in done.stderr
        report = json.loads(Path("report.json").read_text())
        return {**report, "stderr": done.stderr}, read_layer("sites.gpkg")

    return run
