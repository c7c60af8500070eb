"""From a frame of zones to a mesh: its layers as frames, and its grid as FloPy takes it."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ._columns import POINT, SOURCE, Column, attributes, frame_of, pick, renamed
from ._errors import InputError
from ._following import Follower, target_crs
from ._frames import Geometries, as_frame
from ._grid import write_grid
from ._inputs import Inputs, Lines
from ._library import Array, address, copy_out, lib, names_from, pairs_at, read_report
from ._modflow import Grid, Packages
from ._more_layers import MoreLayers, sizes_in
from ._options import Job, OptionValue, check_keywords, takes_options
from ._progress import Progress
from ._rasters import Surfaces
from ._run import Run, owned

FIGURES = names_from(lib.vorofit_mesh_figure_name)


def owners_of(offsets: Array) -> Array:
    """For each item, the number of the run of items that it is in."""
    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))


@dataclass(frozen=True, eq=False, repr=False)
class Mesh(Packages):
    """A verified mesh. Cells count from 0, as in FloPy, and their number is the index of `cells`.

    Attributes
    ----------
    cells : GeoDataFrame
        The polygons, with their zone, kept point, site, figures of quality, levels and samples.
    sites : GeoDataFrame
        Each cell's site, with its zone and kept point.
    faces : GeoDataFrame
        The faces on a line or on the outer border: `cell` on the left, `other` on the right.
    reaches : GeoDataFrame
        The parts of rivers that lie in one `cell` each, upstream first, with `to_reach`.
    points : GeoDataFrame
        Every point of keep_points, with its `cell`, its `distance` from the site and its columns.
    report : dict
        Counts, settings, times and the percentiles of the cells' figures.
    """

    sites: GeoDataFrame
    report: dict[str, Any]

    def __repr__(self) -> str:
        counts = f"{len(self.cells):,} cells, {len(self.faces):,} faces"
        return f"<vorofit.Mesh: {counts}, {len(self.reaches):,} reaches>"

    def to_grid(self, path: str | os.PathLike[str]) -> None:
        """Write the cells with all their columns: as UGRID to .nc, or as VTK's prisms to .vtu.

        A file that exists is replaced. `cell_no` is added, which counts from 1.
        """
        write_grid(path, self.cells, self._centres, self._levels)


@dataclass(frozen=True)
class Layer:
    """The columns and geometries of a layer, before the zones' attributes join them."""

    columns: list[Column]
    geometries: Array


def line_column(name: str, lines: Lines | None, rows: Array) -> Column:
    index = pd.RangeIndex(0) if lines is None else lines.index().to_flat_index()
    return name, pick(index, rows)


def read_cells(mesh: ctypes.c_void_p, vertices: Array, sites: Array) -> Layer:
    count = len(sites)
    offsets = copy_out(lib.vorofit_mesh_offsets(mesh), np.int32, count + 1)
    corners = copy_out(lib.vorofit_mesh_corners(mesh), np.int32, offsets[-1])
    columns: list[Column] = [("site_x", sites[:, 0].copy()), ("site_y", sites[:, 1].copy())]
    for name in FIGURES:
        values = copy_out(lib.vorofit_mesh_cell_figures(mesh, name.encode()), np.float64, count)
        columns.append(("cell_area" if name == "area" else name, values))  # .area is GeoPandas'
    for i, name in enumerate(names_from(lambda i: lib.vorofit_mesh_field_name(mesh, i))):
        values = copy_out(lib.vorofit_mesh_field(mesh, i), np.float64, count)
        columns.append((name, pd.array(values - 1, "Int64") if name == "top_layer" else values))
    rings = shapely.linearrings(vertices[corners], indices=owners_of(offsets))
    return Layer(columns, shapely.polygons(rings))


def read_faces(mesh: ctypes.c_void_p, vertices: Array, lines: Lines | None) -> Layer:
    count = lib.vorofit_mesh_face_count(mesh)
    cells = pairs_at(lib.vorofit_mesh_face_cells(mesh), np.int32, count).astype(np.int64)
    ends = pairs_at(lib.vorofit_mesh_face_vertices(mesh), np.int32, count)
    columns = [
        ("cell", cells[:, 0]),
        ("other", pd.arrays.IntegerArray(cells[:, 1], cells[:, 1] < 0)),
        line_column(
            "index_line", lines, copy_out(lib.vorofit_mesh_face_lines(mesh), np.int32, count)
        ),
    ]
    return Layer(columns, shapely.linestrings(vertices[ends]))


