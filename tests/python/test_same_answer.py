"""The table of jobs, through the Python package."""

import re
import warnings
from pathlib import Path

import geopandas as gpd
import pytest
from doors import JOBS, SITES, check, study  # noqa: F401

import vorofit

# The command's names for Python's columns, and for those that it counts from 1.
NAMES = {
    **{f"index_{what}": f"{what}_fid" for what in ("point", "zone", "line", "river", "overlay")},
    "index_source": "src_fid",
}
FROM_ONE = {
    "cell": "cell_no",
    "other": "other_no",
    "reach": "reach_no",
    "reach_id": "reach_id",
    "to_reach": "to_reach",
    "top_layer": "top_layer",
    "index_point0": "layer_no",
}
# It writes no DISV file, which release points go with. A frame has its own lengths and terms,
# and each call for streams finds their layers.
LACKS = {"files", "release_x", "release_y", "length", "fit_terms", "bed_layer"}


def read(value):
    if isinstance(value, list):
        return read(*value) if len(value) == 1 else list(map(read, value))
    if not isinstance(value, Path):
        return value
    return vorofit.read_sites(value) if value == SITES else gpd.read_file(value, fid_as_index=True)


def save(frame, path, layer):
    frame = frame.rename(columns={a: b for a, b in NAMES.items() if b not in frame})
    if "index_point0" in frame:  # the command counts the points of layers whose FIDs repeat
        frame["point_fid"] = frame["row_point"]
    if layer in ("cells", "sites"):
        frame = frame.assign(cell=frame.index)
    numbers = {name: frame[own] + 1 for own, name in FROM_ONE.items() if own in frame}
    frame.assign(**numbers).to_file(path, layer=layer, index=False)


def through_python(job, destination):
    function = getattr(vorofit, job.subcommand.replace("convert", "fit"))
    keywords = {
        name.replace("-", "_").replace("clipdst", "clip"): read(value)
        for name, value in job.options.items()
    }
    if "sample" in keywords:
        rasterio = pytest.importorskip("rasterio")
        name, path, statistic = re.split("[=:]", keywords["sample"])
        keywords["sample"] = {name: (rasterio.open(path), statistic)}
        keywords["top"] = rasterio.open(keywords["top"])
    try:
        result = function(*map(read, job.operands), **keywords)
    except vorofit.UnverifiedError:
        return False
    if job.subcommand == "verify":
        return result.holds
    if job.subcommand != "mesh":
        return save(result, destination, "result")
    for layer in ("cells", "sites", "faces", "reaches", "points"):
        save(getattr(result, layer), destination, layer)
    return None


@pytest.mark.usefixtures("study")
@pytest.mark.parametrize("name", [name for name, job in JOBS.items() if job.in_python])
def test_python_gives_the_commands_answer(name, tmp_path):
    warnings.simplefilter("ignore", vorofit.Notice)
    check(JOBS[name], through_python, tmp_path, lacks=LACKS)
