"""A mesh's UGRID file, as the plugin loads it."""

import pytest
from qgis.core import QgsMeshDatasetIndex, QgsMeshLayer, QgsRenderContext, QgsVectorLayer
from scenes import COUNTIES


def test_ugrid_is_a_mesh_layer_in_the_right_place(load, tmp_path):
    zones = QgsVectorLayer(f"{COUNTIES}|subset=name IN ('Wake', 'Durham')")
    given = {"INPUT": zones, "T_SRS": "EPSG:2264", "SIZE": "5km", "GRID": "TEMPORARY_OUTPUT"}
    _, loaded = load("mesh", "TEMPORARY_OUTPUT", **given, GRID_MORE=str(tmp_path / "grid.vtu"))
    assert (tmp_path / "grid.vtu").exists()
    cells, mesh = sorted(loaded, key=lambda layer: isinstance(layer, QgsMeshLayer))
    assert mesh.isValid() and mesh.crs().authid() == "EPSG:2264"
    assert mesh.dataProvider().faceCount() == cells.featureCount()

    groups = {
        mesh.datasetGroupMetadata(QgsMeshDatasetIndex(i)).name(): QgsMeshDatasetIndex(i, 0)
        for i in mesh.datasetGroupsIndexes()
    }
    mesh.createMapRenderer(QgsRenderContext())  # which lets it find a place's cell
    for cell in cells.getFeatures():
        place = cell.geometry().centroid().asPoint()
        for name in ("cell_no", "src_fid", "site_x", "compactness"):
            assert mesh.datasetValue(groups[name], place).scalar() == pytest.approx(cell[name])
