"""Tables in Markdown, and their places in docs/internals/performance.md.

There, a table follows the line `<!-- table: NAME -->` and a blank one.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

PAGE = Path(__file__).resolve().parents[1] / "docs/internals/performance.md"


def print_row(cells: Iterable[object]) -> str:
    line = "| " + " | ".join(map(str, cells)) + " |"
    print(line, flush=True)
    return line


def print_header(*titles: str) -> list[str]:
    print()
    lines = [print_row(titles), "|---|" + "--:|" * (len(titles) - 1)]
    print(lines[1])
    return lines


def write_table(name: str, titles: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Prints each row as it comes. The page changes only once the last has come."""
    table = "\n".join([*print_header(*titles), *map(print_row, rows)])
    marker = f"<!-- table: {name} -->\n\n"
    place = re.escape(marker) + r"(\|.*\n)*"
    text, found = re.subn(place, lambda _: f"{marker}{table}\n", PAGE.read_text(encoding="utf-8"))
    if found != 1:
        sys.exit(f"{PAGE} must have the line {marker.strip()} once, and a blank line after it")
    PAGE.write_text(text, encoding="utf-8")
