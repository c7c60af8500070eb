"""Moving a source's chunks into `to_crs`. They must all follow their edges equally closely, or two
would give a border that they share different vertices."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from .._errors import ArgumentError, InputError
from .._following import SOURCE_LAYER, Follower, is_auto, refuse_long_edges
from .._frames import unit_of
from .._library import Array
from .._options import OptionValue
from .._run import Followed
from .._shapes import Shapes
from ._source import Source


class SteadyFollower(Follower):
    """Follows within a limit that is settled already, in metres, and keeps what would settle it."""

    def __init__(self, crs: CRS, settled: float) -> None:
        super().__init__(crs, {})
        self.settled, self.bends, self.largest = settled, np.empty(0), 0.0

    def limit(self, bends: Array, largest: float) -> float:
        self.bends, self.largest = bends, largest
        return self.settled


@dataclass(frozen=True)
class Reprojection:
    source: CRS
    target: CRS
    follows_edges: bool
    limit: float = math.inf  # metres, like the next; both are known once the chunks are measured
    bend: float = 0

    def fingerprint(self) -> list[str | bool]:
        return [self.source.to_wkt(), self.follows_edges]

    def followed(self) -> list[Followed]:
        return [(SOURCE_LAYER, self.limit, self.bend, 0)] if math.isfinite(self.limit) else []

    def through(
        self, follower: Follower, shapes: Shapes, options: Mapping[str, OptionValue]
    ) -> Shapes:
        unit = unit_of(self.target)
        assert unit
        if len(shapes.xy) == 0:
            return shapes
        refuse_long_edges(shapes, self.source, options, "source")
        transformer = Transformer.from_crs(self.source, self.target, always_xy=True)
        return follower.follow(shapes, transformer, unit[1], "source", SOURCE_LAYER)

    def measure(self, shapes: Shapes, options: Mapping[str, OptionValue]) -> tuple[Array, float]:
        """The edges' bends, and the largest coordinate."""
        follower = SteadyFollower(self.target, math.inf)
        self.through(follower, shapes, options)
        return follower.bends, float(follower.largest)

    def move(self, shapes: Shapes, options: Mapping[str, OptionValue]) -> Shapes:
        return self.through(SteadyFollower(self.target, self.limit), shapes, options)


def outposts(xy: Array) -> list[list[float]]:
    """The few points that span as much as all, on the plane and with the globe cut at either 180
    or 0 degrees."""
    xy = xy[np.isfinite(xy).all(axis=1)]
    keys = (*xy.T, (xy[:, 0] + 180) % 360, xy[:, 0] % 360) if len(xy) else ()
    return [xy[end(key)].tolist() for key in keys for end in (np.argmin, np.argmax)]


def reprojection_of(source: Source, to_crs: object, follows_edges: bool) -> Reprojection | None:
    """None if the source stays where it is, and for "auto", which must wait for its extent."""
    if to_crs is None:
        return None
    if source.crs is None:
        raise InputError(
            f"{source.name} has no CRS, so to_crs cannot reproject it; name it with |crs= after "
            "its path"
        )
    if not is_auto(to_crs):
        try:
            target = CRS.from_user_input(to_crs)
            Transformer.from_crs(source.crs, target)
        except ProjError as failure:
            raise ArgumentError(f"to_crs cannot be {to_crs!r}: {failure}") from failure
        if source.crs.equals(target, ignore_axis_order=True):
            return None
        if not (target.is_projected or target.is_geographic):
            raise ArgumentError(f"to_crs must be a projected or geographic CRS, not {target.name}")
    if source.has_arcs:
        raise InputError(f"the edges of {source.name} are spherical; leave out to_crs")
    return None if is_auto(to_crs) else Reprojection(source.crs, target, follows_edges)