def read_reaches(mesh: ctypes.c_void_p, rivers: Lines | None) -> Layer:
    count = lib.vorofit_mesh_reach_count(mesh)
    rows = copy_out(lib.vorofit_mesh_reach_rivers(mesh), np.int32, count)
    to = copy_out(lib.vorofit_mesh_reach_receivers(mesh), np.int32, count).astype(np.int64)
    columns = [
        line_column("index_river", rivers, rows),
        ("reach", pd.Series(rows).groupby(rows).cumcount().to_numpy()),
        ("cell", copy_out(lib.vorofit_mesh_reach_cells(mesh), np.int32, count).astype(np.int64)),
        ("reach_id", np.arange(count)),
        ("to_reach", pd.arrays.IntegerArray(to, to < 0)),
    ]
    if beds := lib.vorofit_mesh_reach_beds(mesh):
        columns.append(("bed", copy_out(beds, np.float64, count)))
        columns.append(("slope", copy_out(lib.vorofit_mesh_reach_slopes(mesh), np.float64, count)))
    if count == 0:
        return Layer(columns, np.empty(0, object))
    offsets = copy_out(lib.vorofit_mesh_reach_offsets(mesh), np.int32, count + 1)
    points = pairs_at(lib.vorofit_mesh_reach_points(mesh), np.float64, offsets[-1])
    return Layer(columns, shapely.linestrings(points, indices=owners_of(offsets)))


def read_points(run: Run, inputs: Inputs, mesh: ctypes.c_void_p) -> GeoDataFrame:
    given, xy, crs = inputs.points, inputs.point_xy, inputs.source.crs
    if given is None or xy is None:
        given, xy = as_frame([], "keep_points"), np.empty((0, 2))
    rows = np.arange(len(given))
    cells = copy_out(lib.vorofit_mesh_point_cells(mesh), np.int32, len(rows)).astype(np.int64)
    columns = [
        *POINT.columns(given, rows),
        ("cell", pd.arrays.IntegerArray(cells, cells < 0)),
        ("distance", copy_out(lib.vorofit_mesh_point_distances(mesh), np.float64, len(rows))),
    ]
    taken = {"geometry", *(name for name, _ in columns)}
    columns += renamed(attributes(given, rows), taken, "keep_points", run.notices.append)
    places = shapely.points(xy)
    places[np.isnan(xy[:, 0])] = None
    return frame_of(columns, places, crs)


def drawn_columns(lines: Lines | None, rows: Array) -> pd.DataFrame:
    """The columns of these rows of lines."""
    if lines is None:
        return pd.DataFrame(index=range(len(rows)))
    tables = [frame.loc[:, ~frame.columns.duplicated()] for frame in lines.frames]
    numbers = [pd.DataFrame(table).drop(columns=table.geometry.name) for table in tables]
    return pd.concat(numbers, ignore_index=True).reindex(rows)


def read_mesh(
    run: Run, inputs: Inputs, more: MoreLayers, made: ctypes.c_void_p, level_count: int
) -> Mesh:
    zones, count = inputs.source, lib.vorofit_mesh_cell_count(made)
    vertex_count = lib.vorofit_mesh_vertex_count(made)
    vertices = pairs_at(lib.vorofit_mesh_vertices(made), np.float64, vertex_count)
    xy = pairs_at(lib.vorofit_mesh_sites(made), np.float64, count)
    zone_rows = copy_out(lib.vorofit_mesh_zones(made), np.int32, count)
    point_rows = copy_out(lib.vorofit_mesh_points(made), np.int32, count)

    def links() -> list[Column]:
        to_points = () if inputs.points is None else POINT.columns(inputs.points, point_rows)
        return [*SOURCE.columns(zones, zone_rows), *to_points]

    cells = read_cells(made, vertices, xy)
    columns = [*links(), *cells.columns, *more.links(made)]
    taken = {"geometry", *(name for name, _ in columns)}
    columns += renamed(attributes(zones, zone_rows), taken, "zones", run.notices.append)
    more.add_attributes(run, made, columns)
    faces, reaches = read_faces(made, vertices, inputs.lines), read_reaches(made, inputs.rivers)
    report = read_report(lib.vorofit_mesh_result(made))
    levels = [
        copy_out(lib.vorofit_mesh_field(made, i), np.float64, count) for i in range(level_count)
    ]
    domain = np.empty((max(level_count - 1, 1), count), np.int32)
    lib.vorofit_mesh_domains(made, address(domain))
    face_lines = copy_out(lib.vorofit_mesh_face_lines(made), np.int32, len(faces.geometries))
    reach_count = len(reaches.geometries)
    reach_rivers = copy_out(lib.vorofit_mesh_reach_rivers(made), np.int32, reach_count)
    return Mesh(
        cells=frame_of(columns, cells.geometries, zones.crs),
        sites=frame_of(links(), shapely.points(xy), zones.crs),
        faces=frame_of(faces.columns, faces.geometries, zones.crs),
        reaches=frame_of(reaches.columns, reaches.geometries, zones.crs),
        points=read_points(run, inputs, made),
        report=report,
        _centres=xy,
        _grid=Grid.from_c(run, made),
        _levels=np.array(levels) if levels else None,
        _domain=domain,
        _reach_lengths=copy_out(lib.vorofit_mesh_reach_lengths(made), np.float64, reach_count),
        _drawn={
            "faces": drawn_columns(inputs.lines, face_lines),
            "reaches": drawn_columns(inputs.rivers, reach_rivers),
        },
    )


