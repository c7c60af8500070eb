"""Keywords, errors, notices, progress, threads and interrupts."""

import inspect
import json
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely

import vorofit


def test_keywords_and_help_come_from_the_option_table():
    described = subprocess.check_output([os.environ["VOROFIT"], "--describe"])
    table = {option["name"]: option for option in json.loads(described)["commands"][0]["options"]}
    keywords = inspect.signature(vorofit.fit).parameters
    fitting = [name for name, option in table.items() if option["group"] == "Fit"]
    assert len(fitting) > 10 and {name.replace("-", "_") for name in fitting} <= set(keywords)
    assert not {"t_srs", "where", "nlt", "q"} & set(keywords)
    assert table["effort"]["help"] in vorofit.fit.__doc__
    assert "effort : {'fast', 'normal', 'best'}, default 'normal'" in vorofit.fit.__doc__
    assert "effort" not in inspect.signature(vorofit.verify).parameters


def test_values_of_python_and_numpy(blocks):
    options = {"tolerance": np.float32(0.001), "convexify": np.True_, "max_sites": 1e6}
    report = vorofit.report(vorofit.fit(blocks, threads=np.int8(1), effort=None, **options))
    assert report["tolerance"] == float(np.float32(0.001)) and report["convexified"]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"tolerence": 1}, TypeError, "'tolerence'; it takes tolerance, "),
        ({"t_srs": "auto"}, TypeError, "left to GeoPandas"),
        ({"tolerance": -1}, vorofit.ArgumentError, "^tolerance takes a length"),
        ({"tolerance": "1\0km"}, vorofit.ArgumentError, "tolerance cannot be"),
        ({"tolerance": "--robust FID"}, vorofit.ArgumentError, "not '--robust FID'$"),
        ({"effort": "most"}, ValueError, "fast|normal|best"),
        ({"epsilon": 1}, vorofit.ArgumentError, "add method='naive'"),
        ({"max_sites": 3}, vorofit.LimitError, "max_sites"),
    ],
)
def test_errors(blocks, options, error, message):
    with pytest.raises(error, match=message):
        vorofit.fit(blocks, **options)


def test_a_unit_needs_a_crs():
    with pytest.raises(vorofit.InputError, match=r"tolerance='1m' has a unit.*set_crs") as caught:
        vorofit.fit(shapely.box(0, 0, 9, 9), tolerance="1m")
    assert caught.value.status == 2


def test_notices_are_warnings_at_the_callers_line(placed):
    source = placed(["POLYGON ((0 0, 9 0, 0 9, 0 0))", None], index=[5, 77])
    with pytest.warns(vorofit.Notice, match="index 77") as notices:
        vorofit.fit(source)
    assert notices[0].filename == __file__
    with pytest.warns(vorofit.Notice, match="row 1"):
        vorofit.fit(source.set_axis(["a", "b"]))


def test_a_progress_function_hears_each_stage_on_the_callers_thread(blocks):
    calls = []
    vorofit.fit(blocks, progress=lambda *news: calls.append((*news, threading.get_ident())))
    assert list(dict.fromkeys(stage for stage, _, _ in calls)) == ["graph", "fit", "verify"]
    assert all(0 <= done <= 1 and thread == threading.get_ident() for _, done, thread in calls)


def test_a_progress_function_can_cancel_or_raise(counties):
    with pytest.raises(vorofit.CancelledError):
        vorofit.fit(counties, effort="best", progress=lambda stage, _: stage != "fit")
    with pytest.raises(ZeroDivisionError):
        vorofit.fit(counties, effort="best", progress=lambda _, done: done / 0)


def test_the_bar(blocks, capsys, monkeypatch):
    vorofit.fit(blocks, progress=True)
    assert "\rfit     [" in capsys.readouterr().err
    monkeypatch.setattr("vorofit._progress.QUIET_SECONDS", 0)
    for is_terminal, wanted, is_drawn in [(0, None, 0), (1, None, 1), (1, False, 0)]:
        monkeypatch.setattr(sys.stderr, "isatty", lambda answer=is_terminal: answer)
        vorofit.fit(blocks, progress=wanted)
        assert bool(capsys.readouterr().err) == is_drawn


def test_fits_run_side_by_side(blocks):
    with ThreadPoolExecutor(4) as pool:
        fits = list(pool.map(vorofit.fit, [blocks] * 8))
    assert all(sites.equals(fits[0]) for sites in fits)


# The progress function runs Python while the library works, so it also shows that the GIL is free.
ENDLESS_FIT = """
import threading, numpy, shapely, vorofit

def say(stage, done):
    if stage == "fit" and done > 0:
        print("fitting", flush=True)

places = shapely.multipoints(numpy.random.default_rng(3).random((3000, 2)))
try:
    vorofit.fit(shapely.delaunay_triangles(places).geoms, effort="best", threads=1, progress=say)
except KeyboardInterrupt:
    for thread in threading.enumerate():
        if thread.name == "vorofit":
            thread.join()
    print("stopped, and then", len(vorofit.fit(shapely.box(0, 0, 1, 1), outside="drop")))
"""


def test_ctrl_c_stops_the_library_and_leaves_it_usable():
    command = [
        sys.executable,
        "-c",
        "import signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n" + ENDLESS_FIT,
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "fitting\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=20)[0].endswith("stopped, and then 1\n")
        finally:
            child.kill()
