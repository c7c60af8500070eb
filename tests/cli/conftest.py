"""Fixtures for the tests of the command, which the environment variable VOROFIT names."""

import os
import subprocess
from pathlib import Path

import pytest
from layers import BLOCKS, write_layer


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
