"""Runs tests/qgis in a process of its own, since QGIS takes over the one that it starts in."""

import subprocess
import sys
from pathlib import Path


def test_the_plugin_in_qgis():
    folder = Path(__file__).parents[1] / "qgis"
    subprocess.run([sys.executable, "-m", "pytest", "-q", folder], check=True)
