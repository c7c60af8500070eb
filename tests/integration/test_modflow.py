"""Runs tests/modflow in the conda environment, which has MODFLOW 6 and FloPy."""

import os
import subprocess
from pathlib import Path

from checkout import ROOT


def test_meshes_in_modflow():
    script = "source scripts/common.sh; in_python_environment python -m pytest -q tests/modflow"
    package = {"PYTHONPATH": str(Path(os.environ["VOROFIT"]).parent / "python")}
    subprocess.run(["bash", "-c", script], cwd=ROOT, env=os.environ | package, check=True)
