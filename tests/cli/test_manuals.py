"""The manuals' examples do what the text says."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from checkout import ROOT, blocks_of, run
from layers import read_layer


def test_the_api_page_shows_the_example_that_is_compiled():
    assert blocks_of("reference/api.md", "c") == [(ROOT / "examples" / "fit_arrays.c").read_text()]


def test_the_tables_of_flags_are_current(command):
    page = run(sys.executable, ROOT / "scripts" / "flag_tables.py", command)
    remedy = "python3 scripts/flag_tables.py build/vorofit > docs/reference/flags.md"
    assert (ROOT / "docs" / "reference" / "flags.md").read_text() == page, remedy


def test_the_walk_through(command, tmp_path):
    shutil.copytree(ROOT / "sample_data", tmp_path, dirs_exist_ok=True)
    path = f"{Path(command).parent}{os.pathsep}{os.environ['PATH']}"
    script = "".join(blocks_of("guides/sites.md", "sh"))
    subprocess.run(
        ["sh", "-ec", script], cwd=tmp_path, env={**os.environ, "PATH": path}, check=True
    )

    assert [row["name"] for row in read_layer(tmp_path / "located.csv")] == ["Wake", "Yancey", ""]
    assert len(read_layer(tmp_path / "back.gpkg")) == 100
    assert len(read_layer(tmp_path / "coarse.gpkg")) < 0.7 * len(
        read_layer(tmp_path / "sites.gpkg")
    )
