"""The provider's algorithms in a real QGIS."""

import json
import math
from pathlib import Path

import pytest
from qgis.core import (
    NULL,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsVectorLayer,
)
from scenes import BLOCKS, COUNTIES, SAMPLES, features, memory_layer, names_by_id


def test_a_memory_layer_comes_back_from_its_dissolved_cells(run, blocks):
    sites = run("fit", INPUT=blocks)
    assert names_by_id(sites) == {f.id(): f["name"] for f in blocks.getFeatures()}
    assert QgsVectorLayer(sites["OUTPUT"]).crs() == blocks.crs()
    assert run("verify", SITES=sites["OUTPUT"], INPUT=blocks)["VERIFIED"]

    cells = features(run("cells", SITES=sites["OUTPUT"], DISSOLVE=True))
    shapes = {cell["name"]: cell.geometry() for cell in cells if cell["name"] != NULL}
    assert set(shapes) == set(BLOCKS)
    for name, wkt in BLOCKS.items():
        assert shapes[name].symDifference(QgsGeometry.fromWkt(wkt)).area() < 1e-6


def test_a_selection_and_a_filter_keep_the_feature_ids(run, project):
    counties = project.addMapLayer(QgsVectorLayer(COUNTIES))
    names = {f.id(): f["name"] for f in counties.getFeatures()}
    counties.selectByIds([0, 41, 99])
    selected = QgsProcessingFeatureSourceDefinition(counties.id(), True)
    assert names_by_id(run("fit", INPUT=selected)) == {i: names[i] for i in (0, 41, 99)}

    counties.setSubsetString("name = 'Wake'")
    assert names_by_id(run("fit", INPUT=counties)) == {91: "Wake"}


def test_unsaved_edits_and_invalid_polygons_are_fitted(run, blocks):
    blocks.startEditing()
    bow_tie = QgsFeature(blocks.fields())
    bow_tie.setGeometry(QgsGeometry.fromWkt("POLYGON ((20 0, 24 4, 24 0, 20 4, 20 0))"))
    bow_tie["name"] = "bow tie"
    blocks.addFeature(bow_tie)
    assert names_by_id(run("fit", INPUT=blocks)) == {
        f.id(): f["name"] for f in blocks.getFeatures()
    }
    blocks.rollBack()


@pytest.mark.parametrize("field", ["fid", "geom"])
def test_a_field_with_a_reserved_name_keeps_its_values(run, field):
    sites = run("fit", INPUT=memory_layer(BLOCKS, field=field))
    assert set(BLOCKS) <= {str(value) for f in features(sites) for value in f.attributes()}


def test_options_reach_the_command(run, blocks, tmp_path):
    report = tmp_path / "fit report.json"
    sites = run(
        "fit",
        INPUT=blocks,
        TOLERANCE="1cm",
        OUTSIDE="drop",
        CONVEXIFY="no",
        CSV_GUARD=False,
        LCO="FID=site\nSPATIAL_INDEX=NO",
        THREADS=1,
        REPORT=str(report),
    )
    assert json.loads(report.read_text())["tolerance"] == pytest.approx(0.01)
    assert sites["REPORT"] == str(report)
    assert all(f["src_fid"] != NULL and f["site"] == f.id() for f in features(sites))
    assert run("verify", SITES=sites["OUTPUT"], INPUT=blocks)["VERIFIED"]
    assert not run("verify", SITES=sites["OUTPUT"], INPUT=blocks, OUTSIDE="keep")["VERIFIED"]


def test_selected_points_and_several_layers_of_lines(run, project, blocks):
    places = {"a": "POINT (1 1)", "b": "POINT (2 5)", "c": "POINT (8 4)", "left out": "POINT (7 2)"}
    wells = project.addMapLayer(memory_layer(places, "Point", "well"))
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
    assert not run("verify", SITES=sites["OUTPUT"], **given, LINES=lines[0], LINES_MORE=lines[1:])[
        "VERIFIED"
    ]
    areas = features(run("cells", SITES=sites["OUTPUT"], DISSOLVE_BY="point_fid"))
    assert sorted(area["well"] for area in areas if area["well"] != NULL) == ["a", "b", "c"]


