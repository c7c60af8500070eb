"""Check that the source keeps its layout, which docs/internals/architecture.md describes.

    check_layout.py FILE...

A folder includes only folders that stand before it in ORDER, and holds few enough files. A numeric
constant of the core has its reason beside it, or on the line above.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from pathlib import Path

# Folders under src/. One that is not listed takes the place of its nearest parent that is.
ORDER = """
    core/base core/geom core/model core/options
    core/graph/linework core/graph/node core/graph/repair core/graph/condition
    core/graph/convexify core/graph
    core/diagram core/diagram/cells
    core/solver/cover core/solver/sentinel core/solver/search/patch core/solver/search/beam
    core/solver/search core/solver/structure core/solver/finish core/solver/given core/solver
    core/paper core/areas core/refine core/reuse core/mesh core/verify core/pipeline core/tiles
    plot generate
    gdal/common gdal/crs gdal/formats gdal/read gdal/commit gdal/write gdal/jobs
    api/arrays api/layers
    cli plugins
""".split()  # noqa: SIM905 (a row for each level)

# Beyond the order: what a folder may never include.
FORBIDDEN = {
    "core/verify": (
        "core/graph",
        "core/solver",
        "core/paper",
        "core/refine",
        "core/reuse",
        "core/areas",
        "core/mesh",
    ),
    "api/arrays": ("gdal", "plot", "generate"),
    "cli": ("core", "plot", "generate", "gdal", "api"),
    "plugins": ("core", "plot", "generate", "gdal", "api", "cli"),
}
WITHOUT_GDAL = ("core", "api/arrays", "generate")
GDAL_HEADER = re.compile(r"(gdal|ogr_|cpl_|proj|vorofit/gdal)[\w.]*$")
MOST_C_FILES = 15

NUMERIC_DEFINE = re.compile(r"#define (\w+) +[-(]*(\w+\))?\.?\d")


def is_under(path: str, folders: tuple[str, ...]) -> bool:
    return any(path == folder or path.startswith(folder + "/") for folder in folders)


def rank(path: str) -> int | None:
    for folder in Path(path).parents:
        if folder.as_posix() in ORDER:
            return ORDER.index(folder.as_posix())
    return None


def bare_constants(text: str) -> Iterator[str]:
    lines = text.splitlines()
    for above, line in zip(["", *lines], lines, strict=False):
        define = NUMERIC_DEFINE.match(line)
        is_explained = "/*" in line or (above.endswith("*/") and not above.startswith("#"))
        if define and not is_explained:
            yield define[1]


def faults_of(file: Path) -> Iterator[str]:
    name = file.relative_to("src").as_posix()
    own_rank = rank(name)
    if own_rank is None:
        yield f"{file}: its folder has no place in ORDER"
        return
    if is_under(name, ("core",)):
        for constant in bare_constants(file.read_text()):
            yield f"{file}: {constant} has no comment that gives its reason"
    for header in re.findall(r'^#include ["<](.+?)[">]', file.read_text(), re.MULTILINE):
        if is_under(name, WITHOUT_GDAL) and GDAL_HEADER.match(header):
            yield f"{file}: includes {header}, but must build without GDAL and PROJ"
        is_forbidden = any(
            is_under(name, (folder,)) and is_under(header, others)
            for folder, others in FORBIDDEN.items()
        )
        if is_forbidden or (rank(header) or 0) > own_rank:
            yield f"{file}: includes {header}, which runs against the layout"


def main() -> int:
    files = [Path(name) for name in sys.argv[1:]]
    faults = [fault for file in files for fault in faults_of(file)]
    for folder in sorted({file.parent for file in files}):
        count = len(list(folder.glob("*.c")))
        if count > MOST_C_FILES:
            faults.append(f"{folder}: {count} .c files; split it by job")
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
