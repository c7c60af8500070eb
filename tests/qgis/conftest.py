"""A headless QGIS with the plugin from the zip beside the command that VOROFIT names."""

import os
import sys
import zipfile
from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsProject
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
