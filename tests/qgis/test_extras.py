"""Kept points and extra lines in the provider's algorithms."""

from qgis.core import NULL, QgsProcessingFeatureSourceDefinition
from test_provider import BLOCKS, features, memory_layer

WELLS = {"a": "POINT (1 1)", "b": "POINT (2 5)", "c": "POINT (8 4)", "left out": "POINT (7 2)"}


def test_selected_points_and_several_layers_of_lines(run, project):
    blocks = project.addMapLayer(memory_layer(BLOCKS))
    wells = project.addMapLayer(memory_layer(WELLS, "Point", "well"))
    ids = {f["well"]: f.id() for f in wells.getFeatures() if f["well"] != "left out"}
    wells.selectByIds(list(ids.values()))
    lines = [
        project.addMapLayer(
            memory_layer({"line": f"LINESTRING (1 {y}, 8 {y + 0.5})"}, "LineString")
        )
        for y in (2, 4.2, 5)
    ]
    given = {"INPUT": blocks, "KEEP_POINTS": QgsProcessingFeatureSourceDefinition(wells.id(), True)}

    sites = run("fit", **given, LINES=lines[:2])
    assert {f["well"]: f["point_fid"] for f in features(sites) if f["role"] == "kept"} == ids
    assert run("verify", SITES=sites["OUTPUT"], **given, LINES=lines[:2])["VERIFIED"]
    assert not run("verify", SITES=sites["OUTPUT"], **given, LINES=lines)["VERIFIED"]
    areas = features(run("cells", SITES=sites["OUTPUT"], DISSOLVE_BY="point_fid"))
    assert sorted(area["well"] for area in areas if area["well"] != NULL) == ["a", "b", "c"]