def test_each_layer_to_refine_has_its_size(run, blocks):
    places = [memory_layer({"here": f"POINT ({x} 4)"}, "Point") for x in (2, 8)]
    given = {"REFINE": places[0], "REFINE_MORE": places[1:], "REFINE_SIZE": "0.1; 40cm"}
    cells = [cell.geometry() for cell in features(run("mesh", INPUT=blocks, SIZE="2", **given))]
    for x, size in ((2, 0.1), (8, 0.4)):
        area = next(cell.area() for cell in cells if cell.contains(QgsPointXY(x, 4)))
        assert area == pytest.approx(0.87 * size**2, rel=0.5)


def test_old_sites_are_reused(run, blocks):
    old = run("fit", INPUT=blocks, METHOD="sentinel")
    again = run("fit", INPUT=blocks, REUSE=old["OUTPUT"])
    places = [{f.geometry().asWkt(17) for f in features(sites)} for sites in (old, again)]
    assert places[0] == places[1]


def test_verify_sees_an_unsaved_edit_of_the_sites(run, blocks, project):
    sites = project.addMapLayer(QgsVectorLayer(run("fit", INPUT=blocks)["OUTPUT"]))
    sites.startEditing()
    sites.deleteFeatures([f.id() for f in sites.getFeatures("name = 'west'")])
    verdict = run("verify", SITES=sites, INPUT=blocks)
    sites.rollBack()
    assert not verdict["VERIFIED"]
    assert "polygon" in verdict["MESSAGE"]


def test_cells_are_clipped_to_an_extent_or_a_layer(run, blocks):
    sites = run("fit", INPUT=blocks)["OUTPUT"]

    def area(**clip):
        return sum(f.geometry().area() for f in features(run("cells", SITES=sites, **clip)))

    assert area(EXTENT="-1,3,-2,5 [EPSG:32617]") == pytest.approx(28)
    assert area(CLIP=blocks) == pytest.approx(
        sum(f.geometry().area() for f in blocks.getFeatures())
    )


def test_an_extent_clips_in_any_crs(run, tmp_path):
    table = tmp_path / "towns.csv"
    table.write_text("lon,lat\n-81,36\n-80.9,36.1\n")
    extent = "499000,509000,3985000,3995000 [EPSG:32617]"
    cells = features(run("cells", SITES=str(table), EXTENT=extent, T_SRS_AUTO=True))
    assert sum(cell.geometry().area() for cell in cells) == pytest.approx(1e8, rel=1e-3)


def test_points_are_located_on_the_sphere(run):
    sites = run("fit", INPUT=str(SAMPLES / "countries.geojson"), METRIC="sphere", TOLERANCE="1km")
    towns = {"PE": "POINT (-72 -13.5)", "BR": "POINT (-47.9 -15.8)"}
    points = memory_layer(towns, "Point", "expected", "EPSG:4326")
    located = features(run("locate", SITES=sites["OUTPUT"], POINTS=points))
    assert [(f["expected"], f["iso_a2"]) for f in located] == [("PE", "PE"), ("BR", "BR")]


def test_a_geocoder_file_has_the_geonames_columns(run):
    places = run(
        "geocoder",
        INPUT=str(SAMPLES / "countries.geojson"),
        TOLERANCE="1km",
        MAX_DISTANCE="500km",
        MAP="name=name,cc=iso_a2",
    )
    rows = [row.split("\t") for row in Path(places["OUTPUT"]).read_text("utf-8").splitlines()]
    assert {len(row) for row in rows} == {19}
    assert ("Peru", "PE") in {(row[1], row[8]) for row in rows}


