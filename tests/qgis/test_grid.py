"""QGIS's reading of --grid FILE.nc."""

import subprocess
from pathlib import Path

import pytest
from qgis.core import QgsMeshDatasetIndex, QgsMeshLayer, QgsRenderContext, QgsVectorLayer

COUNTIES = Path(__file__).parents[2] / "sample_data" / "counties.shp"


def test_ugrid_is_a_mesh_layer_in_the_right_place(project, command, tmp_path):
    flags = ["-where", "name IN ('Wake', 'Durham')", "-t_srs", "EPSG:2264", "--size", "5km"]
    arguments = [command, "-q", "mesh", "mesh.gpkg", COUNTIES, "--grid", "mesh.nc", *flags]
    subprocess.run(arguments, cwd=tmp_path, check=True)
    cells = QgsVectorLayer(f"{tmp_path / 'mesh.gpkg'}|layername=cells")
    mesh = QgsMeshLayer(str(tmp_path / "mesh.nc"), "mesh", "mdal")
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
