"""A program that calls the library may have set a locale with decimal commas."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from layers import BLOCKS, assert_fits, read_layer

HOST = """
import ctypes, locale, sys
locale.setlocale(locale.LC_ALL, "")
assert locale.localeconv()["decimal_point"] == ","
library = ctypes.CDLL(sys.argv[1])
library.vorofit_options_create.restype = ctypes.c_void_p
options = ctypes.c_void_p(library.vorofit_options_create())
assert library.vorofit_options_set(options, b"tolerance", b"0.25m", None) == 0
assert library.vorofit_options_set(options, b"report", b"report.json", None) == 0
for name in sys.argv[2:]:
    assert library.vorofit_convert(name.encode(), b"blocks.gpkg", None, options, None, None) == 0
"""


def test_numbers_keep_their_decimal_point(vorofit, command, blocks, tmp_path):
    library = Path(command).with_name("libvorofit.so")
    if b"san_init" in library.read_bytes():
        pytest.skip("a library built with a sanitizer does not load into Python")
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", "./commas"], check=True)
    german = {**os.environ, "LOCPATH": str(tmp_path), "LC_ALL": "commas"}
    outputs = ["sites.csv", "sites.geojson", "sites.gdb"]
    subprocess.run([sys.executable, "-c", HOST, library, *outputs], env=german, check=True)
    assert json.loads(Path("report.json").read_text())["tolerance"] == 0.25
    vorofit("command.csv", blocks, "--tolerance", "0.25", env=german)
    assert Path("command.csv").read_text() == Path("sites.csv").read_text()
    for name in outputs:
        assert_fits(read_layer(name), BLOCKS, margin=0.25)
