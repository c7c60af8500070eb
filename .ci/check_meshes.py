"""Mesh the reference layers and have the independent checker judge each result.

    check_meshes.py VOROFIT FOLDER [WORD]...

FOLDER holds check_mesh.py, models/, layers/, cases/ and faults/. With WORDs, the runs whose
description contains one of them are made. Without, all are but the slow ones: `mesh` names all.
"""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Literal

from check_layers import for_checker, judge_all, output_of
from osgeo import gdal, ogr

SHORTEST_FACE = 0.01  # of the root of the area, where the tolerance is a twentieth of the size
PROJECTIONS = {
    "nc_counties": "EPSG:32119",
    "boston_tracts": "EPSG:26986",
    "olinda_tracts": "EPSG:31985",
    "us_counties": "EPSG:5070",
    "world_countries": "EPSG:6933",
    "world_states": "EPSG:6933",
}
# These have over 20,000 edges, and so are not meshed exactly.
LARGE = {"us_counties", "nyc_boroughs", "world_states"}
QUICK = {
    *("nc_counties", "wheat_plots", "soho_buildings", "arrangement", "strip_thin", "wedge"),
    *("needle", "crossed_sliver", "thin_island", "t_junction_mm", "counties_half_mm", "rose"),
}
NO_ZONES = {"streets", "multipoint", "names_like_wkt", "typed_coordinates", "point_then_outline"}

# The figures in the order of a target's numbers, each with whether more is better.
FIGURES = [
    ("compactness", "p5", True),
    ("compactness", "p50", True),
    ("drift", "p50", False),
    ("drift", "p95", False),
    ("area_ratio", "p95", False),
    ("shortest_face", "p1", True),
    ("shortest_face", "p5", True),
]


@dataclass(frozen=True)
class Run:
    name: str
    zones: Path
    size: float | None = None  # else a hundredth of the width
    # The checker's default; a twentieth of the size; or none, judged at a tenth of the size.
    tolerance: Literal["exact", "wide", "default"] = "exact"
    flags: list[str | Path] = field(default_factory=list)
    most_cells: int | None = None
    target: tuple[float, ...] = ()

    def __str__(self) -> str:
        return f"mesh {self.name} {self.tolerance}"


def plan(folder: Path) -> list[Run]:
    walker, hamersley = folder / "models/walker", folder / "models/hamersley"
    rivers: list[str | Path] = ["--rivers", walker / "rivers.gpkg", "--river-size", "65"]
    runs = [
        Run(
            "target nc_counties",
            folder / "layers/nc_counties.shp",
            size=3100,
            most_cells=21_000,
            target=(0.73, 0.89, 0.03, 0.20, 1.7, 0.17, 0.28),
        ),
        Run(
            "target walker",
            walker / "zones.gpkg",
            size=130,
            flags=[*rivers, "--keep-points", walker / "points.gpkg", "--point-size", "32.5"],
            most_cells=20_000,
            target=(0.77, 0.88, 0.04, 0.14, 1.65, 0.20, 0.28),
        ),
        Run(
            "target hamersley",
            hamersley / "zones.gpkg",
            size=400,
            tolerance="default",
            flags=["--lines", hamersley / "faults.gpkg"],
            most_cells=19_500,
            target=(0.72, 0.86, 0.06, 0.28, 2.2, 0.10, 0.20),
        ),
    ]
    for kind in ("layers", "cases", "faults"):
        for file in sorted((folder / kind).iterdir()):
            is_layer = file.suffix in {".shp", ".gpkg", ".zip", ".geojson", ".csv"}
            if is_layer and file.stem not in NO_ZONES:
                name = f"{kind} {file.stem}"
                runs += [Run(name, file, tolerance="wide"), Run(name, file, tolerance="default")]
                runs += [] if file.stem in LARGE else [Run(name, file)]
    return runs


def projected(source: Path, scratch: Path) -> Path:
    """A layer in degrees that has no projection listed is taken to be in metres."""
    if source.parent.parent.name == "models":  # its other layers are in the same CRS
        return source
    zones = scratch / "zones.gpkg"
    crs = PROJECTIONS.get(source.stem)
    flags = ["-t_srs", crs] if crs else ["-a_srs", "EPSG:3857"]
    name = f"/vsizip/{source}" if source.suffix == ".zip" else str(for_checker(source, scratch))
    gdal.VectorTranslate(str(zones), name, options=[*flags, "-nlt", "GEOMETRY", "-select", ""])
    return zones


def extent_of(zones: Path) -> list[float]:
    """West, east, south and north."""
    dataset = ogr.Open(str(zones))
    return list(dataset.GetLayer(0).GetExtent())


def misses(run: Run, found: dict[str, Any]) -> list[str]:
    missed = [
        f"{figure} {rank} is {found[figure][rank]}, not {limit}"
        for (figure, rank, more_is_better), limit in zip(FIGURES, run.target, strict=False)
        if (found[figure][rank] < limit if more_is_better else found[figure][rank] > limit)
    ]
    if run.most_cells and found["cells"] > run.most_cells:
        missed.append(f"more than {run.most_cells} cells")
    if run.tolerance == "wide" and found["shortest_face"].get("p0", 1) < SHORTEST_FACE:
        missed.append(f"a face of {found['shortest_face']['p0']}")
    return missed


def holds(vorofit: Path, checker: Path, run: Run) -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        mesh, zones = Path(scratch) / "mesh.gpkg", projected(run.zones, Path(scratch))
        extent = extent_of(zones)
        size = run.size or (extent[1] - extent[0]) / 100
        limits = {
            "exact": 1e-8 * max(*extent, -min(extent)),
            "wide": size / 20,
            "default": size / 10,
        }
        terms = ["--tolerance", str(limits[run.tolerance])]
        flags = run.flags if run.tolerance == "default" else [*terms, *run.flags]
        try:
            output_of(vorofit, "mesh", mesh, zones, "--size", str(size), *flags)
            verdict = output_of(sys.executable, checker, mesh, zones, *terms)
        except (subprocess.CalledProcessError, subprocess.TimeoutExpired) as failure:
            print(f"FAILED  {run}\n{failure}\n{failure.output}", flush=True)
            return False
    found = json.loads(verdict.splitlines()[-1])
    figures = " ".join(f"{found[figure].get(rank, 0):6.3g}" for figure, rank, _ in FIGURES)
    missed = misses(run, found)
    line = f"{'FAILED' if missed else 'holds':7} {run!s:38} {found['cells']:8,} cells {figures}"
    print(line, *missed, sep="\n    ", flush=True)
    return not missed


def is_chosen(run: Run, words: list[str]) -> bool:
    if words:
        return any(word in str(run) for word in words)
    return bool(run.target) or run.zones.stem in QUICK


def main() -> int:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    gdal.UseExceptions()
    vorofit, folder, words = Path(sys.argv[1]).resolve(), Path(sys.argv[2]), sys.argv[3:]
    runs = [run for run in plan(folder) if is_chosen(run, words)]
    return judge_all("meshes", partial(holds, vorofit, folder / "check_mesh.py"), runs)


if __name__ == "__main__":
    sys.exit(main())
