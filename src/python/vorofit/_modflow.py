"""A mesh as the keywords of FloPy's packages. Nothing here imports FloPy."""

from __future__ import annotations

import ctypes
import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Union

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from ._errors import ArgumentError, InputError, notify
from ._frames import unit_of
from ._library import Array, copy_out, lib, pairs_at
from ._run import Run, owned

# One number, the name of a column, or a number for each row.
Values = Union[float, str, Sequence[float], Array, pd.Series]
Keywords = dict[str, Any]

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400, "years": 31557600}


@dataclass(frozen=True)
class Grid:
    """A copy of a vorofit_disv's arrays, and the notices about it."""

    origin: Array
    vertices: Array
    offsets: Array
    corners: Array
    release_points: Array
    notices: list[str]

    @classmethod
    def from_c(cls, run: Run, mesh: ctypes.c_void_p) -> Grid:
        earlier = len(run.notices)
        with owned(lib.vorofit_disv_destroy) as grid:
            run.call(lib.vorofit_disv_create, mesh, run.options, grid)
            notices, run.notices = run.notices[earlier:], run.notices[:earlier]
            count = lib.vorofit_mesh_cell_count(mesh)
            vertex_count = lib.vorofit_disv_vertex_count(grid)
            offsets = copy_out(lib.vorofit_disv_offsets(grid), np.int32, count + 1)
            return cls(
                origin=copy_out(lib.vorofit_disv_origin(grid), np.float64, 2),
                vertices=pairs_at(lib.vorofit_disv_vertices(grid), np.float64, vertex_count),
                offsets=offsets,
                corners=copy_out(lib.vorofit_disv_corners(grid), np.int32, offsets[-1]),
                release_points=pairs_at(lib.vorofit_disv_release_points(grid), np.float64, count),
                notices=notices,
            )


def rows_of(layers: Array, cells: Array, *columns: Any) -> list[list[Any]]:
    ids = zip(layers.tolist(), cells.tolist(), strict=True)
    lists = [np.broadcast_to(column, cells.shape).tolist() for column in columns]
    return [list(row) for row in zip(ids, *lists, strict=True)]


