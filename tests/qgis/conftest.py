"""A headless QGIS with the plugin from the zip beside the command that VOROFIT names."""

import os
import sys
import zipfile
from pathlib import Path

import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from scenes import BLOCKS, memory_layer


@pytest.fixture(scope="session")
def command():
    return Path(os.environ["VOROFIT"]).resolve()


@pytest.fixture(scope="session")
def application(command, tmp_path_factory):
    home = tmp_path_factory.mktemp("qgis")
    zipfile.ZipFile(command.with_name("vorofit-qgis.zip")).extractall(home / "plugins")
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(home)
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ["PATH"] = f"{command.parent}{os.pathsep}{os.environ['PATH']}"
    app = QgsApplication([], False)
    app.initQgis()
    sys.path[:0] = [str(home / "plugins"), f"{QgsApplication.pkgDataPath()}/python/plugins"]

    from processing.core.Processing import Processing

    from vorofit import classFactory

    Processing.initialize()
    plugin = classFactory(None)
    plugin.initProcessing()
    yield app
    plugin.unload()
    app.exitQgis()


@pytest.fixture
def project(application):
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def blocks(project):
    return project.addMapLayer(memory_layer(BLOCKS))


@pytest.fixture
def run(project):
    """Runs one of the provider's algorithms, to a temporary output unless told otherwise."""
    import processing

    def run(name, feedback=None, **parameters):
        parameters.setdefault("OUTPUT", "TEMPORARY_OUTPUT")
        return processing.run(f"vorofit:{name}", parameters, feedback=feedback)

    return run


@pytest.fixture
def load(project):
    """Runs as the dialog does, and gives the results and the layers that the project gained."""
    import processing

    def load(name, output, **parameters):
        context, before = QgsProcessingContext(), set(project.mapLayers())
        context.setProject(project)
        if isinstance(output, str):
            output = QgsProcessingOutputLayerDefinition(output, project)
        result = processing.runAndLoadResults(
            f"vorofit:{name}", {**parameters, "OUTPUT": output}, context=context
        )
        layers = {
            key: QgsProcessingUtils.mapLayerFromString(uri, context) for key, uri in result.items()
        }
        rows = {
            key: list(layer.getFeatures())
            for key, layer in layers.items()
            if isinstance(layer, QgsVectorLayer)
        }
        return rows, [layer for key, layer in project.mapLayers().items() if key not in before]

    return load
