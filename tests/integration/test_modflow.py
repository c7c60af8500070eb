"""Runs tests/modflow in the conda environment, which has MODFLOW 6 and FloPy."""

import subprocess

from checkout import ROOT


def test_meshes_in_modflow():
    script = "source scripts/common.sh; in_python_environment python -m pytest -q tests/modflow"
    subprocess.run(["bash", "-c", script], cwd=ROOT, check=True)
