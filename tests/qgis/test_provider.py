"""The provider's algorithms in a real QGIS."""

import json
import math
import subprocess
from pathlib import Path

import pytest
from qgis.core import (
    NULL,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

SAMPLES = Path(__file__).parents[2] / "sample_data"
COUNTIES = str(SAMPLES / "counties.shp")
BLOCKS = {
    "west": "POLYGON ((0 0, 4 0, 5 3, 4 7, 0 6, 0 0))",
    "east": "POLYGON ((4 0, 9 1, 10 6, 4 7, 5 3, 4 0))",
    "nörth; $(x)": "POLYGON ((0 6, 4 7, 10 6, 6 11, 0 6))",
}


def memory_layer(shapes, kind="Polygon", field="name", crs="EPSG:32617"):
    layer = QgsVectorLayer(f"{kind}?crs={crs}&field={field}:string", "shapes", "memory")
    for value, wkt in shapes.items():
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes([value])
        layer.dataProvider().addFeature(feature)
    return layer


def features(result):
    return list(QgsVectorLayer(result["OUTPUT"]).getFeatures())


def names_by_id(result, field="name"):
    return {f["src_fid"]: f[field] for f in features(result) if f["src_fid"] != NULL}


def save(layer, path, name):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.layerName = name
    if path.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.CreateOrOverwriteLayer
    QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), layer.transformContext(), options)
    return f"{path}|layername={name}"


@pytest.fixture
def blocks(project):
    return project.addMapLayer(memory_layer(BLOCKS))


def algorithms():
    return QgsApplication.processingRegistry().providerById("vorofit").algorithms()


def test_every_option_of_the_commands_is_a_parameter_with_help(application, command):
    from vorofit.options import LABELS, LEFT_TO_QGIS, NAMING

    table = json.loads(subprocess.check_output([command, "--describe"]))
    options = {entry["name"]: {o["name"] for o in entry["options"]} for entry in table["commands"]}
    offered = {}
    for algorithm in algorithms():
        assert algorithm.shortHelpString()
        for parameter in algorithm.parameterDefinitions():
            assert parameter.help(), parameter.name()
            offered.setdefault(algorithm.subcommand, set()).add(parameter.name())
    assert set(offered) == set(options) - {"plot"}
    for subcommand, keys in offered.items():
        assert {
            name.upper().replace("-", "_")
            for name in options[subcommand] - LEFT_TO_QGIS
            if not name.endswith(NAMING)
        } <= keys
    assert LEFT_TO_QGIS | set(LABELS) <= set().union(*options.values())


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
    with pytest.raises(QgsProcessingException, match="--max-sites"):
        run("fit", INPUT=blocks, MAX_SITES=2)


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


def test_a_geopackage_keeps_its_other_layers_and_an_input_is_never_replaced(run, blocks, tmp_path):
    path = tmp_path / "town.gpkg"
    source = save(blocks, path, "blocks")
    sites = run("fit", INPUT=source, OUTPUT=str(path))
    assert features(sites)[0].fields().names() == ["fid", "src_fid", "cell_id", "name"]
    assert run("verify", SITES=sites["OUTPUT"], INPUT=source)["VERIFIED"]
    with pytest.raises(QgsProcessingException, match="is an input"):
        run("cells", SITES=sites["OUTPUT"], OUTPUT=str(path))
    assert QgsVectorLayer(source).featureCount() == 3


def test_cells_are_clipped_to_an_extent_or_a_layer(run, blocks):
    sites = run("fit", INPUT=blocks)["OUTPUT"]

    def area(**clip):
        return sum(f.geometry().area() for f in features(run("cells", SITES=sites, **clip)))

    assert area(EXTENT="-1,3,-2,5 [EPSG:32617]") == pytest.approx(28)
    assert area(CLIP=blocks) == pytest.approx(
        sum(f.geometry().area() for f in blocks.getFeatures())
    )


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