def own_sizes(inputs: Inputs, more: MoreLayers, column: Hashable | None) -> dict[int, Array]:
    """By vorofit_mesh_input."""
    if column is None:
        return {}
    layers = [
        [inputs.source],
        inputs.lines.frames if inputs.lines else [],
        inputs.rivers.frames if inputs.rivers else [],
        [] if inputs.points is None else [inputs.points],
    ]
    if not any(
        column in frame.columns
        for frames in (*layers, more.overlays, more.refining)
        for frame in frames
    ):
        raise InputError(f"size_field: none of the frames has a column {column!r}")
    return {
        which: np.concatenate([sizes_in(frame, column) for frame in frames])
        for which, frames in enumerate(layers)
        if frames
    }


@takes_options(Job.MESH)
def mesh(
    zones: Geometries,
    *,
    lines: Geometries | None = None,
    rivers: Geometries | None = None,
    keep_points: Geometries | None = None,
    overlay: Geometries | None = None,
    refine: Geometries | None = None,
    size_field: Hashable | None = None,
    top: Any = None,
    bottoms: Any = None,
    sample: Mapping[str, Any] | None = None,
    to_crs: object = None,
    progress: Progress = None,
    **options: OptionValue,
) -> Mesh:
    """Make well-shaped Voronoi cells that follow every border of the zones, and verify them.

    Parameters
    ----------
    zones : GeoDataFrame, GeoSeries or Shapely geometries
        Polygons in a projected CRS, or in none. The keyword `size` or `cells` is needed.
    lines : the same, or a list of frames, optional
        Lines that no cell crosses, such as faults.
    rivers : the same, or a list of frames, optional
        Lines that sites stand along.
    keep_points : the same, or a list of frames, optional
        Points that get a cell of their size, such as wells, and are its site where there is room.
    overlay : the same, or a list of frames, optional
        More polygons whose borders lie on faces, such as pits. The cells get their columns, and
        their index as index_overlay, index_overlay2 and so on.
    refine : the same, or a list of frames, optional
        Polygons, lines or points that set the size, which is `refine_size`, and make no border.
    size_field : column name, optional
        A column that gives a row its own size, in the zones' units, in each frame that has it.
    top, bottoms : a level and a list of levels, optional
        The top of a model, and the bottom of each layer. A level is a number, a column of zones, a
        raster, or a depth below the top: "top-20", "top-COLUMN" or (raster, "depth").
    sample : dict, optional
        For each new column of the cells, the raster whose mean it takes, or a pair of one and
        "min", "max" or "mode". A raster is rasterio's open dataset or band, rioxarray's array, or a
        `Raster`.
    to_crs, progress : optional
        As in `fit`.

    Returns
    -------
    Mesh
        Its layers as GeoDataFrames, and `disv()` and its like for FloPy's packages.
    """
    check_keywords("mesh", Job.MESH, options)
    zones = as_frame(zones, "zones")
    crs = target_crs(zones, to_crs, "zones")
    if crs is not None and crs.is_geographic:
        raise InputError(
            "zones is in longitude and latitude, where cells would have no true shape; project it, "
            "for example with to_crs='auto'"
        )
    inputs = Inputs(zones, Follower(crs, options), keep_points, lines, rivers=rivers)
    more = MoreLayers(inputs, overlay, refine, size_field)
    sizes, run = own_sizes(inputs, more, size_field), inputs.run()
    surfaces = Surfaces(zones, crs, top, bottoms, sample)

    def work() -> Mesh:
        with inputs.extras() as extras, owned(lib.vorofit_mesh_destroy) as made:
            for which, values in sizes.items():
                lib.vorofit_extras_set_sizes(extras, which, address(values))
            more.add_to(extras)
            run.call(lib.vorofit_mesh_create, inputs.shapes.as_c(), extras, run.options, made)
            surfaces.add_to(run, made)
            return read_mesh(run, inputs, more, made, len(surfaces.levels))

    return run.perform(work, progress)