def test_a_model_chains_a_tessellation_into_a_fit(project):
    source = QgsProcessingModelChildParameterSource
    model = QgsProcessingModelAlgorithm("workbench")
    generate = QgsProcessingModelChildAlgorithm("vorofit:generate")
    generate.addParameterSources("POINTS", [source.fromStaticValue(12)])
    generate.addParameterSources("KIND", [source.fromStaticValue("voronoi")])
    first = model.addChildAlgorithm(generate)
    fit = QgsProcessingModelChildAlgorithm("vorofit:fit")
    fit.addParameterSources("INPUT", [source.fromChildOutput(first, "OUTPUT")])
    fit.addParameterSources("METHOD", [source.fromStaticValue("sequential")])
    fit.setChildId("fit")
    output = QgsProcessingModelOutput("sites")
    output.setChildId("fit")
    output.setChildOutputName("OUTPUT")
    fit.setModelOutputs({"sites": output})
    model.addChildAlgorithm(fit)
    model.updateDestinationParameters()

    key = model.destinationParameterDefinitions()[0].name()
    feedback = QgsProcessingFeedback()
    result, succeeded = model.run({key: "TEMPORARY_OUTPUT"}, QgsProcessingContext(), feedback)
    assert succeeded, feedback.textLog()
    assert len(names_by_id({"OUTPUT": result[key]}, "face")) == 12


def test_progress_rises_and_cancelling_leaves_nothing(run, tmp_path):
    seen = []
    feedback = QgsProcessingFeedback()
    feedback.progressChanged.connect(seen.append)
    run("fit", feedback, INPUT=COUNTIES)
    assert seen == sorted(seen)
    assert len(set(seen)) > 2

    turns = [2 * math.pi * i / 200000 for i in [*range(200000), 0]]
    ring = ",".join(f"{(2 + math.sin(997 * a)) * math.cos(a)} {math.sin(a)}" for a in turns)
    feedback = QgsProcessingFeedback()
    feedback.progressChanged.connect(lambda _: feedback.cancel())
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run(
            "fit",
            feedback,
            INPUT=memory_layer({"long": f"LINESTRING ({ring})"}, "LineString"),
            OUTPUT=str(tmp_path / "sites.gpkg"),
        )
    assert not list(tmp_path.iterdir())


def test_a_missing_command_says_how_to_install_it(run, blocks, command, tmp_path):
    from processing.core.ProcessingConfig import ProcessingConfig
    from vorofit.command import PATH_SETTING

    elsewhere = tmp_path / "my tools" / "vorofit"
    ProcessingConfig.setSettingValue(PATH_SETTING, str(elsewhere))
    try:
        algorithm = QgsApplication.processingRegistry().createAlgorithmById("vorofit:fit")
        feedback = QgsProcessingFeedback()
        parameters = {"INPUT": blocks, "OUTPUT": "TEMPORARY_OUTPUT"}
        assert not algorithm.run(parameters, QgsProcessingContext(), feedback)[1]
        assert "cmake --install" in feedback.textLog()

        elsewhere.parent.mkdir()
        elsewhere.symlink_to(command)
        assert len(names_by_id(run("fit", INPUT=blocks))) == 3
    finally:
        ProcessingConfig.setSettingValue(PATH_SETTING, "")


def test_reprojecting_is_in_plain_view_and_takes_any_crs(run):
    picker = QgsApplication.processingRegistry().algorithmById("vorofit:fit")
    picker = picker.parameterDefinition("T_SRS")
    assert picker.type() == "crs" and not picker.flags() & picker.Flag.FlagAdvanced

    def projection(**choice):
        result = run("fit", INPUT=COUNTIES, EFFORT="fast", **choice)
        return QgsVectorLayer(result["OUTPUT"]).crs().toProj().split()[0].removeprefix("+proj=")

    custom = "+proj=aeqd +lat_0=35 +lon_0=-80 +datum=WGS84"
    assert projection(T_SRS=QgsCoordinateReferenceSystem("EPSG:32119")) == "lcc"
    assert projection(T_SRS=QgsCoordinateReferenceSystem.fromProj(custom)) == "aeqd"
    assert projection(T_SRS=custom) == "aeqd"
    assert projection(T_SRS="auto") == projection(T_SRS_AUTO=True) == "laea"
    with pytest.raises(QgsProcessingException, match="not both"):
        projection(T_SRS="EPSG:32119", T_SRS_AUTO=True)


def test_the_plugin_declares_qgis_4(application):
    import vorofit

    assert "qgisMaximumVersion=4.99" in Path(vorofit.__file__).with_name("metadata.txt").read_text()
