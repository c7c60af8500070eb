"""MODFLOW 6 on meshes of a square kilometre, against exact solutions.

The cells on the outer border are held at the exact heads, and the error is that of the others,
over their own range of heads.
With `whole` the range is that of all cells, a well's own included.
"""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from steady import error_of, read_mesh, solve, solve_after_flopy

CENTRE = np.array([512_345.6, 4_212_345.6])
SQUARE = shapely.box(-500, -500, 500, 500)
SIZE = 22


def write(path, shapes, **columns):
    placed = shapely.transform(shapes, lambda xy: xy + CENTRE)
    gpd.GeoDataFrame(columns, geometry=list(placed), crs=32610).to_file(path)


@pytest.fixture
def judge(shell):
    def run(
        zone, k, exact, limit, flags=f"--size {SIZE}", rate=0, beyond=0, whole=False, most=3000
    ):
        """The zone has the conductivity k, and the rest of the square 1."""
        write("zones.gpkg", [SQUARE & zone, SQUARE - zone], k=[k, 1])
        shell(f"vorofit mesh -q mesh.gpkg zones.gpkg --disv grid.disv {flags}")
        cells, rim = read_mesh()
        assert 2200 < len(cells) < most
        x, y = (cells[["site_x", "site_y"]].to_numpy() - CENTRE).T
        truth = exact(x, y)
        rates = dict.fromkeys(cells["point_fid"].dropna().index, rate)
        heads = solve(cells["k"], {cell: truth[cell] for cell in rim}, rates)[0]
        judged = np.hypot(x, y) >= beyond
        judged[rim] = False
        error = error_of(heads[judged], truth[judged])
        error *= np.ptp(truth[judged]) / np.ptp(heads) if whole else 1
        print(f"{len(cells)} cells: {error:.2g}")
        assert error <= limit
        assert error_of(solve_after_flopy()[0], heads) < 1e-6

    return run


def strip(degrees, low, high):
    """The ground whose distance to the left of a line through the centre is within these."""
    return shapely.affinity.rotate(shapely.box(-1e4, low, 1e4, high), degrees, origin=(0, 0))


def refracted(degrees, low, high, k):
    """Heads for a uniform flow across such a strip, and a uniform gradient along it."""

    def exact(x, y):
        turned = (x + 1j * y) * np.exp(-1j * np.radians(degrees))
        across = turned.imag + (np.clip(turned.imag, low, high) - low) * (1 / k - 1)
        return 0.01 * across + 0.004 * turned.real

    return exact


def test_two_zones_that_meet_at_30_degrees(judge):
    judge(strip(30, 0, 1e4), 100, refracted(30, 0, 1e4, 100), 1e-8)


@pytest.mark.parametrize(("thickness", "most"), [(0.4 * SIZE, 3000), (SIZE / 40, 3500)])
def test_a_slanted_wall_thinner_than_a_cell(judge, thickness, most):
    wall = (65, -thickness / 2, thickness / 2)
    judge(strip(*wall), 0.001, refracted(*wall, 0.001), 1e-8, most=most)


def test_a_circular_zone(judge):
    radius, k = 200, 100

    def exact(x, y):
        return 0.01 * x * (1 + (1 - k) / (1 + k) * radius**2 / np.maximum(x**2 + y**2, radius**2))

    circle = shapely.Point(0, 0).buffer(radius, quad_segs=32)
    judge(circle, k, exact, 1.5e-4, f"--size {SIZE} --border-size 15")


@pytest.mark.parametrize(("point_size", "whole"), [(11, False), (5.5, True), (2, True)])
def test_a_pumped_well_against_thiem(judge, point_size, whole):
    write("well.gpkg", [shapely.Point(0, 0)])
    rate, flags = -10, f"--size {SIZE} --keep-points well.gpkg --point-size {point_size}"

    def exact(x, y):
        return -rate / (2 * np.pi) * np.log(np.maximum(np.hypot(x, y), 1e-3))

    judge(shapely.Polygon(), 1, exact, 2.5e-4, flags, rate, beyond=30, whole=whole)
