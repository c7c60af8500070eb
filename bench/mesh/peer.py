"""FloPy's Voronoi grid for a layer of zones, made as FloPy's own examples make it.

Triangle fills the outline, with nodes along the rivers and at the wells, and VoronoiGrid takes
its dual. A cell belongs to the zone that holds its site. FloPy takes one outline, so islands are
left out.
"""

from __future__ import annotations

import os
import tempfile
from dataclasses import dataclass

import geopandas
import numpy as np
import shapely
from flopy.utils.triangle import Triangle
from flopy.utils.voronoi import VoronoiGrid

ANGLE = 30
CELLS_PER_LARGEST_TRIANGLE = 0.8  # a first guess
NEAR_ENOUGH = 0.02


def processor_seconds() -> float:
    """Of this process, and of Triangle once it has ended."""
    return sum(os.times()[:4])


@dataclass
class Peer:
    zones: geopandas.GeoDataFrame  # indexed by FID
    nodes: np.ndarray | None = None
    maximum_area: float = 0

    def __post_init__(self) -> None:
        largest = max(shapely.get_parts(self.zones.make_valid().union_all()), key=shapely.area)
        self.outline = shapely.Polygon(largest.exterior)
        if self.nodes is not None:
            self.nodes = self.nodes[shapely.contains_xy(self.outline.buffer(-1), *self.nodes.T)]

    def triangulate(self, folder: str) -> Triangle:
        triangle = Triangle(folder, maximum_area=self.maximum_area, angle=ANGLE, nodes=self.nodes)
        triangle.add_polygon(self.outline)
        triangle.build()
        return triangle

    def aim_at(self, cells: int) -> None:
        """Sets the largest triangle so that the grid has about this many cells."""
        self.maximum_area = CELLS_PER_LARGEST_TRIANGLE * self.outline.area / cells
        for _ in range(6):
            with tempfile.TemporaryDirectory() as folder:
                excess = self.triangulate(folder).nvert / cells
            if abs(excess - 1) < NEAR_ENOUGH:
                return
            self.maximum_area *= excess

    def timed_grid(self) -> tuple[VoronoiGrid, float]:
        with tempfile.TemporaryDirectory() as folder:
            start = processor_seconds()
            grid = VoronoiGrid(self.triangulate(folder))
            return grid, processor_seconds() - start

    def cells(self) -> geopandas.GeoDataFrame:
        """With the fields that vorofit's cells have."""
        grid, _ = self.timed_grid()
        rings = [shapely.Polygon(grid.verts[ring]) for ring in grid.iverts]
        tree = shapely.STRtree(self.zones.geometry)
        _, zone = tree.query_nearest(shapely.points(grid.points), all_matches=False)
        x, y = grid.points.T
        return geopandas.GeoDataFrame(
            {"site_x": x, "site_y": y, "src_fid": self.zones.index[zone]},
            geometry=shapely.remove_repeated_points(rings),
            crs=self.zones.crs,
        )


def refining_nodes(
    rivers: geopandas.GeoSeries, river_size: float, wells: geopandas.GeoSeries, well_size: float
) -> np.ndarray:
    """Each well with a ring of six, and nodes along the rivers that keep clear of all others."""
    ring = well_size * np.exp(1j * np.pi / 3 * np.arange(6))
    offsets = np.column_stack([[0, *ring.real], [0, *ring.imag]])
    nodes = (shapely.get_coordinates(wells)[:, None] + offsets).reshape(-1, 2)
    for river in rivers:
        along = shapely.line_interpolate_point(river, np.arange(0, river.length, river_size))
        for node in shapely.get_coordinates(along):
            if np.hypot(*(nodes - node).T).min() > river_size / 2:
                nodes = np.vstack([nodes, node])
    return nodes


def misplaced(cells: geopandas.GeoDataFrame, zones: geopandas.GeoDataFrame) -> geopandas.GeoSeries:
    """The part of each cell that lies outside its own zone."""
    own = zones.make_valid()[cells["src_fid"]].to_numpy()
    shapes = cells.make_valid().to_numpy()
    shapely.prepare(own)
    crosses = ~shapely.covers(own, shapes)
    return geopandas.GeoSeries(shapely.difference(shapes[crosses], own[crosses]), crs=cells.crs)
