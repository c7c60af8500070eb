"""Checks that each link between the pages leads to a file, and to a heading if it names one.

check_links.py PAGE.md...
"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from pathlib import Path

FENCED = re.compile(r"^ *```.*?^ *```", re.MULTILINE | re.DOTALL)
HEADING = re.compile(r"^#+ (.*)$", re.MULTILINE)
LOCAL_LINK = re.compile(r"\]\((?![a-z]+:)([^)#\s]*)(?:#([^)\s]*))?\)")


def prose(page: Path) -> str:
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def anchors(page: Path) -> set[str]:
    """The names that GitHub gives the page's headings."""
    titles = HEADING.findall(prose(page))
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def broken_links(page: Path) -> Iterator[str]:
    for name, anchor in LOCAL_LINK.findall(prose(page)):
        target = page.parent / name if name else page
        if not target.exists():
            yield f"{page}: there is no file {name}"
        elif anchor and anchor not in anchors(target):
            yield f"{page}: {target.name} has no heading #{anchor}"


def main() -> int:
    findings = [finding for page in sys.argv[1:] for finding in broken_links(Path(page))]
    for finding in findings:
        print(finding, file=sys.stderr)
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main())
