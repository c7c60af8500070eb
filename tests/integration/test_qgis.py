"""Runs tests/qgis in a process of its own, since QGIS takes over the one that it starts in."""

import importlib
import re
import subprocess
import sys
from functools import reduce
from pathlib import Path


def test_the_plugin_in_qgis():
    folder = Path(__file__).parents[1] / "qgis"
    subprocess.run([sys.executable, "-m", "pytest", "-q", folder], check=True)


def test_its_qt_names_exist_in_qt_6():
    """QGIS 4 has PyQt 6, where an enum's members are found only through its type."""
    found = set()
    for file in (Path(__file__).parents[2] / "src/plugins/qgis").glob("*.py"):
        text = file.read_text()
        for module, classes in re.findall(r"from qgis\.PyQt\.(\w+) import (.+)", text):
            for name in set(classes.split(", ")) - {"QVariant"}:  # used only before QGIS 3.38
                for path in re.findall(rf"\b{name}(?:\.\w+)*", text):
                    reduce(getattr, path.split("."), importlib.import_module(f"PyQt6.{module}"))
                    found.add(path)
    assert "QMetaType.Type.LongLong" in found
