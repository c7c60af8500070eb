"""Results go wherever QGIS can put a layer, load from there, and replace nothing else."""

import pytest
from osgeo import gdal
from qgis.core import (
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsRemappingSinkDefinition,
    QgsVectorLayer,
)
from scenes import BLOCKS, COUNTIES, features, memory_layer, save

DESTINATIONS = [
    "TEMPORARY_OUTPUT",
    "memory:",
    "{}/My mesh-1.sqlite",
    "{}/(old) mesh.gpkg",
    "{}/mesh.shp",
    "{}/mesh.geojson",
    "ogr:dbname='{}/town.gpkg' table=\"My mesh\" (shape)",
]


@pytest.mark.parametrize("output", DESTINATIONS)
def test_a_mesh_and_its_other_layers(load, project, blocks, tmp_path, output):
    river = project.addMapLayer(memory_layer({"a": "LINESTRING (1 2, 4 2, 7 2)"}, "LineString"))
    rows, loaded = load("mesh", output.format(tmp_path), INPUT=blocks, SIZE="2", RIVERS=river)
    assert sorted(layer.featureCount() for layer in loaded) == sorted(
        len(rows[key]) for key in ("OUTPUT", "REACHES")
    )
    assert all(layer.isValid() and layer.crs() == blocks.crs() for layer in loaded)
    assert {cell["name"] for cell in rows["OUTPUT"]} == set(BLOCKS)
    assert [site.geometry().asPoint().x() for site in rows["SITES"]] == pytest.approx(
        [cell["site_x"] for cell in rows["OUTPUT"]], abs=1e-12
    )
    assert sum(reach["length"] for reach in rows["REACHES"]) == pytest.approx(6)
    assert rows["FACES"]


@pytest.mark.parametrize("output", DESTINATIONS)
def test_sites_keep_their_promise_and_get_their_colours(run, load, blocks, tmp_path, output):
    _, (sites,) = load("fit", output.format(tmp_path), INPUT=blocks)
    assert run("verify", SITES=sites, INPUT=blocks)["VERIFIED"]
    assert sites.renderer().symbol().hasDataDefinedProperties()


def test_a_databases_tables(run, load, blocks, tmp_path):
    path = tmp_path / "town.sqlite"
    gdal.VectorTranslate(str(path), COUNTIES, options="-dsco SPATIALITE=YES -limit 1 -nln m_faces")
    table = f"spatialite://dbname='{path}' table=\"{{}}\" (geom)".format
    rows, (cells,) = load("mesh", table("mesh"), INPUT=blocks, SIZE="3")
    assert cells.providerType() == "spatialite" and cells.featureCount() == len(rows["SITES"])
    with pytest.raises(QgsProcessingException, match="is an input"):
        run("fit", INPUT=cells, OUTPUT=table("mesh"))
    with pytest.raises(QgsProcessingException, match="'m_faces'"):
        run("mesh", INPUT=blocks, SIZE="3", OUTPUT=table("m"))


def test_a_result_is_appended_to_a_layer(load, blocks, tmp_path):
    uri = save(memory_layer({"old": "POINT (0 0)"}, "Point", "zone"), tmp_path / "all.gpkg", "all")
    target = QgsVectorLayer(uri)
    remapping = QgsRemappingSinkDefinition()
    remapping.setDestinationFields(target.fields())
    remapping.setDestinationWkbType(target.wkbType())
    remapping.setDestinationCrs(target.crs())
    remapping.addMappedField("zone", QgsProperty.fromField("name"))
    output = QgsProcessingOutputLayerDefinition(uri.split("|")[0])
    output.setRemappingDefinition(remapping)
    load("fit", output, INPUT=blocks, OUTSIDE="drop")
    assert {feature["zone"] for feature in features(uri)} == {"old", *BLOCKS}


def test_a_geopackage_keeps_its_other_layers(run, blocks, tmp_path):
    path = tmp_path / "town.gpkg"
    save(blocks, path, "blocks")
    sites = run("fit", INPUT=str(path), OUTPUT=str(path))
    assert features(sites)[0].fields().names() == ["fid", "src_fid", "cell_id", "name"]
    assert run("verify", SITES=sites["OUTPUT"], INPUT=f"{path}|layername=blocks")["VERIFIED"]


def test_no_output_replaces_an_input(run, blocks, tmp_path):
    path, shapefile = tmp_path / "town.gpkg", tmp_path / "zones.shp"
    source = save(blocks, path, "town")
    save(blocks, shapefile, "zones")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    for given in [
        {"INPUT": source, "OUTPUT": str(path)},
        {"INPUT": str(path), "OUTPUT": f"ogr:dbname='{path}' table=\"Town\" (geom)"},
        {"INPUT": source, "GRAPH": str(path)},
        {"INPUT": blocks, "LINES": [blocks, str(shapefile)], "OUTPUT": str(shapefile)},
        {"INPUT": str(shapefile), "REPORT": str(shapefile.with_suffix(".dbf"))},
    ]:
        with pytest.raises(QgsProcessingException, match="is an input"):
            run("fit", **given)
    assert {file: file.read_bytes() for file in before} == before


def test_a_refit_may_replace_its_old_sites(run, blocks, tmp_path):
    path = str(tmp_path / "sites.gpkg")
    old = features(run("fit", INPUT=blocks, METHOD="sentinel", OUTPUT=path))
    assert len(features(run("fit", INPUT=blocks, REUSE=path, OUTPUT=path))) == len(old)


@pytest.mark.parametrize(
    ("output", "own"), [("model.gpkg", "model.gpkg"), ("model.shp", "model_sites.shp")]
)
def test_a_meshs_other_layers_replace_only_an_earlier_meshs(run, blocks, tmp_path, output, own):
    theirs = save(blocks, tmp_path / own, "model_sites")
    with pytest.raises(QgsProcessingException, match="model_sites.*no part of an earlier result"):
        run("mesh", INPUT=blocks, SIZE="3", OUTPUT=str(tmp_path / output))
    assert QgsVectorLayer(theirs).featureCount() == len(BLOCKS)

    again = {"INPUT": blocks, "OUTPUT": str(tmp_path / f"other {output}")}
    coarse, fine = (len(features(run("mesh", **again, SIZE=size)["SITES"])) for size in "31")
    assert fine > coarse
    with pytest.raises(QgsProcessingException, match="is an input"):
        run("mesh", **again, SIZE="3", LINES=run("mesh", **again, SIZE="3")["FACES"])
