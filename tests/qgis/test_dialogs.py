"""What the dialogs offer, in which order, and in which words."""

import json
import re
import subprocess

import pytest
from qgis.core import Qgis, QgsApplication, QgsProcessingException, QgsProcessingFeedback
from scenes import BLOCKS, memory_layer

FLAG = re.compile(r"(?<![^ (])--?[a-z]\w|\b(DST|SRC|FILE|XMIN)\b")
# QGIS chooses, filters and opens the layers, and the plugin handles the destination.
LEFT_TO_QGIS = {
    *("where", "sql", "dialect", "spat", "oo", "s_srs", "fid", "limit", "spat_srs", "if"),
    *("f", "nln", "overwrite", "update", "append", "progress", "q", "debug"),
    *("makevalid", "nlt", "dim", "gt", "skipfailures"),
}


def algorithms():
    return QgsApplication.processingRegistry().providerById("vorofit").algorithms()


def in_plain_view(name):
    parameters = QgsApplication.processingRegistry().algorithmById(name).parameterDefinitions()
    return [p.name() for p in parameters if not p.flags() & p.Flag.FlagAdvanced]


def test_every_option_of_the_commands_is_a_parameter(application, command):
    offered = {}
    for algorithm in algorithms():
        keys = offered.setdefault(algorithm.subcommand, set())
        keys |= {parameter.name() for parameter in algorithm.parameterDefinitions()}
    commands = json.loads(subprocess.check_output([command, "--describe"]))["commands"]
    assert set(offered) == {entry["name"] for entry in commands} - {"plot"}
    for entry in filter(lambda entry: entry["name"] in offered, commands):
        for option in entry["options"]:
            if option["name"] not in LEFT_TO_QGIS and option["group"] != "Naming the layers":
                key = option["name"].upper().replace("-", "_").replace("CLIPDST", "CLIP")
                assert key in offered[entry["name"]], f"{option['flag']} needs a label"


def test_labels_and_help_name_no_flag(application):
    for algorithm in algorithms():
        assert algorithm.shortHelpString()
        for parameter in algorithm.parameterDefinitions():
            assert parameter.help(), parameter.name()
            assert not FLAG.search(f"{parameter.description()} {parameter.help()}")


def test_what_is_needed_comes_first_and_each_size_follows_its_layer(application):
    order = in_plain_view("vorofit:mesh")
    assert order[:2] == ["INPUT", "SIZE"]
    for layer, size in (("KEEP_POINTS", "POINT"), ("LINES", "LINE"), ("RIVERS", "RIVER")):
        assert order[order.index(layer) + 1] == f"{size}_SIZE"
    assert {"TOP_RASTER", "BOTTOMS_RASTERS", "T_SRS", "DISV"} <= set(order)
    assert in_plain_view("vorofit:geocoder")[:4] == ["INPUT", "SCHEMA", "MAP", "KEEP_POINTS"]


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (
            "use --metric plane, or --no-follow-edges",
            "use “Metric: plane”, or “Follow curved edges: no”",
        ),
        ("give -t_srs auto.", "give “Reproject to a local CRS”."),
        ("name it with -s_srs", "name it with “Set Layer CRS”"),
        ("a part (-where, -spat)", "a part (a filter on the layer, a selection)"),
        ("--tolerance 5m helps --lines too", "“Tolerance: 5m” helps “Lines to follow” too"),
        ("'it's --lines' is at -3, not --lines", "'it's --lines' is at -3, not “Lines to follow”"),
    ],
)
def test_rewording(application, message, words):
    from vorofit.table import reworded

    assert reworded(message) == words


def test_errors_name_parameters_and_layers_as_the_dialog_does(run, blocks):
    with pytest.raises(QgsProcessingException, match="“Polygon or line layer” is needed"):
        run("fit")
    with pytest.raises(QgsProcessingException, match="“Size"):
        run("mesh", INPUT=blocks)
    with pytest.raises(QgsProcessingException, match="“Most sites"):
        run("fit", INPUT=blocks, MAX_SITES=2)
    with pytest.raises(QgsProcessingException, match="^'shapes' .*points"):
        run("fit", INPUT=memory_layer({"well": "POINT (1 1)"}, "Point"))


def test_a_clean_run_logs_no_warning(run):
    warnings = []

    class Log(QgsProcessingFeedback):
        def pushWarning(self, warning):
            warnings.append(warning)

    def note(message, tag, level):
        if level != Qgis.MessageLevel.Info:
            warnings.append(f"{tag}: {message}")

    QgsApplication.messageLog().messageReceived.connect(note)
    blocks = memory_layer(BLOCKS)
    for output in ("TEMPORARY_OUTPUT", "memory:"):
        run("cells", Log(), SITES=run("fit", Log(), INPUT=blocks, OUTPUT=output)["OUTPUT"])
    QgsApplication.messageLog().messageReceived.disconnect(note)
    assert warnings == []
