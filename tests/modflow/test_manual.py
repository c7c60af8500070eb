"""The examples of docs/guides/mesh.md run, and do what the text says. Its study also runs on the
stibnite area, where ../shared has that.

With VOROFIT_PICTURES=FOLDER it keeps their pictures.
"""

import os
import shutil
from pathlib import Path

import flopy
import geopandas as gpd
import matplotlib
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from checkout import ROOT, blocks_of
from PIL import Image

pytestmark = pytest.mark.filterwarnings("ignore::vorofit.Notice", "ignore:Setting the shape")
STUDY, DRAWING = blocks_of("guides/mesh.md", "python")
STIBNITE, DATA = ROOT.parent / "shared/models/stibnite", Path("sample_data/walker")


def keep_picture(name):
    if folder := os.environ.get("VOROFIT_PICTURES"):
        picture = Image.open(f"{name}.png").convert("RGB").quantize(255, Image.Quantize.FASTOCTREE)
        picture.save(Path(folder, f"mesh-{name}.png"), optimize=True)


def total_over(zones, raster):
    """By an overlay of the pixels."""
    row, column = np.indices(raster.shape)
    pixels = shapely.box(
        *raster.transform * (column, row), *raster.transform * (column + 1, row + 1)
    )
    whole = zones.make_valid().union_all()
    return (raster.read(1) * shapely.area(shapely.intersection(pixels, whole))).sum()


def run_study():
    names = {}
    exec(STUDY, names)
    mesh, cells, flow = names["mesh"], names["mesh"].cells, names["flow"]
    assert len(STUDY.splitlines()) < 40 and set(cells["top_layer"]) == {0, 1}
    assert np.allclose(flow.modelgrid.xcellcenters, cells["site_x"], rtol=0, atol=1e-3)
    in_pit = cells["cell_area"][cells["pit"].notna()]
    assert in_pit.sum() == pytest.approx(names["pits"].area.sum(), rel=0.1)
    assert in_pit.max() < 150**2 and len(flow.hfb.stress_period_data.get_data(0)) > 20

    budget = flow.output.budget()
    flows = {name: budget.get_data(text=name)[0]["q"].sum() for name in ("RCHA", "SFR", "WEL")}
    assert flows["RCHA"] == pytest.approx(total_over(cells, names["rain"]), rel=1e-8)
    assert flows["WEL"] == pytest.approx(-50 * len(names["wells"]))
    assert abs(sum(flows.values())) < 1e-4 * flows["RCHA"]

    paths = pd.read_csv("model/paths.csv")
    starts, ends = ((paths["icell"][paths["ireason"] == why] - 1) % len(cells) for why in (0, 3))
    assert starts.tolist() == list(cells.index) and len(ends) == len(cells)
    assert ends.isin({*mesh.reaches["cell"], *mesh.points["cell"]}).mean() > 0.95
    return names


@pytest.mark.usefixtures("shell")
def test_the_study_on_the_sample():
    matplotlib.use("agg")
    Path("sample_data").symlink_to(ROOT / "sample_data")
    names = run_study()
    exec(DRAWING, names)
    assert (names["cells"]["head"] - names["cells"]["top"]).median() < 0
    assert names["mesh"].reaches["to_reach"].isna().sum() == 1
    keep_picture("heads")


@pytest.mark.skipif(not STIBNITE.exists(), reason="the sample stands in for ../shared")
@pytest.mark.usefixtures("shell")
def test_the_study_on_stibnite():
    DATA.mkdir(parents=True)
    for name in ("zones.shp", "rivers.shp", "wells.shp", "faults.geojson", "pits.geojson"):
        own = Path(name.replace("wells", "points")).with_suffix(".gpkg")
        gpd.read_file(STIBNITE / own).to_file(DATA / name)
    shutil.copy(STIBNITE / "dem.tif", DATA)
    place = {"crs": 32611, "transform": rasterio.Affine(430, 0, 630000, 0, -430, 4978000)}
    with rasterio.open(
        DATA / "recharge.tif", "w", "GTiff", 14, 14, 1, dtype="float64", **place
    ) as file:
        file.write(np.random.default_rng(1).uniform(3e-4, 9e-4, (14, 14)), 1)
    run_study()


def test_the_command_writes_a_grid_that_flopy_loads(shell):
    Path("sample_data").symlink_to(ROOT / "sample_data")
    shell("".join(blocks_of("guides/mesh.md", "sh")))
    model = flopy.mf6.ModflowGwf(flopy.mf6.MFSimulation(verbosity_level=0))
    flopy.mf6.ModflowGwfdisv(model, filename="grid.disv").load()
    cells = gpd.read_file("mesh.gpkg", layer="cells")
    assert np.array_equal(model.modelgrid.botm, cells[["bottom_1", "bottom_2", "bottom_3"]].T)
    assert "EPSG:32610" in list(model.disv.crs.get_data()[0])
    sites = gpd.read_file("mesh.gpkg", layer="sites")
    places = model.modelgrid.get_coords(sites["release_x"], sites["release_y"])
    assert shapely.contains_xy(cells.geometry, *places).all()
    if os.environ.get("VOROFIT_PICTURES"):
        shell("rsvg-convert mesh.svg -o quality.png")
        keep_picture("quality")
