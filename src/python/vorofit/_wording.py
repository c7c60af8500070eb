"""What the library's messages call things, in the words of a Python program."""

from __future__ import annotations

import ctypes
from collections.abc import Mapping
from typing import Any

from ._library import WordingCallback, lib

Words = Mapping[str, str]  # by the library's name, or by that and a value with a space between

# Reading is left to a frame's own methods.
OF_FRAMES: Words = {
    "a_srs": "set_crs()",
    "s_srs": "set_crs(..., allow_override=True)",
    "t_srs": "to_crs",
    "t_srs auto": "to_crs='auto'",
    "t_srs EPSG:4326": "to_crs=4326",
    "where": "loc[]",
    "spat": "cx[]",
    "clipdst": "clip",
    "src_fid": "index_source",
    "point_fid": "index_point",
    "FID": "row",
    "FIDs": "rows",
}
BY_INDEX: Words = {**OF_FRAMES, "FID": "index", "FIDs": "index"}
SWITCH_VALUES = {"yes": "True", "no": "False"}
LONGEST_HELP = 2048


def literal(value: str) -> str:
    try:
        float(value)
    except ValueError:
        return SWITCH_VALUES.get(value, repr(value))
    return value


def worded(words: Words, name: str, value: str | None) -> str:
    """An option that `words` lack is a keyword."""
    keyword = name.replace("-", "_")
    if name == "cell_no" and value:
        return f"cell {int(value) - 1}"
    if name in words:
        return words.get(f"{name} {value}", words[name])
    return keyword if value is None else f"{keyword}={literal(value)}"


def wording_callback(words: Words) -> Any:
    def write(name: bytes, value: bytes | None, text: int, size: int, _user: object) -> bool:
        phrase = worded(words, name.decode(), value.decode() if value else None).encode()
        phrase = phrase[: size - 1] + b"\0"
        ctypes.memmove(text, phrase, len(phrase))
        return True

    return WordingCallback(write)


def reworded(help: str) -> str:
    text = ctypes.create_string_buffer(LONGEST_HELP)
    lib.vorofit_reword(help.encode(), wording_callback(OF_FRAMES), None, text, len(text))
    return text.value.decode()
