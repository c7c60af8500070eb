"""An input is the layer as QGIS shows it, not the file behind it."""

import subprocess
from pathlib import Path

import pytest
from osgeo import gdal, osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsField,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsRasterLayer,
    QgsRasterRange,
    QgsSingleBandGrayRenderer,
    QgsVectorLayer,
)
from scenes import BLOCKS, SAMPLES, features, memory_layer

UTM = QgsCoordinateReferenceSystem("EPSG:32617")
COUNTRIES = str(SAMPLES / "countries.geojson")
TOWNS = [("Lima", -12.05, -76.9, "PE"), ("Cusco", -13.5, -72, "PE"), ("Sucre", -19, -65.3, "BO")]


def shown(project, *address):
    layer = QgsVectorLayer(*map(str, address))
    assert layer.isValid()
    return project.addMapLayer(layer)


def test_sites_have_the_crs_and_the_virtual_fields_of_their_layer(run, project):
    sites = run("fit", INPUT=memory_layer(BLOCKS, crs="EPSG:32633"), TOLERANCE="1cm")
    sites = shown(project, sites["OUTPUT"])
    sites.setCrs(UTM)
    loud = QgsField(sites.fields().field("name"))
    loud.setName("loud")
    sites.addExpressionField("upper(name)", loud)
    place = run("cells", SITES=sites, DISSOLVE=True, T_SRS="EPSG:4326")
    places = {f["loud"]: f.geometry().centroid().asWkt() for f in features(place)}
    assert set(places) == {name.upper() for name in BLOCKS} and "(-85.4" in places["WEST"]
    points = memory_layer(places, "Point", "expected", "EPSG:4326")
    located = features(run("locate", SITES=sites, POINTS=points))
    assert {f["loud"]: f["expected"] for f in located} == {name: name for name in places}


@pytest.mark.parametrize("output", ["sites.gpkg", "sites.geojson", "memory:"])
def test_a_copy_of_sites_carries_their_terms(run, project, blocks, tmp_path, output):
    output = output if ":" in output else str(tmp_path / output)
    sites = run("fit", INPUT=blocks, TOLERANCE="0.25", OUTPUT=output)["OUTPUT"]
    sites = shown(project, sites) if isinstance(sites, str) else project.addMapLayer(sites)
    sites.startEditing()
    sites.changeAttributeValue(next(sites.getFeatures()).id(), sites.fields().indexOf("name"), "x")
    log = QgsProcessingFeedback()
    assert run("verify", log, SITES=sites, INPUT=blocks)["VERIFIED"]
    assert "T = 0.25" in log.textLog()
    sites.rollBack()
    sites.setSubsetString("name = 'west'")
    with pytest.raises(QgsProcessingException, match="subset.*“Take the sites as any points”"):
        run("cells", SITES=sites)


def test_sites_bring_their_related_table(run, blocks):
    sites = run("fit", INPUT=blocks, RELATED_TABLE=True)
    assert "name" not in features(sites)[0].fields().names()
    cells = features(run("cells", SITES=sites["OUTPUT"], DISSOLVE=True))
    assert {cell["name"] for cell in cells} == set(BLOCKS)


def test_the_commands_sites_are_verified_against_the_part_that_it_read(run, command, tmp_path):
    source, sites = tmp_path / "countries.geojson", tmp_path / "sites.gpkg"
    source.write_bytes(Path(COUNTRIES).read_bytes())
    flags = ["-if", "GeoJSON", "-where", "name = 'Peru'"]
    subprocess.run([command, "-q", sites, source, *flags], check=True)
    assert run("verify", SITES=str(sites), INPUT=str(source))["VERIFIED"]


def test_a_layer_without_a_crs_gets_none(run, blocks):
    blocks.setCrs(QgsCoordinateReferenceSystem())
    with pytest.raises(QgsProcessingException, match="CRS"):
        run("fit", INPUT=blocks, TOLERANCE="1m")
    assert features(run("mesh", INPUT=blocks, SIZE="3"))


