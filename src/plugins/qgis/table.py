"""The command's option table, and its messages in the words of the dialogs.

The build puts `vorofit --describe` beside this file, so that dialogs open even without the command.
"""

from __future__ import annotations

import json
import re
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Row:
    """An option, as vorofit_option_info has it; or an operand, which has no flag."""

    name: str
    label: str | None
    holds: str | None
    help: str
    type: str = "dataset"
    flag: str = ""
    beside: str | None = None
    value_name: str | None = None
    default_value: str | None = None  # None leaves the choice to the command
    choices: tuple[str, ...] = ()
    minimum: int = 0
    is_needed: bool = False


def row_of(entry: dict[str, Any]) -> Row:
    return Row(**{field.name: entry[field.name] for field in fields(Row) if field.name in entry})


@cache
def commands() -> dict[str, list[Row]]:
    table = json.loads(Path(__file__).with_name("options.json").read_text(encoding="utf-8"))
    return {entry["name"]: list(map(row_of, entry["options"])) for entry in table["commands"]}


LOCAL_CRS = "Reproject to a local CRS"
# What a user of QGIS does in place of the options that have no label, by the end of their names.
IN_QGIS = {
    "where": "a filter on the layer",
    "spat|sql|fid|limit": "a selection",
    "srs": "“Set Layer CRS”",
    "oo|if|layer": "the layer's settings in the Data Source Manager",
    "nln": "the output's name",
    "f": "the output's extension",
}
# As in vorofit_reword: the user's own text in quotes, or a flag with what may be its value.
MENTION = re.compile(r"(?<![^ (])(?:'.*?'(?![\w-])|(--?[a-z][\w-]*)(?: ([\w.+=:-]*[\w=]))?)")


def words_for(row: Row, value: str) -> str:
    if row.name == "t_srs" and value == "auto":
        return f"“{LOCAL_CRS}”"
    if row.label:
        return f"“{row.label}: {value}”" if value else f"“{row.label}”"
    known = (words for end, words in IN_QGIS.items() if re.search(f"({end})$", row.name))
    return next(known, row.flag) + (f" ({value})" if value else "")


def reworded(text: str) -> str:
    rows = {row.flag: row for command in commands().values() for row in command}

    def replacement(mention: re.Match[str]) -> str:
        flag, word = mention[1] or "", mention[2] or ""
        row = rows.get(flag) or rows.get(flag.replace("--no-", "--"))
        if not row:
            return mention[0]
        is_value = word in (*row.choices, "auto") or re.search(r"^\d|[=:]", word)
        if is_value and row.type != "switch":
            return words_for(row, word)
        rest = "" if word in ("", row.value_name) else f" {reworded(word)}"
        return words_for(row, "" if flag == row.flag else "no") + rest

    return MENTION.sub(replacement, text)


def help_of(row: Row) -> str:
    """Without the sentences on how a command line names boxes and layers."""
    sentences = re.split(r"(?<=\.) ", row.help)
    kept = [s for s in sentences if not re.search(r"XMIN|\|layername|^It may be repeated\.", s)]
    return reworded(" ".join(kept))
