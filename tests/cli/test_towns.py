"""A geocoder's file with kept points: every place is written as its town's row."""

import csv
from pathlib import Path

import pytest
from layers import LONLAT_BLOCKS, write_layer

TOWNS = [
    ["70", "Wëst", "West", "Ouest", "50.125", "10.125", "P", "PPLC", "DE", "", "01"],
    ["31", "Ford", "Ford", "", "50.375", "10.5", "P", "PPL", "FR", "", "02"],
    ["52", "Mill", "Mill", "", "50.5", "11", "P", "PPLA", "FR", "", "03"],
]
TOWNS = [[*row, "", "", "", "1200", "", "9", "Europe/Paris", "2020-02-03"] for row in TOWNS]


@pytest.fixture
def places(vorofit):
    codes = ("DE", "FR", "BE")
    zones = [(wkt, {**values, "iso": cc}) for (wkt, values), cc in zip(LONLAT_BLOCKS, codes)]
    write_layer("zones.gpkg", zones, epsg=4326)
    Path("towns.txt").write_text("".join("\t".join(row) + "\n" for row in TOWNS), encoding="utf-8")

    def write(*flags, towns="towns.txt"):
        vorofit("-overwrite", "places.txt", "zones.gpkg", "--keep-points", towns, *flags)
        return [line.split("\t") for line in Path("places.txt").read_text("utf-8").splitlines()]

    return write


def without_place(row):
    return row[1:4] + row[6:]


def test_towns_keep_their_rows_and_other_places_copy_them(places):
    rows = places("--schema", "geonames")
    assert rows[:3] == TOWNS
    assert len({row[0] for row in rows}) == len(rows) and min(int(r[0]) for r in rows[3:]) > 70
    towns = {town[1]: without_place(town) for town in TOWNS}
    assert {row[1] for row in rows[3:]} == {*towns, "north", ""}
    assert all(without_place(row) == towns[row[1]] for row in rows if row[1] in towns)


def test_a_field_of_the_polygons_fills_its_column_but_never_renames_a_town(places):
    rows = places("--schema", "geonames", "--map", "name=iso,cc=iso")
    expected = {("Wëst", "DE"), ("Ford", "DE"), ("Mill", "FR"), ("BE", "BE"), ("", "")}
    assert {(row[1], row[8]) for row in rows} == expected


def test_towns_of_any_layer_in_the_other_schema(places):
    Path("stores.csv").write_text("lon,lat,label\n10.125,50.125,=A\n11,50.5,B\n")
    places("--schema", "reverse-geocoder", "--map", "name=label,cc=iso", towns="stores.csv")
    rows = csv.DictReader(Path("places.txt").read_text().splitlines())
    expected = {("'=A", "DE"), ("B", "FR"), ("north", "BE"), ("", "")}
    assert {(row["name"], row["cc"]) for row in rows} == expected
