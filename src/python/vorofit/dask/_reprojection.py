"""Moving a source's chunks into `t_srs`. They must all follow their edges equally closely, or two
would give a border that they share different vertices."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from .._errors import ArgumentError, InputError
from .._following import SOURCE_LAYER, Follower, refuse_long_edges
from .._frames import unit_of
from .._library import Array
from .._options import OptionValue
from .._run import Followed
from .._shapes import Shapes
from ._source import Source


class SteadyFollower(Follower):
    """Follows within a limit that is settled already, in metres."""

    def __init__(self, crs: CRS, settled: float) -> None:
        super().__init__(crs, {})
        self.settled = settled

    def limit(self, bends: Array, largest: float) -> float:  # noqa: ARG002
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

    def measure(self, shapes: Shapes, options: Mapping[str, OptionValue]) -> dict[str, float]:
        """The limit that a fit of these shapes alone would take, and their largest bend."""
        follower = Follower(self.target, options)
        self.through(follower, shapes, options)
        _, limit, bend, _ = follower.followed[0] if follower.followed else (0, 0.0, 0.0, 0)
        return {"limit": limit, "bend": bend}

    def move(self, shapes: Shapes, options: Mapping[str, OptionValue]) -> Shapes:
        return self.through(SteadyFollower(self.target, self.limit), shapes, options)


def reprojection_of(source: Source, t_srs: object, follows_edges: bool) -> Reprojection | None:
    """None if the source stays where it is."""
    if t_srs is None:
        return None
    if isinstance(t_srs, str) and t_srs.lower() == "auto":
        raise ArgumentError("t_srs cannot be 'auto' in a fit in tiles; name the CRS")
    if source.crs is None:
        raise InputError(
            f"{source.name} has no CRS, so t_srs cannot reproject it; name it with ogr2ogr -a_srs"
        )
    try:
        target = CRS(t_srs)
        Transformer.from_crs(source.crs, target)
    except ProjError as failure:
        raise ArgumentError(f"t_srs cannot be {t_srs!r}: {failure}") from failure
    if source.crs.equals(target, ignore_axis_order=True):
        return None
    if not (target.is_projected or target.is_geographic):
        raise ArgumentError(f"t_srs must be a projected or a geographic CRS, not {target.name}")
    if source.has_arcs:
        raise InputError(f"the edges of {source.name} are spherical; leave out t_srs")
    return Reprojection(source.crs, target, follows_edges)
