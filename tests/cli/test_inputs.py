"""Files as people have them give the same sites as a clean one, or a message with the remedy."""

import json
import os
import struct
import zipfile
from pathlib import Path

import pytest
from layers import BLOCKS, LONLAT_BLOCKS, assert_fits, crs, polygon, read_layer, write_layer
from osgeo import ogr

SHELL = [(0, 0), (0, 10), (10, 10), (10, 0)]  # clockwise, as a shapefile's shells are
HOLE = [(2, 2), (8, 2), (8, 8), (2, 8)]
ISLAND = [(4, 4), (4, 6), (6, 6), (6, 4)]


def convert(vorofit, *source):
    done = vorofit("-overwrite", "-nln", "sites", "sites.gpkg", *source)
    return read_layer("sites.gpkg"), done.stderr


def values(sites, field="name"):
    return {row[field] for row in sites if row["src_fid"] is not None}


def snapshot(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.fixture
def shapefile(tmp_path):
    (tmp_path / "data").mkdir()
    return write_layer(tmp_path / "data" / "blocks.shp", BLOCKS)


def test_upper_case_extensions(vorofit, shapefile):
    for path in shapefile.parent.iterdir():
        path.rename(path.with_suffix(path.suffix.upper()))
    assert_fits(convert(vorofit, "data/blocks.SHP")[0], BLOCKS)


@pytest.mark.parametrize("damage", ["no prj", "empty prj", "no shx", "no dbf"])
def test_missing_parts_and_nothing_written_beside_the_source(vorofit, shapefile, damage):
    part = shapefile.with_suffix("." + damage[-3:])
    part.write_text("") if damage == "empty prj" else part.unlink()
    before = snapshot("data")
    sites, _ = convert(vorofit, shapefile)
    assert_fits(sites, [(wkt, {"src_fid": i}) for i, (wkt, _) in enumerate(BLOCKS)], "src_fid")
    assert ("name" in sites[0]) == (damage != "no dbf")
    assert snapshot("data") == before


@pytest.mark.parametrize("folder", ["", "export/2024 Größe/"])
def test_zipped(vorofit, shapefile, folder):
    with zipfile.ZipFile("blocks.ZIP", "w") as archive:
        archive.writestr("read me.csv", "a,b\n")
        for path in shapefile.parent.glob("*.[pd]*" if folder else "*"):
            archive.write(path, folder + path.name)
        if folder:  # without its index, and with what macOS adds
            archive.write(shapefile, folder + shapefile.name)
            archive.writestr(f"__MACOSX/{folder}._blocks.shp", "junk")
    assert_fits(convert(vorofit, "blocks.ZIP")[0], BLOCKS)


def test_a_zip_of_several_layers_needs_a_name(vorofit, shapefile):
    write_layer("data/other.shp", BLOCKS[:1])
    write_layer("data/towns.shp", [("POINT (1 1)", {})])
    with zipfile.ZipFile("all.zip", "w") as archive:
        for path in sorted(Path("data").iterdir()):
            archive.write(path)
    assert "data/blocks.shp, data/other.shp\n" in vorofit("o.gpkg", "all.zip", code=1).stderr
    assert values(convert(vorofit, "all.zip", "other")[0]) == {"west"}
    assert values(convert(vorofit, "/vsizip/all.zip/data/other.shp")[0]) == {"west"}


def write_encoded(texts, encoding, *, cpg, code_page=0):
    features = [(wkt, {"name": text}) for (wkt, _), text in zip(BLOCKS, texts)]
    write_layer("text.shp", features, options=[f"ENCODING={encoding}"])
    if not cpg:
        Path("text.cpg").unlink()
        with open("text.dbf", "r+b") as table:
            table.seek(29)
            table.write(bytes([code_page]))


@pytest.mark.parametrize(
    ("encoding", "texts", "cpg", "code_page"),
    [
        ("ISO-8859-1", ["São Tomé", "Größe", "Île"], False, 0x57),
        ("CP1250", ["Łódź", "Ústí", "Győr"], False, 0xC8),
        ("CP1252", ["Cœur d’Alene", "5 €", "Šiauliai"], True, 0),
        ("CP932", ["東京都", "さいたま市", "北海道"], True, 0),
        ("UTF-8", ["Łódź", "東京", "é"], True, 0),
        ("UTF-8", ["Łódź", "東京", "é"], False, 0),
    ],
)
def test_text_is_utf8_unless_the_file_states_otherwise(vorofit, encoding, texts, cpg, code_page):
    write_encoded(texts, encoding, cpg=cpg, code_page=code_page)
    sites, _ = convert(vorofit, "text.shp", "-where", f"name <> '{texts[0]}'")
    assert values(sites) == set(texts[1:])


@pytest.mark.parametrize(
    ("source", "place"),
    [("text.shp", "feature 1"), ("text.csv", "row 2"), ("a.json", "feature 1")],
)
def test_other_text_is_refused_until_its_encoding_is_named(vorofit, source, place):
    texts = ["Opole", "Łódź", "Wąsosz"]
    write_encoded(texts, "CP1250", cpg=False)
    rows = [f'{text},"{wkt}"\n' for (wkt, _), text in zip(BLOCKS, texts)]
    Path("text.csv").write_text("".join(["name,WKT\n", *rows]), encoding="cp1250")
    document = geojson([triangle(0), triangle(2), triangle(4)], "abc")
    for i, text in enumerate(texts):
        document = document.replace(f"n{i}", text)
    Path("a.json").write_text(document, encoding="cp1250")
    said = vorofit("o.gpkg", source, code=1).stderr
    assert f"'{source}': {place} has text that is not valid UTF-8" in said
    assert "with -oo ENCODING=NAME, such as CP1252" in said
    assert values(convert(vorofit, source, "-oo", "ENCODING=CP1250")[0]) == set(texts)
    vorofit("verify", "sites.gpkg", source)
    assert "not valid ASCII" in vorofit("o.gpkg", source, "-oo", "ENCODING=ASCII", code=1).stderr


def test_a_character_that_a_shapefile_cut_in_two_is_dropped(vorofit):
    field = ogr.FieldDefn("name")
    field.SetWidth(5)
    features = [(BLOCKS[0][0], {"name": "éé."})]
    write_layer("text.shp", features, fields=[field], options=["ENCODING=UTF-8"])
    table = Path("text.dbf")
    table.write_bytes(table.read_bytes().replace("é.".encode(), "éé".encode()[:3]))
    assert values(convert(vorofit, "text.shp")[0]) == {"éé"}


def test_deleted_records(vorofit, shapefile):
    table = bytearray(shapefile.with_suffix(".dbf").read_bytes())
    header, record = struct.unpack_from("<HH", table, 8)
    table[header + record] = ord("*")
    shapefile.with_suffix(".dbf").write_bytes(table)
    sites, _ = convert(vorofit, shapefile)
    assert values(sites, "src_fid") == {0, 2}
    assert_fits(sites, BLOCKS[::2])


@pytest.mark.parametrize("part", [".shp", ".dbf"])
def test_a_file_cut_short_is_refused(vorofit, shapefile, part):
    path = shapefile.with_suffix(part)
    path.write_bytes(path.read_bytes()[:-40])
    assert "failed after 2 features" in vorofit("o.gpkg", shapefile, code=1).stderr


def write_raw_polygon(rings):
    """A shapefile of one record with the rings just as given, which GDAL would mend."""
    points = [xy for ring in rings for xy in ring]
    starts = [sum(map(len, rings[:i])) for i in range(len(rings))]
    record = struct.pack(f"<i4d2i{len(rings)}i", 5, 0, 0, 10, 10, len(rings), len(points), *starts)
    record += b"".join(struct.pack("<2d", *xy) for xy in points)
    header = struct.pack(">7i", 9994, 0, 0, 0, 0, 0, (108 + len(record)) // 2)
    header += struct.pack("<2i8d", 1000, 5, 0, 0, 10, 10, 0, 0, 0, 0)
    Path("raw.shp").write_bytes(header + struct.pack(">2i", 1, len(record) // 2) + record)


@pytest.mark.parametrize(
    ("rings", "closed"),
    [
        ([SHELL, HOLE, ISLAND], False),
        ([SHELL[::-1], HOLE[::-1], ISLAND[::-1]], True),
        ([SHELL, HOLE[::-1], ISLAND], True),
        ([SHELL[::-1], HOLE, ISLAND[::-1]], True),
        ([ISLAND, HOLE, SHELL], True),
    ],
)
def test_ring_order_and_unclosed_rings(vorofit, rings, closed):
    write_raw_polygon([ring + ring[:1] * closed for ring in rings])
    expected = [(polygon(SHELL, HOLE), {"src_fid": 0}), (polygon(ISLAND), {"src_fid": 0})]
    assert_fits(convert(vorofit, "raw.shp")[0], expected, "src_fid")


def test_a_part_that_overlaps_another_is_no_hole(vorofit):
    bay = [(0, 0), (0, 10), (10, 10), (10, 8), (2, 8), (2, 2), (10, 2), (10, 0)]
    pier = [(1, 3), (1, 6), (6, 6), (6, 3)]
    write_raw_polygon([bay + bay[:1], pier + pier[:1]])
    expected = [(polygon(ring), {"src_fid": 0}) for ring in (bay, pier)]
    assert_fits(convert(vorofit, "raw.shp")[0], expected, "src_fid")


def test_z_and_m_are_dropped(vorofit):
    write_layer("zm.shp", [("POLYGON ZM ((0 0 1 2,0 9 3 4,9 0 5 6,0 0 1 2))", {"name": "a"})])
    sites, _ = convert(vorofit, "zm.shp")
    assert sites[0]["geometry"].GetGeometryType() == ogr.wkbPoint
    assert_fits(sites, [(polygon([(0, 0), (0, 9), (9, 0)]), {"name": "a"})])


def test_geopackage_with_several_layers_large_fids_and_curves(vorofit):
    fids = [7, 2**40, 2**62 + 1]
    disc = "CURVEPOLYGON (CIRCULARSTRING (0 0,10 0,0 0))"
    write_layer("all.gpkg", [("POINT (0 0)", {})], name="towns")
    write_layer("all.gpkg", BLOCKS, name="blocks", fids=fids)
    assert values(convert(vorofit, "all.gpkg")[0], "src_fid") == set(fids)
    vorofit("large.shp", "all.gpkg")
    assert {int(row["src_fid"]) for row in read_layer("large.shp") if row["name"]} == set(fids)
    write_layer("all.gpkg", [(disc, {"name": "pond"})], name="ponds")
    assert "blocks, ponds\n" in vorofit("o.gpkg", "all.gpkg", code=1).stderr
    outline = ogr.CreateGeometryFromWkt(disc).GetLinearGeometry().ExportToWkt()
    assert_fits(convert(vorofit, "all.gpkg", "ponds")[0], [(outline, {"name": "pond"})])


@pytest.mark.parametrize("suffix", [".kml", ".fgb", ".gdb", ".sqlite"])
def test_other_formats(vorofit, suffix):
    features = [(wkt, {"label": row["name"]}) for wkt, row in LONLAT_BLOCKS]
    source = write_layer("blocks" + suffix, features, epsg=4326)
    assert_fits(convert(vorofit, source)[0], features, "label")


def geojson(geometries, ids):
    features = [
        {"type": "Feature", "id": key, "properties": {"name": f"n{i}"}, "geometry": geometry}
        for i, (geometry, key) in enumerate(zip(geometries, ids))
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def triangle(x):
    return {"type": "Polygon", "coordinates": [[[x, 0], [x + 1, 0], [x, 1], [x, 0]]]}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_geojson_with_a_bom_text_ids_and_mixed_geometry(vorofit, encoding):
    line = {"type": "LineString", "coordinates": [[0, 5], [5, 5]]}
    point = {"type": "Point", "coordinates": [9, 9]}
    both = {"type": "GeometryCollection", "geometries": [point, triangle(2)]}
    empty = {"type": "MultiPolygon", "coordinates": []}
    geometries = [line, triangle(0), None, both, point, empty, triangle(float("nan"))]
    Path("mixed.geojson").write_text(geojson(geometries, "abcdefg"), encoding=encoding)
    sites, notices = convert(vorofit, "mixed.geojson", "--report", "report.json")
    assert {(row["src_fid"], row["id"]) for row in sites} == {(1, "b"), (3, "d"), (None, None)}
    assert "null or empty geometry: FID 2, 5\n" in notices
    assert "points or lines: FID 0, 4\n" in notices
    report = json.loads(Path("report.json").read_text())
    assert (report["features"], report["repairs"]["not_finite"]) == (7, 1)
    assert report["skipped"] == {"no_geometry": 2, "other_geometry": 2}


def test_repeated_ids_still_name_one_feature_each(vorofit):
    Path("twice.geojson").write_text(geojson([triangle(0), triangle(2)], [5, 5]))
    sites, _ = convert(vorofit, "twice.geojson")
    assert len(values(sites, "src_fid")) == len(values(sites)) == 2
    vorofit("verify", "sites.gpkg", "twice.geojson")


def table(header, separator=",", quote='"', end="\n"):
    rows = [f"{row['name']}{separator}{quote}{wkt}{quote}{separator}é" for wkt, row in BLOCKS]
    return end.join([header, *rows, ""])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (table("name,WKT,note"), "utf-8"),
        (table("name;wkt;note", ";", "", "\r\n") + ";;\r\n\r\n", "utf-8-sig"),
        (table("name;Geometry;note, long", ";", ""), "utf-8"),
        (table("sep=;\nBlocks of 2024;;\n;;\nname ; Wkt ;note", ";"), "utf-8"),
        (table("name\toutline\tnote", "\t", ""), "utf-16"),
        (table("name,the_geom,note", end="\r"), "utf-8"),
        (table("name, WKT, note", ", "), "utf-8"),
        (table("name,WKT,note", end=",\n").replace("west", "west\0\0"), "utf-8"),
    ],
)
def test_csv_as_spreadsheets_save_it(vorofit, text, encoding):
    Path("sheet.csv").write_bytes(text.encode(encoding))
    sites, _ = convert(vorofit, "sheet.csv")
    assert_fits(sites, BLOCKS)
    fields = list(sites[0])[:-2]
    assert fields[:3] == ["src_fid", "cell_id", "name"]
    assert [values(sites, field) for field in fields[3:]] == [{"é"}]
    assert values(sites, "src_fid") == {1, 2, 3}


@pytest.mark.parametrize(
    ("header", "row"),
    [("WKT\n", '"{}"\n'), ("WKT,\n", '"{}"\n'), ("geom\r\n", "{}\r\n\r\n"), ("wkt;;\n", "{};;\n")],
)
def test_csv_with_no_column_but_the_geometry(vorofit, header, row):
    Path("bare.csv").write_bytes((header + "".join(row.format(wkt) for wkt, _ in BLOCKS)).encode())
    sites, _ = convert(vorofit, "bare.csv")
    assert list(sites[0])[:-2] == ["src_fid", "cell_id"]
    assert_fits(sites, [(wkt, {"src_fid": i + 1}) for i, (wkt, _) in enumerate(BLOCKS)], "src_fid")


def test_csv_with_years_for_names(vorofit):
    Path("years.csv").write_text(table("2020,WKT,2021"))
    sites, _ = convert(vorofit, "years.csv")
    assert_fits(sites, [(wkt, {"2020": row["name"]}) for wkt, row in BLOCKS], "2020")


def test_csv_with_a_point_before_each_polygon(vorofit):
    text = table("name,centre,outline,note").replace(',"POLY', ',"POINT (1 2)","POLY')
    Path("both.csv").write_text(text, encoding="utf-8")
    sites, _ = convert(vorofit, "both.csv")
    assert_fits(sites, BLOCKS)
    assert values(sites, "centre") == {"POINT (1 2)"}


@pytest.mark.parametrize(
    ("srid", "prj", "code"),
    [(32617, None, "32617"), (32617, 32618, "32618"), (0, None, None), (987654, None, None)],
)
def test_csv_with_the_extended_wkt_of_postgis(vorofit, srid, prj, code):
    text = table("name,geom,note").replace("POLYGON", f"SRID={srid};POLYGON")
    Path("dump.csv").write_text(text, encoding="utf-8")
    if prj:
        Path("dump.prj").write_text(crs(prj).ExportToWkt())
    assert_fits(convert(vorofit, "dump.csv")[0], BLOCKS)
    dataset = ogr.Open("sites.gpkg")
    srs = dataset.GetLayer(0).GetSpatialRef()
    assert (srs and srs.GetAuthorityCode(None)) == code
    vorofit("verify", "sites.gpkg", "dump.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("name,WKT,note") + 'cut,"POLYGON ((0 0,1 0,1",x\n', "feature 4 has broken WKT"),
        (table("name,WKT,note", quote=""), "row 1 below the header has more values"),
        (
            table("name,WKT,note") + "cut,0103000000010000000400000000000,x\n",
            "feature 4 has broken",
        ),
        (
            table("name,WKT,note").replace("POLY", "SRID=1;POLY").replace("SRID=1", "SRID=2", 1),
            "row 2 below the header has another SRID",
        ),
        (table("")[1:], "no header row"),
        ("name,size\nwest,1\n", "a column of WKT"),
    ],
)
def test_csv_that_cannot_be_read_says_why(vorofit, text, message):
    Path("sheet.csv").write_text(text, encoding="utf-8")
    assert message in vorofit("o.gpkg", "sheet.csv", code=1).stderr


@pytest.mark.parametrize(
    ("part", "content", "notice"),
    [("shx", "", None), ("dbf", "", "no .dbf"), ("prj", "\n", None), ("prj", "Unknown", "no CRS")],
)
def test_a_part_of_a_shapefile_that_holds_nothing(vorofit, part, content, notice):
    source = write_layer("blocks.shp", BLOCKS)
    source.with_suffix("." + part).write_text(content)
    before = snapshot(".")
    sites, notices = convert(vorofit, source)
    assert_fits(sites, [(wkt, {"src_fid": i}) for i, (wkt, _) in enumerate(BLOCKS)], "src_fid")
    assert notice in notices if notice else "vorofit:" not in notices
    assert before.items() <= snapshot(".").items()


def test_paths_with_blanks_and_accents(vorofit):
    os.mkdir("données d'été")
    source = write_layer("données d'été/-îlots 1.shp", BLOCKS)
    vorofit("--", "-résultat 100%s.shp", source)
    assert_fits(read_layer("-résultat 100%s.shp"), BLOCKS)