@dataclass(frozen=True, eq=False, repr=False)
class Packages:
    """The part of a Mesh that a model is built from."""

    cells: GeoDataFrame
    faces: GeoDataFrame
    reaches: GeoDataFrame
    points: GeoDataFrame
    _centres: Array
    _grid: Grid
    _levels: Array | None  # the top and each bottom, by cell
    _domain: Array  # IDOMAIN, by layer and cell
    _reach_lengths: Array
    _drawn: dict[str, pd.DataFrame]  # for each face and reach, the columns of its line or river

    def _values(self, layer: str, given: Values, what: str, rows: Array | None = None) -> Array:
        """For these rows of a layer, or all. A column may be the layer's, that of the line or river
        of each row, or that of its cell."""
        frame = getattr(self, layer)
        rows = np.arange(len(frame)) if rows is None else rows
        if isinstance(given, str):
            tables = [frame, self._drawn.get(layer, frame)]
            column = next((table[given].iloc[rows] for table in tables if given in table), None)
            if column is None and given not in self.cells:
                raise InputError(f"{what}: neither {layer} nor their cells have a column {given!r}")
            given = self.cells[given].iloc[frame["cell"].iloc[rows]] if column is None else column
        elif np.ndim(given) > 0 and np.shape(given) == (len(frame),):
            given = pd.Series(given).iloc[rows]
        elif np.ndim(given) == 0:
            given = np.full(len(rows), given)
        if np.shape(given) != rows.shape:
            raise InputError(f"{what} needs one number, or one for each of {len(frame)} {layer}")
        values = pd.to_numeric(pd.Series(given), errors="coerce")
        numbers = values.to_numpy(np.float64, na_value=np.nan)
        if not np.isfinite(numbers).all():
            row = rows[~np.isfinite(numbers)][0]
            raise InputError(f"{what} has no number for the row {row} of {layer}")
        return numbers

    def _heights(self, call: str) -> Array:
        if self._levels is None:
            raise ArgumentError(f"{call}() needs a mesh that was given top and bottoms")
        return self._levels

    def _active(self, layers: int | Iterable[int] | None) -> Array:
        """By layer and cell: whether it is in the model, and among these layers."""
        count = len(self._domain)
        if not isinstance(layers, Iterable):
            layers = range(count) if layers is None else [layers]
        chosen = np.array(list(layers))
        if self._levels is None:  # the caller has made the layers
            count = int(chosen.max(initial=0)) + 1
        if not np.isin(chosen, np.arange(count)).all():
            raise ArgumentError(f"the layers count from 0 to {count - 1}, so not {layers}")
        return (self._domain > 0) & np.isin(np.arange(count), chosen)[:, None]

    def disv(self) -> Keywords:
        """The keywords of ModflowGwfdisv and ModflowPrtdisv.

        They are ncpl, nvert, vertices, cell2d, xorigin and yorigin. Coordinates count from that
        origin, so that the nine digits which FloPy writes keep the cells' shapes. Levels add
        nlay, top, botm, idomain, length_units and crs.
        """
        grid = self._grid
        for notice in grid.notices:
            notify(notice)
        corners, centres = grid.corners.tolist(), (self._centres - grid.origin).tolist()
        rings = [corners[start:end] for start, end in itertools.pairwise(grid.offsets.tolist())]
        keywords = {
            "ncpl": len(rings),
            "nvert": len(grid.vertices),
            "vertices": [[i, x, y] for i, (x, y) in enumerate(grid.vertices.tolist())],
            "cell2d": [[i, *centres[i], len(ring), *ring] for i, ring in enumerate(rings)],
            "xorigin": float(grid.origin[0]),
            "yorigin": float(grid.origin[1]),
        }
        if self._levels is None:
            return keywords
        code = self.cells.crs and self.cells.crs.to_authority(min_confidence=90)
        units = lib.vorofit_disv_length_units(self._metres())
        return keywords | {
            "nlay": len(self._domain),
            "top": self._levels[0].copy(),
            "botm": self._levels[1:].copy(),
            "idomain": self._domain.copy(),
            "length_units": units and units.decode(),
            "crs": ":".join(code) if code else None,
        }

    def _metres(self) -> float:
        return (unit_of(self.cells.crs) or ("", 0.0))[1]

    def rcha(self, recharge: Values) -> Keywords:
        """The keywords of ModflowGwfrcha: each cell's recharge goes to its top layer.

        Here and in the other calls, a value is a number, one for each row of the layer, or the name
        of a column: of that layer, of a row's line or river, or of its cell.
        """
        top_layers = (self._domain > 0).argmax(axis=0)
        return {"irch": top_layers, "recharge": self._values("cells", recharge, "recharge")}

    def _streambeds(self, call: str, thickness: Values) -> tuple[Array, Array, Array, Array]:
        """Each reach's layer and cell, and its bed's top and thickness. The layer is the cell's top
        one, unless the bed reaches through that, which MODFLOW would refuse."""
        cells, bottoms = self.reaches["cell"].to_numpy(), self._heights(call)[1:]
        bed = self._values("reaches", "bed", "bed")
        thickness = self._values("reaches", thickness, "thickness")
        # The margin is for the nine digits that FloPy writes.
        holds = (self._domain[:, cells] > 0) & (
            bottoms[:, cells] < bed - thickness - 1e-7 * np.abs(bed)
        )
        if not holds.any(axis=0).all():
            reach = holds.any(axis=0).argmin()
            raise InputError(
                f"the bed of reach {reach}, of the river {self.reaches['index_river'][reach]}, "
                "reaches below the lowest layer; lower the last of the bottoms"
            )
        return holds.argmax(axis=0), cells, bed, thickness

    def _conductance(self, conductivity: Values, width: Values, thickness: Array) -> Array:
        area = self._values("reaches", width, "width") * self._reach_lengths
        return self._values("reaches", conductivity, "conductivity") * area / thickness

    def riv(
        self, *, conductivity: Values, width: Values, depth: Values, thickness: Values
    ) -> Keywords:
        """The keywords of ModflowGwfriv. `depth` is the water's; the rest are the bed's."""
        layers, cells, bed, thickness = self._streambeds("riv", thickness)
        stage = bed + self._values("reaches", depth, "depth")
        conductance = self._conductance(conductivity, width, thickness)
        return {"stress_period_data": rows_of(layers, cells, stage, conductance, bed - thickness)}

    def drn(self, *, conductivity: Values, width: Values, thickness: Values) -> Keywords:
        """The keywords of ModflowGwfdrn, with a drain at each reach's bed."""
        layers, cells, bed, thickness = self._streambeds("drn", thickness)
        conductance = self._conductance(conductivity, width, thickness)
        return {"stress_period_data": rows_of(layers, cells, bed, conductance)}

    def sfr(
        self,
        *,
        conductivity: Values,
        width: Values,
        thickness: Values,
        roughness: Values,
        time_units: str = "days",
    ) -> Keywords:
        """The keywords of ModflowGwfsfr. `roughness` is Manning's n, which is in metres and seconds
        whatever the model's `time_units` are."""
        if time_units.lower() not in SECONDS:
            raise ArgumentError(f"time_units is one of {', '.join(SECONDS)}, not {time_units!r}")
        layers, cells, bed, thickness = self._streambeds("sfr", thickness)
        links = [[reach] for reach in range(len(cells))]
        for reach, to_reach in self.reaches["to_reach"].dropna().items():
            links[reach].append(-int(to_reach))  # never 0, since upstream comes first
            links[to_reach].append(reach)
        columns = [
            self._reach_lengths,
            self._values("reaches", width, "width"),
            self._values("reaches", "slope", "slope"),
            bed,
            thickness,
            self._values("reaches", conductivity, "conductivity"),
            self._values("reaches", roughness, "roughness"),
            [len(row) - 1 for row in links],
        ]
        rows = rows_of(layers, cells, *columns, 1.0, 0)
        return {
            "nreaches": len(rows),
            "packagedata": [[reach, *row] for reach, row in enumerate(rows)],
            "connectiondata": links,
            "length_conversion": 1 / (self._metres() or 1),
            "time_conversion": float(SECONDS[time_units.lower()]),
        }

    def _chosen_faces(self, are_fit: pd.Series, where: Any) -> Array:
        if isinstance(where, shapely.Geometry):
            where = shapely.intersects(shapely.centroid(np.asarray(self.faces.geometry)), where)
        if where is not None and np.shape(where) != (len(self.faces),):
            raise InputError(
                f"where is a polygon, or a boolean for each of {len(self.faces)} faces"
            )
        is_chosen = (
            True if where is None else pd.array(where, "boolean").to_numpy(bool, False, False)
        )
        return np.flatnonzero(are_fit.to_numpy() & is_chosen)

    def hfb(
        self,
        *,
        conductivity: Values,
        thickness: Values,
        layers: int | Iterable[int] | None = None,
        where: Any = None,
    ) -> Keywords:
        """The keywords of ModflowGwfhfb, with a barrier of that `thickness` on the faces of lines.

        Where lines share a face, their barriers stand one behind the other. `layers` and `where`
        choose among them: the latter is a polygon, or a boolean for each row of `faces`.
        """
        faces, active = self.faces, self._active(layers)
        rows = self._chosen_faces(faces["index_line"].notna() & faces["other"].notna(), where)
        with np.errstate(divide="ignore"):
            resistance = self._values("faces", thickness, "thickness", rows) / self._values(
                "faces", conductivity, "conductivity", rows
            )
            sides = np.sort(faces[["cell", "other"]].iloc[rows].to_numpy(np.int64))
            pairs, pair_of = np.unique(sides, axis=0, return_inverse=True)
            leakance = 1 / np.bincount(pair_of.ravel(), resistance)
        one, other = pairs.T
        layer, i = np.nonzero(active[:, one] & active[:, other])
        ids = zip(layer.tolist(), one[i].tolist(), strict=True)
        others = rows_of(layer, other[i], leakance[i])
        return {"stress_period_data": [[id, *row] for id, row in zip(ids, others, strict=True)]}

    def _outer(
        self, head: Values, layers: int | Iterable[int] | None, where: Any
    ) -> tuple[Array, Array, Array, Array]:
        """The outer faces' rows, cells and heads, and by layer whether each is under water."""
        rows = self._chosen_faces(self.faces["other"].isna(), where)
        rows = rows[~self.faces.geometry.iloc[rows].to_wkb().duplicated()]  # along several lines
        cells, heads = (
            self.faces["cell"].to_numpy()[rows],
            self._values("faces", head, "head", rows),
        )
        is_wet = self._active(layers)[:, cells]
        if self._levels is not None:  # MODFLOW refuses a head below a convertible cell's bottom
            is_wet &= self._levels[1:, cells] < heads - 1e-7 * np.abs(heads)
        return rows, cells, heads, is_wet

    def chd(
        self, *, head: Values, layers: int | Iterable[int] | None = None, where: Any = None
    ) -> Keywords:
        """The keywords of ModflowGwfchd, for the cells on the outer border, in each layer that lies
        under the head. A cell takes the head of its longest face. The rest is as in `hfb`."""
        rows, cells, heads, is_wet = self._outer(head, layers, where)
        by_length = np.argsort(-self.faces.length.to_numpy()[rows], kind="stable")
        longest = by_length[np.unique(cells[by_length], return_index=True)[1]]
        layer, i = np.nonzero(is_wet[:, longest])
        return {"stress_period_data": rows_of(layer, cells[longest[i]], heads[longest[i]])}

    def ghb(
        self,
        *,
        head: Values,
        conductivity: Values,
        distance: Values = 0,
        layers: int | Iterable[int] | None = None,
        where: Any = None,
    ) -> Keywords:
        """The keywords of ModflowGwfghb, for a head that stands `distance` beyond the outer faces.
        Water comes through all of a layer's thickness. The rest is as in `chd`."""
        thickness = -np.diff(self._heights("ghb"), axis=0)
        rows, cells, heads, is_wet = self._outer(head, layers, where)
        ends = shapely.get_coordinates(np.asarray(self.faces.geometry)[rows])
        along, to_site = ends[1::2] - ends[::2], self._centres[cells] - ends[::2]
        length = np.hypot(*along.T)
        path = np.abs(along[:, 0] * to_site[:, 1] - along[:, 1] * to_site[:, 0]) / length
        path += self._values("faces", distance, "distance", rows)
        per_height = self._values("faces", conductivity, "conductivity", rows) * length / path
        layer, i = np.nonzero(is_wet)
        conductance = per_height[i] * thickness[layer, cells[i]]
        return {"stress_period_data": rows_of(layer, cells[i], heads[i], conductance)}

    def wel(self, *, rate: Values, screen: tuple[Values, Values] | None = None) -> Keywords:
        """The keywords of ModflowGwfwel, with a well at each kept point. A `rate` below 0 pumps.

        It is in the cell's top layer, unless `screen` gives the depths of the screen's top and
        bottom. The layers then share the rate by the length of screen in each.
        """
        rows = np.flatnonzero(self.points["cell"].notna())
        if len(rows) < len(self.points):
            notify(f"wel() leaves out {len(self.points) - len(rows)} points outside the mesh")
        cells = self.points["cell"].iloc[rows].to_numpy(np.int64)
        rates, active = self._values("points", rate, "rate", rows), self._domain[:, cells] > 0
        shares = (active & (active.cumsum(axis=0) == 1)).astype(float)
        if screen is not None:
            depths = self._heights("wel")[0, cells] - self._heights("wel")[:, cells]
            upper, lower = (self._values("points", end, "screen", rows) for end in screen)
            shares = np.diff(np.clip(depths, upper, np.maximum(upper, lower)), axis=0)
        if not (total := shares.sum(axis=0)).all():
            raise InputError(f"the well in the row {rows[total.argmin()]} of points is in no layer")
        i, layer = np.nonzero(shares.T)
        own = rates[i] * (shares[layer, i] / total[i])
        return {"stress_period_data": rows_of(layer, cells[i], own)}

    def prp(self, cells: Any = None, *, layers: int | Iterable[int] | None = None) -> Keywords:
        """The keywords of ModflowPrtprp, with a particle beside the middle of each of these cells,
        or of all: PRT stops at one on the very centre. It starts half way up the water in the
        cell's top layer, or in each of `layers`.

        With extend_tracking, give stop_at_weak_sink too, or one may circle for ever under a stream.
        """
        chosen = np.arange(len(self.cells))
        if cells is not None:
            cells = cells.dropna() if isinstance(cells, pd.Series) else cells
            chosen = chosen[
                np.array(cells.tolist() if hasattr(cells, "tolist") else cells, ndmin=1)
            ]
        active = self._active(layers)[:, chosen]
        i, layer = np.nonzero(
            (active & (active.cumsum(axis=0) == 1) if layers is None else active).T
        )
        rows = rows_of(layer, chosen[i], *self._grid.release_points[chosen[i]].T, 0.5)
        return {
            "nreleasepts": len(rows),
            "packagedata": [[number, *row] for number, row in enumerate(rows)],
            "local_z": True,
        }
