"""Tables of points, whose places stand in two columns."""

from __future__ import annotations

import csv
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from .._errors import InputError

X_NAMES, Y_NAMES = "X_POSSIBLE_NAMES", "Y_POSSIBLE_NAMES"  # GDAL's open options
LONLAT = (r"(decimal)?_?(lon|long|lng|longitude)", r"(decimal)?_?(lat|latitude)")
PAIRS = [LONLAT, ("x", "y"), ("e|east|easting", "n|north|northing"), ("rechtswert", "hochwert")]
GEONAMES = ("geonameid", "name", "asciiname", "alternatenames", "latitude", "longitude",
            "feature_class", "feature_code", "cc", "cc2", "admin1", "admin2", "admin3", "admin4",
            "population", "elevation", "dem", "timezone", "modification_date")  # fmt: skip
GEONAMES_NUMBERS = ("geonameid", "population")
GEONAMES_ROW = re.compile(rb"\d+(\t[^\t]*){3}(\t[-\d.]+){2}(\t[^\t]*){13}")


def geonames_as_csv(name: str, scratch: Path) -> str | None:
    """A copy with a header; None if the file is no GeoNames table. Its quotes are plain text."""
    with Path(name).open("rb") as file:
        if not GEONAMES_ROW.fullmatch(file.readline(1 << 16)):
            return None
    scratch.mkdir(parents=True)
    copy = scratch / "geonames.csv"
    kinds = ("Integer64" if column in GEONAMES_NUMBERS else "String" for column in GEONAMES)
    copy.with_suffix(".csvt").write_text(",".join(kinds))
    with Path(name).open(encoding="utf-8") as text, copy.open("w", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(GEONAMES)
        writer.writerows(line.rstrip("\n").split("\t") for line in text)
    return str(copy)


def place_options(name: str, columns: Sequence[str], given: Mapping[str, str]) -> dict[str, str]:
    """The open options that name a CSV's coordinates, unless those are given."""
    if X_NAMES in given:
        return dict(given)
    pairs = [
        {X_NAMES: x, Y_NAMES: y}
        for of_x, of_y in PAIRS
        for x in columns
        for y in columns
        if re.fullmatch(of_x, x, re.IGNORECASE) and re.fullmatch(of_y, y, re.IGNORECASE)
    ]
    if len(pairs) != 1:
        raise InputError(
            f"{name} has {len(pairs) or 'no'} likely pairs of coordinates among its columns, "
            f"{', '.join(columns)}; name them after its path, as in "
            f"|option:{X_NAMES}=NAME|option:{Y_NAMES}=NAME"
        )
    return {**given, **pairs[0]}


def is_lonlat_table(options: Mapping[str, str]) -> bool:
    return bool(re.fullmatch(LONLAT[1], options.get(Y_NAMES, ""), re.IGNORECASE))
