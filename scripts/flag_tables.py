"""Prints docs/reference/flags.md, from what `vorofit --describe` says of the option table.

flag_tables.py VOROFIT > docs/reference/flags.md
"""

from __future__ import annotations

import json
import subprocess
import sys
from typing import Any

HEAD = """# Flags

`scripts/flag_tables.py` writes this page from the option table. *For* names the subcommands that
take a flag; `convert` is plain `vorofit`. [The command](command.md) has the rules that they
share, and the flags that name a layer.
"""
# These follow one pattern, which command.md gives.
LEFT_OUT = "Naming the layers"


def term_of(option: dict[str, Any]) -> str:
    values = [option["value_name"]] if option["value_name"] else []
    return f"{option['flag']} {'|'.join(values + option['choices'])}".strip()


def meaning_of(option: dict[str, Any]) -> str:
    has_default = option["default_value"] and option["type"] != "switch"
    return option["help"] + (f" Default: {option['default_value']}." if has_default else "")


def takers_of(names: list[str], everyone: list[str]) -> str:
    others = [name for name in everyone if name not in names]
    if len(others) >= len(names):
        return ", ".join(names)
    return f"not {', '.join(others)}" if others else "all"


def page_of(commands: list[dict[str, Any]]) -> str:
    groups: dict[str, dict[str, dict[str, list[str]]]] = {}
    for command in commands:
        for option in command["options"]:
            meanings = groups.setdefault(option["group"], {}).setdefault(term_of(option), {})
            meanings.setdefault(meaning_of(option), []).append(command["name"])
    del groups[LEFT_OUT]
    everyone = [command["name"] for command in commands]
    lines = [HEAD]
    for group, terms in groups.items():
        lines += [f"## {group}", "", "| Flag | For | Meaning |", "|---|---|---|"]
        for term, meanings in terms.items():
            for meaning, names in meanings.items():
                cells = (f"`{term}`", takers_of(names, everyone), meaning)
                lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    description = json.loads(subprocess.check_output([sys.argv[1], "--describe"]))
    print(page_of(description["commands"]), end="")
