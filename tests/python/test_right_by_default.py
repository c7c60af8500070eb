"""Cells and look-ups give all the ground, each part to the right point, as the command's do."""

import numpy as np
import pytest
import shapely
from geopandas import GeoDataFrame

import vorofit

NORTH = GeoDataFrame(geometry=[shapely.box(10, 62, 24, 70)], crs=4326)
# From the place, the first is 3 degrees but 136 km away, and the second 2 degrees but 222 km.
GAUGES = GeoDataFrame(
    {"gauge": ["east", "north"]}, geometry=shapely.points([(18, 66), (15, 68)]), crs=4326
)
PLACE = shapely.Point(15, 66)


def area(frame):
    return shapely.area(frame.geometry.array).sum()


@pytest.mark.parametrize(("options", "gauge"), [({}, "east"), ({"metric": "plane"}, "north")])
def test_distance_to_kept_and_plain_points_is_on_the_ground(options, gauge):
    sites = vorofit.fit(NORTH, keep_points=GAUGES, **options)
    assert vorofit.locate(sites, PLACE).gauge[0] == gauge
    assert vorofit.locate(GAUGES, PLACE, **options).gauge[0] == gauge
    cells = vorofit.cells(GAUGES, **options)
    assert list(cells.gauge[cells.contains(PLACE)]) == [gauge]
    assert area(cells) == pytest.approx(3.6 * 2.6)


@pytest.mark.parametrize(("top", "is_degrees"), [(90, True), (100, False)])
def test_no_cell_passes_a_pole_unless_the_source_does(top, is_degrees):
    cap = GeoDataFrame(geometry=[shapely.box(0, 60, 40, top)], crs=4326)
    cells = vorofit.cells(vorofit.fit(cap, metric="plane"))
    assert (cells.total_bounds[3] == 90) == is_degrees
    assert area(cells[cells.index_source.notna()]) == pytest.approx(area(cap))


def test_a_region_may_pass_180_degrees():
    points = GeoDataFrame(geometry=shapely.points([(178, -17), (-179, -16)]), crs=4326)
    assert area(vorofit.cells(points, clip=(176, -20, 184, -15))) == pytest.approx(40)


def test_merged_cells_cover_the_source_and_no_more():
    zones = GeoDataFrame(geometry=[shapely.box(x, 0, x + 10, 10) for x in (0, 10, 20)])
    sites = vorofit.fit(zones, keep_points=shapely.points([(2, 3), (7, 6)]), outside="drop")
    with pytest.raises(vorofit.InputError, match="give the source as clip"):
        vorofit.cells(sites, dissolve=True)
    cells = vorofit.cells(sites, dissolve_by="index_point", clip=zones)
    assert list(cells.index_source) == [0, 0, 1, 2]
    assert np.array_equal(cells.index_point.isna(), [False, False, True, True])
    assert area(cells) == pytest.approx(300)


@pytest.mark.parametrize("dissolve", [False, True])
def test_cells_keep_a_corner_that_lies_beyond_the_sites(dissolve):
    triangle = shapely.Polygon([(0, 0), (1000, 0), (500, 300)])
    cells = vorofit.cells(vorofit.fit(triangle), dissolve=dissolve)
    assert area(cells[cells["index_source"].notna()]) == pytest.approx(triangle.area)


@pytest.mark.parametrize(("crs", "xy"), [("auto", (17, 66)), (4326, (590000, 7320000))])
def test_points_that_cannot_be_in_the_sites_crs_are_refused(crs, xy):
    sites = vorofit.fit(NORTH, to_crs=crs, tolerance="1km", metric="plane")
    with pytest.raises(vorofit.InputError, match="set_crs"), pytest.warns(vorofit.Notice):
        vorofit.locate(sites, GeoDataFrame(geometry=[shapely.Point(xy)]))