def test_the_projects_datum_transformation_holds(run, project, blocks):
    well = project.addMapLayer(memory_layer({"well": "POINT (102 4)"}, "Point", crs="EPSG:26917"))
    transforms = project.transformContext()
    transforms.addCoordinateOperation(well.crs(), UTM, "+proj=affine +xoff=-100")
    project.setTransformContext(transforms)
    sites = features(run("fit", INPUT=blocks, KEEP_POINTS=well))
    assert [f.geometry().asWkt().upper() for f in sites if f["role"] == "kept"] == ["POINT (2 4)"]


# ---- The geocoder's tables ----


def opened(way, project, path):
    """The file as a user would give it: browsed to, dropped on the map, or added as text."""
    if way == "path":
        return str(path)
    if way == "dropped" and path.suffix == ".csv":
        return shown(project, path)
    is_csv = path.suffix == ".csv"
    uri = f"{path.as_uri()}?type=csv" + ("" if is_csv else "&delimiter=%5Ct&useHeader=No")
    x, y = ("lon", "lat") if is_csv else ("field_6", "field_5")
    uri += f"&xField={x}&yField={y}&crs=EPSG:4326" if way == "points" else "&geomType=none"
    return shown(project, uri, path.stem, "delimitedtext")


@pytest.mark.parametrize("way", ["path", "dropped", "points"])
@pytest.mark.parametrize("schema", ["geonames", "reverse-geocoder"])
def test_from_real_towns_to_look_ups(run, project, command, tmp_path, way, schema):
    towns, asked = tmp_path / "cities500.txt", tmp_path / "asked.csv"
    rows = [
        [70 + i, name, name, "", lat, lon, "P", "PPL", cc, *[""] * 5, 9, "", 0, "UTC", "2020-01-01"]
        for i, (name, lat, lon, cc) in enumerate(TOWNS)
    ]
    towns.write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))
    grid = [f"{-80 + x * 0.71},{-25 + y * 0.53}\n" for x in range(35) for y in range(35)]
    asked.write_text("lon,lat\n-76,-11\n-69.5,-15.9\n-68.5,-15\n" + "".join(grid))
    table = tmp_path / ("places.txt" if schema == "geonames" else "places.csv")
    given = {
        "INPUT": COUNTRIES,
        "KEEP_POINTS": opened(way, project, towns),
        "MAP": "name=name,cc=iso_a2",
        "TOLERANCE": "10km",
    }
    run("geocoder", **given, SCHEMA=schema, OUTPUT=str(table))
    verdict = run("verify", **given, SITES=opened(way, project, table))
    assert verdict["VERIFIED"], verdict["MESSAGE"]
    found = run("locate", SITES=opened(way, project, table), POINTS=opened(way, project, asked))
    names = [row["name"] or "" for row in features(found)]
    assert names[:3] == ["Lima", "Cusco", "Sucre"]
    subprocess.run([command, "locate", "-q", tmp_path / "found.gpkg", table, asked], check=True)
    assert names == [row["name"] or "" for row in features(tmp_path / "found.gpkg")]


def test_a_table_without_geometry_gives_wells(run, project, blocks, tmp_path):
    table = tmp_path / "wells.csv"
    table.write_text("well;X_UTM;Y_UTM\na;2,5;4\nb;8;4\nc;7;2\n")
    wells = shown(project, table)
    wells.setSubsetString("well <> 'b'")
    sites = features(run("fit", INPUT=blocks, KEEP_POINTS=wells))
    assert {f["well"]: f["point_fid"] for f in sites if f["role"] == "kept"} == {"a": 1, "c": 3}


# ---- Rasters ----


@pytest.fixture
def raster(project, tmp_path):
    """Adds 20 by 20 pixels of a metre over the blocks, with a function for each band."""

    def add(name, *bands, epsg=32617, scale=1, unit=""):
        path = str(tmp_path / f"raster, {len(project.mapLayers())}.tif")
        file = gdal.GetDriverByName("GTiff").Create(path, 20, 20, len(bands), gdal.GDT_Int16)
        file.SetGeoTransform((-5, 1, 0, 15, 0, -1))
        file.SetProjection(osr.GetUserInputAsWKT(f"EPSG:{epsg}"))
        for number, band in enumerate(bands, 1):
            values = [band(x, y) for y in range(20) for x in range(20)]
            data = b"".join(value.to_bytes(2, "little", signed=True) for value in values)
            file.GetRasterBand(number).WriteRaster(0, 0, 20, 20, data)
            file.GetRasterBand(number).SetScale(scale)
            file.GetRasterBand(number).SetUnitType(unit)
        del file
        return project.addMapLayer(QgsRasterLayer(path, name))

    return add


