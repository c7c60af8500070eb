"""The library's option table as keywords: their names, values and help."""

from __future__ import annotations

import enum
import inspect
import itertools
import numbers
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, Union

import numpy as np

from ._library import lib
from ._wording import reworded

OptionValue = Union[str, float, bool, Sequence[Union[str, float]], None]
Function = TypeVar("Function", bound=Callable[..., Any])


class Job(enum.IntFlag):
    """The library's VOROFIT_FOR_... bits."""

    FIT = 1
    VERIFY = 2
    CELLS = 4
    LOCATE = 8
    MESH = 128
    THIESSEN = 256


LENGTHS = "float | str | list"
# By vorofit_option_type. The rest are text.
TYPE_NAMES = {0: "bool", 2: "int", 3: "float", 4: "float | str", 13: LENGTHS}
# The command's ways to steer its terminal, for which Python has `progress` and warning filters.
TERMINAL_OPTIONS = ("progress", "q")
NO_EFFECT_GROUP = b"Accepted as in ogr2ogr"


@dataclass(frozen=True)
class Option:
    keyword: str
    jobs: int
    type_name: str
    help: str
    default: str | None
    choices: tuple[str, ...]
    needs_dataset: bool


def read_table() -> Iterator[Option]:
    for row in itertools.takewhile(bool, map(lib.vorofit_option_at, itertools.count())):
        info = row.contents
        if info.name.decode() in TERMINAL_OPTIONS or info.group.startswith(NO_EFFECT_GROUP):
            continue
        yield Option(
            keyword=info.name.decode().replace("-", "_"),
            jobs=info.jobs,
            type_name=TYPE_NAMES.get(info.type, "str"),
            help=info.help.decode(),
            default=info.default_value and info.default_value.decode(),
            choices=tuple(info.choices.decode().split("|")) if info.choices else (),
            needs_dataset=bool(lib.vorofit_option_needs_dataset(row)),
        )


TABLE = {option.keyword: option for option in read_table()}


def options_of(job: Job) -> dict[str, Option]:
    """The options that a job takes on arrays, by keyword."""
    return {
        keyword: option
        for keyword, option in TABLE.items()
        if option.jobs & job and not option.needs_dataset
    }


def check_keywords(function: str, job: Job, options: Mapping[str, OptionValue]) -> None:
    known = options_of(job)
    for keyword in options:
        if keyword in known:
            continue
        hint = f"it takes {', '.join(known)}"
        if keyword in TABLE and TABLE[keyword].needs_dataset:
            hint = "reading, filtering, reprojecting and writing are left to GeoPandas"
        raise TypeError(f"{function}() got an unexpected keyword argument {keyword!r}; {hint}")


def as_text(value: object) -> str:
    """A value as the library reads it. Numbers keep every bit."""
    if isinstance(value, (bool, np.bool_)):
        return "yes" if value else "no"
    if isinstance(value, numbers.Real):
        return repr(float(value)).removesuffix(".0")
    return str(value)


def as_texts(keyword: str, value: object) -> list[str]:
    """An option that may be repeated takes a list."""
    repeats = keyword in TABLE and TABLE[keyword].type_name == LENGTHS
    if repeats and isinstance(value, (list, tuple, np.ndarray)):
        return [as_text(each) for each in value]
    return [as_text(value)]


def describe(option: Option) -> str:
    """An entry of a NumPy-style docstring."""
    kind = option.type_name
    if option.choices:
        choices = "{" + ", ".join(map(repr, option.choices)) + "}"
        kind = choices if kind == "str" else f"{kind} or {choices}"
    if option.default:
        default = option.default
        if option.type_name == "bool":
            default = str(default == "yes")
        kind += f", default {repr(default) if option.choices else default}"
    body = textwrap.fill(reworded(option.help), 96)
    return f"{option.keyword} : {kind}\n{textwrap.indent(body, '    ')}"


def takes_options(job: Job) -> Callable[[Function], Function]:
    """Spell out a function's **options in its signature and its help, for notebooks to show."""

    def spell_out(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
        options = [
            each for each in options_of(job).values() if each.keyword not in signature.parameters
        ]
        added = [
            inspect.Parameter(
                option.keyword,
                inspect.Parameter.KEYWORD_ONLY,
                default=None,
                annotation=f"{option.type_name} | None",
            )
            for option in options
        ]
        vars(function)["__signature__"] = signature.replace(parameters=own + added)
        entries = "\n".join(map(describe, options))
        function.__doc__ = f"{inspect.getdoc(function)}\n\nOther Parameters\n{'-' * 16}\n{entries}"
        return function

    return spell_out
