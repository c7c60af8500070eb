"""The paper's methods and its generator, from the command line."""

import json
import math
from pathlib import Path

import pytest
from layers import BLOCKS, COUNTIES, assert_fits, polygon, read_layer, write_layer

ELL = [(polygon([(0, 0), (9, 0), (9, 4), (4, 5), (4, 9), (0, 9)]), {"name": "ell"})]


def fit(vorofit, source, *flags):
    vorofit("sites.gpkg", source, "--report", "fit.json", "-overwrite", *flags)
    return json.loads(Path("fit.json").read_text())


@pytest.mark.parametrize("method", ["naive", "sequential", "recursive"])
@pytest.mark.parametrize("epsilon", [[], ["--epsilon", "local"], ["--epsilon", "2m"]])
def test_each_variant_fits(vorofit, blocks, method, epsilon):
    report = fit(vorofit, blocks, "--method", method, *epsilon)
    assert_fits(read_layer("sites.gpkg"), BLOCKS)
    paper, graph = report["paper"], report["graph"]
    assert graph["vertices"] - graph["edges"] + graph["faces"] == 2
    assert paper["initial_circles"] == graph["vertices"]
    assert report["sites"] >= 4 * graph["edges"]
    if not epsilon:
        bound = paper["rho0"] * math.sin(math.radians(paper["alpha_degrees"] / 2))
        assert bound / 2 < paper["epsilon"] < bound
    elif "2m" in epsilon:
        assert paper["epsilon"] == 2


def test_geos_builds_the_graph_for_the_papers_methods_or_on_request(vorofit, blocks):
    assert fit(vorofit, blocks, "--method", "sequential")["noder"] == "geos"
    assert fit(vorofit, blocks, "--method", "sequential", "--noder", "native")["noder"] == "native"
    native, geos = fit(vorofit, blocks), fit(vorofit, blocks, "--noder", "geos")
    assert (native["noder"], geos["noder"]) == ("native", "geos")
    assert native["graph"] == geos["graph"]
    assert_fits(read_layer("sites.gpkg"), BLOCKS)
    refusal = vorofit("x.gpkg", COUNTIES, "--noder", "geos", "--metric", "sphere", code=2)
    assert "GEOS knows only the plane" in refusal.stderr


def test_geos_settles_overlaps_as_asked(vorofit):
    inner = polygon([(2, 2), (3, 2), (3, 3), (2, 3)])
    write_layer("two.gpkg", [*ELL, (inner, {"name": "inner"})])
    for rule, names in [("smallest", {"ell", "inner", None}), ("first", {"ell", None})]:
        assert (
            fit(vorofit, "two.gpkg", "--noder=geos", "--overlap", rule)["repairs"]["overlap"] == 1
        )
        assert {site["name"] for site in read_layer("sites.gpkg")} == names
    refusal = vorofit("x.gpkg", "two.gpkg", "--noder=geos", "--overlap=error", code=1)
    assert "features 1 and 2 overlap at (2.5, 2.5)" in refusal.stderr


def test_cells_are_convexified_unless_declined(vorofit):
    write_layer("ell.gpkg", ELL)
    assert fit(vorofit, "ell.gpkg", "--method", "recursive")["graph"]["edges"] > 6
    assert len({site["cell_id"] for site in read_layer("sites.gpkg") if site["name"]}) > 1
    report = fit(vorofit, "ell.gpkg", "--method", "recursive", "--no-convexify")
    assert report["graph"]["edges"] == 6
    assert_fits(read_layer("sites.gpkg"), ELL)


@pytest.mark.parametrize("method", ["sequential", "recursive"])
def test_real_counties_take_about_the_papers_count(vorofit, method):
    assert 4 <= fit(vorofit, COUNTIES, "--method", method, "--no-convexify")["sites_per_edge"] < 4.7


@pytest.mark.parametrize("flags", [["--outside", "drop"], ["--max-distance", "40"]])
def test_other_promises_hold(vorofit, blocks, flags):
    fit(vorofit, blocks, "--method", "sequential", *flags)
    vorofit("verify", "sites.gpkg", blocks)
    assert all(site["name"] for site in read_layer("sites.gpkg")) == ("drop" in flags)


def test_refusals_name_the_place_and_the_way_out(vorofit):
    write_layer("thin.gpkg", [(polygon([(0, 0), (1000, 0), (1000, 1e-5), (0, 1e-5)]), {})])
    error = vorofit("sites.gpkg", "thin.gpkg", "--method", "sequential", code=1).stderr
    assert "(1000, " in error and "--max-sites" in error and "--method compact" in error
    error = vorofit("sites.gpkg", COUNTIES, "--method", "naive", "--metric", "sphere", code=2)
    assert "plane only" in error.stderr
    assert not Path("sites.gpkg").exists()


def rings(path):
    return [row["geometry"].GetGeometryRef(0).GetPoints() for row in read_layer(path)]


def test_generate_repeats_itself_in_any_format(vorofit):
    flags = ["--points", 30, "--edges", 20, "--seed"]
    said = vorofit("generate", "a.gpkg", *flags, 3).stderr
    vorofit("generate", "b.geojson", *flags, 3)
    vorofit("generate", "c.gpkg", *flags, 4)
    assert rings("a.gpkg") == rings("b.geojson") != rings("c.gpkg")
    assert all(row["geometry"].IsValid() for row in read_layer("a.gpkg"))
    report = fit(vorofit, "a.gpkg", "--method", "sequential", "--no-convexify")
    assert not any(report["repairs"].values())
    assert said == "{features} polygons, {edges} edges, {graph[vertices]} vertices\n".format(
        **report
    )


@pytest.mark.parametrize("kind", ["voronoi", "grid"])
def test_generate_fills_the_rectangle_with_other_kinds(vorofit, kind):
    vorofit("generate", "cells.gpkg", "--kind", kind, "--points", 24, "-a_srs", "EPSG:32617")
    cells = [row["geometry"] for row in read_layer("cells.gpkg")]
    assert len(cells) == 24
    assert sum(cell.GetArea() for cell in cells) == pytest.approx(900 * 600)
    assert cells[0].GetSpatialReference().GetAuthorityCode(None) == "32617"


@pytest.mark.parametrize(
    ("flags", "code", "word"),
    [
        (["--points", 2], 2, "3 or more"),
        (["--points", 4, "--edges", 7], 2, "only 6 chords"),
        (["--kind", "grid", "--edges", 7], 2, "--kind random"),
        (["--points", 100000, "--edges", 100000], 1, "--max-edges"),
    ],
)
def test_generate_refuses(vorofit, tmp_path, flags, code, word):
    assert word in vorofit("generate", "out.gpkg", *flags, code=code).stderr
    assert not list(tmp_path.iterdir())
