"""Fixtures for the tests with MODFLOW 6 and FloPy, which run in the conda environment."""

import os
import subprocess
from pathlib import Path

import pytest

# The environment sets these for its own GDAL and PROJ, which are not the command's.
FOREIGN = ("GDAL_DATA", "GDAL_DRIVER_PATH", "PROJ_DATA", "PROJ_LIB")


@pytest.fixture
def shell(tmp_path, monkeypatch):
    """Runs a script with the command on its PATH. The test moves to its own empty folder."""
    monkeypatch.chdir(tmp_path)
    environment = {key: value for key, value in os.environ.items() if key not in FOREIGN}
    environment["PATH"] = f"{Path(os.environ['VOROFIT']).parent}{os.pathsep}{os.environ['PATH']}"
    return lambda script: subprocess.run(["sh", "-ec", script], env=environment, check=True)