@pytest.fixture
def levels(run, blocks):
    """The distinct values of each field that a mesh gets from its levels and samples."""

    def levels(**given):
        cells = features(run("mesh", INPUT=blocks, SIZE="3", **given))
        names = cells[0].fields().names()
        sampled = [
            name
            for name in names[names.index("shortest_face") + 1 :]
            if name not in ("top_layer", "name")
        ]
        return {name: {round(cell[name], 6) for cell in cells} for name in sampled}

    return levels


def test_rasters_are_picked_or_named(raster, levels):
    ground, clay = raster("2020", lambda x, y: 42), raster("clay, wet", lambda x, y: 30)
    expected = {"top": {42}, "bottom_1": {30}, "bottom_2": {-5}}
    assert levels(TOP_RASTER=ground, BOTTOMS_RASTERS=[clay.id()], BOTTOMS="-5") == expected
    assert levels(TOP="2020", BOTTOMS="clay, wet, -5") == expected
    assert levels(TOP="2020.0") == levels(TOP=2020) == {"top": {2020}, "bottom_1": {0}}
    with pytest.raises(QgsProcessingException, match="not both"):
        levels(TOP_RASTER=ground, TOP="7")
    raster("2020", lambda x, y: 43)
    with pytest.raises(QgsProcessingException, match="Several rasters are called '2020'"):
        levels(TOP="2020")


def test_depths_fields_and_samples(raster, levels, blocks):
    from vorofit.layers import INTEGER_64

    rain = raster("Mean rain", lambda x, y: 7)
    raster("top", lambda x, y: 42)
    raster("soil", lambda x, y: 2)
    raster("use", lambda x, y: x % 2)
    blocks.addExpressionField("-8", QgsField("bedrock", INTEGER_64))
    found = levels(
        TOP="top", BOTTOMS="top-soil, top-20, bedrock", SAMPLE_RASTERS=[rain], SAMPLE="most=use:max"
    )
    assert list(found.values())[:6] == [{42}, {40}, {22}, {-8}, {7}, {1}]
    assert list(found)[4:6] == ["Mean_rain", "most"]


@pytest.mark.parametrize("no_data", [[], [QgsRasterRange(-1, -1)]])
@pytest.mark.parametrize("feet", [{"unit": "ft", "scale": 0.1}, {"epsg": "32617+8228"}])
def test_a_raster_keeps_its_scale_and_its_unit(raster, levels, no_data, feet):
    layer = raster("in feet", lambda x, y: round(100 / feet.get("scale", 1)), **feet)
    layer.dataProvider().setUserNoDataValue(1, no_data)
    assert levels(TOP_RASTER=layer)["top"] == {30.48}


def test_a_raster_has_the_crs_and_the_band_of_its_layer(raster, levels):
    layer = raster("dem", lambda x, y: 1, lambda x, y: 42, epsg=32633)
    layer.setCrs(UTM)
    layer.setRenderer(QgsSingleBandGrayRenderer(layer.dataProvider(), 2))
    assert levels(TOP_RASTER=layer)["top"] == {42}


def test_a_rasters_own_no_data_is_no_level(raster, levels):
    speckled = raster("speckled", lambda x, y: -9999 if (x, y) == (7, 11) else 42)
    hollow = raster("hollow", lambda x, y: -9999 if y < 11 else 42)
    for layer in (speckled, hollow):
        layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(-10000, -9000)])
    assert levels(TOP_RASTER=speckled)["top"] == {42}
    with pytest.raises(QgsProcessingException, match="'hollow'"):
        levels(TOP_RASTER=hollow)
