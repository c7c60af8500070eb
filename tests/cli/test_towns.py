"""A geocoder's file with kept points: every place is written as its town's row."""

import csv
from pathlib import Path

import pytest
from layers import LONLAT_BLOCKS, polygon, write_layer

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


def test_a_town_keeps_its_own_fields_and_serves_its_own_country(places, vorofit):
    rows = places("--schema", "geonames", "--map", "name=iso,cc=iso,admin1=src_fid,admin2=src_fid")
    assert {(row[1], row[8], row[10], row[11]) for row in rows} == {
        ("Wëst", "DE", "01", "1"),
        ("Ford", "FR", "02", "2"),  # which lies in the west
        ("Mill", "FR", "03", "2"),
        ("BE", "BE", "3", "3"),
        ("", "", "", ""),
    }
    assert names_at(vorofit, "10.5,50.375", "10.7,50.375") == ["Wëst", "Ford"]


def names_at(vorofit, *locations):
    Path("at.csv").write_text("\n".join(["lon,lat", *locations, ""]))
    vorofit("locate", "-overwrite", "found.csv", "places.txt", "at.csv")
    return [row["name"] for row in csv.DictReader(Path("found.csv").read_text().splitlines())]


def test_towns_reach_22_km_out_to_sea(places, vorofit):
    at_sea = ["10.125,49.803", "10.125,49.801"]  # 21.9 and 22.1 km from the shore
    places("--schema", "geonames", "--tolerance", "20m")
    assert names_at(vorofit, *at_sea) == ["Wëst", ""]
    places("--schema", "geonames", "--tolerance", "20m", "--extend", "0")
    assert names_at(vorofit, *at_sea, "10.125,49.999") == ["", "", ""]


@pytest.mark.parametrize("schema", ["geonames", "reverse-geocoder"])
@pytest.mark.parametrize("towns", [[], ["--keep-points", "towns.txt"]], ids=["alone", "towns"])
def test_verify_judges_a_geocoders_table(places, vorofit, schema, towns):
    table = Path("places.txt" if schema == "geonames" else "places.csv")
    flags = ["--map", "name=name,cc=iso", "--tolerance", "100m", *towns]
    vorofit(table, "zones.gpkg", "--schema", schema, *flags)
    text = table.read_text("utf-8")

    def verdict(changed, *more):
        table.write_text(changed, "utf-8")
        done = vorofit("verify", table, "zones.gpkg", *flags, *more, code=None)
        assert (done.returncode != 0) == ("NOT verified" in done.stdout), done.stderr
        return done.stdout + done.stderr

    assert "NOT" not in verdict(text) + verdict(text, "--schema", schema)
    assert "repeat those of its fit" in verdict(text, "--extend", "30km")
    assert "has values that no" in verdict(text.replace("FR", "LU", 1))
    lines = text.splitlines(keepends=True)
    assert "NOT verified" in verdict("".join(line for line in lines if "BE" not in line))
    if towns:
        assert "NOT verified" in verdict("".join(x for x in lines if "Ford" not in x))


def test_verify_tells_apart_rows_that_are_alike(places, vorofit):
    write_layer("alike.gpkg", [(wkt, {"name": "land"}) for wkt, _ in LONLAT_BLOCKS], epsg=4326)
    rows = [f"{10.1 + i / 10},{50.3 + i % 3 / 5},Springfield\n" for i in range(9)]
    Path("alike.csv").write_text("".join(["lon,lat,name\n", *rows]))
    for towns in ([], ["--keep-points", "alike.csv"]):
        flags = ["places.csv", "alike.gpkg", "--tolerance", "100m", *towns]
        vorofit(*flags, "--schema", "reverse-geocoder", "-overwrite")
        vorofit("verify", *flags)


def test_verify_sees_no_border_between_polygons_that_are_alike(vorofit):
    write_layer("alike.gpkg", [(wkt, {"name": "land"}) for wkt, _ in LONLAT_BLOCKS], epsg=4326)
    whole = polygon(
        [(0, 0), (4, 0), (9, 1), (10, 6), (6, 11), (0, 6)], origin=(10, 50), scale=0.125
    )
    write_layer("whole.gpkg", [(whole, {"name": "land"})], epsg=4326)
    vorofit("places.csv", "whole.gpkg", "--schema", "reverse-geocoder")
    vorofit("verify", "places.csv", "alike.gpkg")


def test_towns_of_any_layer_in_the_other_schema(places):
    Path("stores.csv").write_text("lon,lat,label\n10.125,50.125,=A\n11,50.5,B\n")
    places("--schema", "reverse-geocoder", "--map", "name=label,cc=iso", towns="stores.csv")
    rows = csv.DictReader(Path("places.txt").read_text().splitlines())
    expected = {("'=A", "DE"), ("B", "FR"), ("north", "BE"), ("", "")}
    assert {(row["name"], row["cc"]) for row in rows} == expected
