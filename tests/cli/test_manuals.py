"""The examples of the README and the guides do what the text says.

Those of meshes are run in tests/modflow, and Python's in tests/python.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from checkout import ROOT, blocks_of, run
from layers import read_layer


@pytest.fixture
def follow(command, tmp_path, monkeypatch):
    """Runs a page's shell examples in the test's folder, and returns their messages."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(command).parent), prepend=os.pathsep)

    def run_page(page):
        script = "".join(blocks_of(page, "sh"))
        done = subprocess.run(["sh", "-ec", script], capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stderr

    return run_page


@pytest.fixture
def samples(tmp_path):
    shutil.copytree(ROOT / "sample_data", tmp_path, dirs_exist_ok=True)


def test_the_tables_of_flags_are_current(command):
    page = run(sys.executable, ROOT / "scripts" / "flag_tables.py", command)
    remedy = "python3 scripts/flag_tables.py build/vorofit > docs/reference/flags.md"
    assert (ROOT / "docs" / "reference" / "flags.md").read_text() == page, remedy


def test_the_guides_do_without_the_solvers_words():
    for page in [ROOT / "README.md", *(ROOT / "docs" / "guides").iterdir()]:
        assert not re.findall("guard|graft|thinn|noder|sentinel", page.read_text()), page


def test_the_four_jobs_run_with_no_notice(follow, command):
    Path("sample_data").symlink_to(ROOT / "sample_data")
    Path("build").symlink_to(Path(command).parent)
    messages = follow("../README.md")
    assert messages.count(", verified, ") == 4 and "vorofit:" not in messages


@pytest.mark.usefixtures("samples")
def test_the_guide_to_sites(follow):
    assert "T = 1 m" in follow("guides/sites.md")
    assert [row["name"] for row in read_layer("located.csv")] == ["Wake", "Yancey", ""]
    assert len(read_layer("back.gpkg")) == 100
    assert len(read_layer("coarse.gpkg")) < 0.7 * len(read_layer("sites.gpkg"))


@pytest.mark.usefixtures("samples")
def test_the_guide_to_geocoders(follow):
    follow("guides/geocoders.md")
    assert [row["name"] for row in read_layer("found.csv")] == ["Formosa", "Asunción"]
    assert "\tMontevideo\t" in Path("cities500.txt").read_text(encoding="utf-8")
