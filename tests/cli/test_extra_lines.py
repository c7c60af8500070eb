"""--lines: lines along Voronoi edges, in one fit with the polygons."""

from pathlib import Path

import numpy as np
import pytest
from layers import BLOCKS, assert_fits, coordinates, crs, polygon, write_layer
from osgeo import osr

PATHS = [
    [(-2, 2), (3, 2.5), (7, 1.5), (12, 3)],  # across borders and out
    [(4, 0), (5, 3), (4.5, 5), (2, 4)],  # along one, and then to a dead end
    [(3, 7.5), (6, 8), (5, 9), (3, 7.5)],  # a loop
    [(20, 20), (22, 21)],  # far outside
]
PATHS = [(500000, 4000000) + 100 * np.array(path, dtype=float) for path in PATHS]


def lines_of(paths):
    texts = (",".join(f"{x!r} {y!r}" for x, y in path.tolist()) for path in paths)
    return [(f"LINESTRING ({text})", {"name": "line"}) for text in texts]


def is_on_edges(sites, paths, tolerance):
    """Along a line, the second nearest site is as near as the nearest."""
    xy, parts = coordinates(sites), np.linspace(0.01, 0.99, 37)[:, None]
    places = np.vstack([a + parts * (b - a) for p in paths for a, b in zip(p, p[1:])])
    away = np.sort(np.linalg.norm(places[:, None] - xy, axis=2), axis=1)
    return (away[:, 1] - away[:, 0]).max() <= 2 * tolerance


@pytest.mark.parametrize(
    "flags",
    [[], ["--tolerance", "15"], ["--robust"], ["--method", "recursive", "--epsilon", "local"]],
)
def test_lines_of_several_files_lie_on_edges(fit, vorofit, blocks, flags):
    given = ["--lines", write_layer("a.gpkg", lines_of(PATHS[:2]))]
    given += ["--lines", write_layer("b.shp", lines_of(PATHS[2:]))]
    report, sites = fit(blocks, *given, *flags)
    assert report["lines"] == {"features": 4, "edges": 10} and report["repairs"]["crossing"] == 0
    assert is_on_edges(sites, PATHS, report["tolerance"])
    assert_fits(sites, BLOCKS, margin=report["tolerance"])
    assert {site["role"] for site in sites} == {"guard"} and "point_fid" not in sites[0]
    vorofit("verify", "sites.gpkg", blocks, *given)


def test_verify_finds_a_line_that_was_not_fitted(fit, vorofit, blocks):
    lines = write_layer("lines.gpkg", lines_of(PATHS[:1]))
    assert not is_on_edges(fit(blocks)[1], PATHS[:1], 1)
    said = vorofit("verify", "sites.gpkg", blocks, "--lines", lines, code=1).stderr
    assert "to both sides of line 1" in said


def test_with_outside_drop_only_the_inside_is_guarded(fit, vorofit, blocks):
    lines = write_layer("lines.gpkg", lines_of(PATHS))
    report, sites = fit(blocks, "--lines", lines, "--outside", "drop")
    assert all(site["name"] for site in sites)
    assert is_on_edges(sites, [PATHS[0][1:3], PATHS[1]], report["tolerance"])
    vorofit("verify", "sites.gpkg", blocks, "--lines", lines)


def test_a_mixed_source_names_the_flag_and_can_be_given_to_it(fit):
    source = write_layer("mixed.gpkg", [*BLOCKS, *lines_of(PATHS[:1])])
    assert "--lines" in fit(source)[0]["stderr"]
    report, sites = fit(source, "--lines", source)
    assert is_on_edges(sites, PATHS[:1], report["tolerance"])


def test_a_source_of_lines_takes_more_and_polygons_give_their_outlines(fit):
    source = write_layer("lines.gpkg", lines_of(PATHS[:2]))
    lake = write_layer("lake.gpkg", [(polygon(PATHS[2][:-1].tolist()), {})])
    report, sites = fit(source, "--lines", lake)
    assert is_on_edges(sites, PATHS[:3], report["tolerance"])
    assert {site["src_fid"] for site in sites} == {1, 2, None}


@pytest.mark.parametrize("flags", [[], ["--tolerance", "0.001"]])
def test_lines_in_another_crs(fit, vorofit, blocks, flags):
    turn = osr.CoordinateTransformation(crs(32617), crs(4326))
    paths = [np.array(turn.TransformPoints(PATHS[0]))[:, :2]]
    lines = write_layer("lines.gpkg", lines_of(paths), epsg=4326)
    report, sites = fit(blocks, "--lines", lines, *flags)
    assert is_on_edges(sites, PATHS[:1], 0.1)
    assert "moves only the vertices" not in report["stderr"]
    vorofit("verify", "sites.gpkg", blocks, "--lines", lines)


def test_a_layer_is_named_for_one_dataset_at_a_time(fit, vorofit, blocks):
    write_layer("both.gpkg", lines_of(PATHS[:1]), name="rivers")
    write_layer("both.gpkg", lines_of(PATHS[1:]), name="faults")
    twice = ["--lines", "both.gpkg"] * 2
    said = vorofit("sites.gpkg", blocks, *twice, "--lines-layer", "faults", code=None).stderr
    assert "'FILE|layername=NAME'" in said and not Path("sites.gpkg").exists()
    assert "needs --lines" in vorofit("x.gpkg", blocks, "--lines-layer", "a", code=None).stderr
    given = [
        "--lines",
        "both.gpkg|layername=rivers",
        "--lines",
        "both.gpkg|layername=faults|subset=fid<3",
    ]
    assert fit(blocks, *given)[0]["lines"]["features"] == 3
    vorofit("plot", "fit.svg", "sites.gpkg", *given)
    assert '<g id="lines"' in Path("fit.svg").read_text()
