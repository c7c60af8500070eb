"""The provider's mesh algorithm."""

from pathlib import Path

import pytest
from qgis.core import (
    NULL,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsRasterLayer,
    QgsVectorLayer,
)
from test_provider import BLOCKS, features, memory_layer


@pytest.fixture
def inputs(project):
    def add(*arguments):
        return project.addMapLayer(memory_layer(*arguments))

    return {
        "INPUT": add(BLOCKS),
        "SIZE": "1",
        "KEEP_POINTS": add({"well": "POINT (2 4)"}, "Point"),
        "RIVERS": [add({"river": "LINESTRING (1 2, 4 2, 7 2)"}, "LineString")],
    }


def rows(uri):
    return list(QgsVectorLayer(uri).getFeatures())


@pytest.mark.parametrize("name", ["mesh.gpkg", "mesh.shp"])
def test_its_four_layers_and_a_package_with_a_raster_as_top(run, project, inputs, tmp_path, name):
    dem = tmp_path / "dem.asc"
    dem.write_text("ncols 1\nnrows 1\nxllcorner -50\nyllcorner -50\ncellsize 100\n42\n")
    project.addMapLayer(QgsRasterLayer(str(dem), "Ground level"))
    outputs = {"OUTPUT": str(tmp_path / name), "DISV": str(tmp_path / "grid.disv")}
    result = run("mesh", **inputs, **outputs, TOP="Ground level", BOTTOMS="0, -5")

    cells = features(result)
    for zone in inputs["INPUT"].getFeatures():
        own = [cell for cell in cells if cell["src_fid"] == zone.id()]
        assert sum(cell.geometry().area() for cell in own) == pytest.approx(zone.geometry().area())
        assert {cell["name"] for cell in own} == {zone["name"]}
    wells = [site for site in rows(result["SITES"]) if site["point_fid"] != NULL]
    assert [site.geometry().asWkt().upper() for site in wells] == ["POINT (2 4)"]
    assert sum(reach["length"] for reach in rows(result["REACHES"])) == pytest.approx(6)
    assert rows(result["FACES"])
    package = " ".join(Path(result["DISV"]).read_text().split())
    assert f"NLAY 2 NCPL {len(cells)} " in package and "TOP CONSTANT 42 " in package


def test_the_cells_load_with_the_reaches(project, inputs):
    import processing

    context = QgsProcessingContext()
    context.setProject(project)
    output = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)
    processing.runAndLoadResults("vorofit:mesh", {**inputs, "OUTPUT": output}, context=context)
    loaded = [layer for layer in project.mapLayers().values() if layer.providerType() == "ogr"]
    assert sorted(layer.fields()[1].name() for layer in loaded) == ["cell_no", "river_fid"]


def test_it_needs_a_size_and_spares_its_inputs(run, project, inputs, tmp_path):
    with pytest.raises(QgsProcessingException, match="SIZE"):
        run("mesh", INPUT=inputs["INPUT"])
    output = str(tmp_path / "mesh.gpkg")
    reaches = project.addMapLayer(QgsVectorLayer(run("mesh", **inputs, OUTPUT=output)["REACHES"]))
    with pytest.raises(QgsProcessingException, match="is an input"):
        run("mesh", **{**inputs, "RIVERS": [reaches]}, OUTPUT=output)
