"""Run inside QGIS's window by test_desktop.py: does what a user would, and notes what it saw."""

import json
import os
import time
import traceback
from pathlib import Path

import processing
from qgis.core import (
    QgsApplication,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsRasterRange,
    QgsRectangle,
    QgsSymbolLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QDockWidget, QLabel
from qgis.utils import iface

FOLDER = Path(os.environ["SESSION_FOLDER"])


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        QgsApplication.processEvents()
        time.sleep(0.02)


def fit_in_the_dialog():
    dialog = processing.createAlgorithmDialog("vorofit:fit")
    dialog.show()
    dialog.runButton().click()
    wait_until(lambda: QgsProject.instance().mapLayersByName("Sites"))
    dialog.close()


def mesh_in_the_dialog():
    """With every kind of input, since the dialog runs it on a thread."""
    project = QgsProject.instance()
    project.clear()
    walker = Path(os.environ["SESSION_LAYER"]).with_name("walker")
    zones, rivers, wells = (
        project.addMapLayer(QgsVectorLayer(str(walker / f"{name}.shp"), name))
        for name in ("zones", "rivers", "wells")
    )
    grid = "ncols 2\nnrows 1\nxllcorner 500000\nyllcorner 4200000\ncellsize 40000\n42 -1\n"
    (FOLDER / "ground.asc").write_text(grid)
    ground = project.addMapLayer(QgsRasterLayer(str(FOLDER / "ground.asc"), "ground"))
    ground.setCrs(zones.crs())
    ground.dataProvider().setUserNoDataValue(1, [QgsRasterRange(-1, -1)])
    project.setCrs(zones.crs())
    for layer in (ground, rivers):
        project.layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)
    given = {
        **{"INPUT": zones.id(), "SIZE": "250m", "RIVERS": rivers.id(), "RIVER_SIZE": "120m"},
        **{"KEEP_POINTS": wells.id(), "POINT_SIZE": "40m", "TOP_RASTER": ground.id()},
        "OUTPUT": QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project),
    }
    dialog = processing.createAlgorithmDialog("vorofit:mesh")
    dialog.setParameters(given)
    dialog.show()
    dialog.runButton().click()
    wait_until(lambda: project.mapLayersByName("Cells"))
    dialog.showParameters()
    return dialog


def fit_in_a_batch(counties):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    algorithm = QgsApplication.processingRegistry().createAlgorithmById("vorofit:fit")
    dialog = BatchAlgorithmDialog(algorithm, iface.mainWindow())
    panel = dialog.mainWidget()
    panel.addRow()
    for row, effort in enumerate(("fast", "normal")):
        for key, value in (("INPUT", counties), ("EFFORT", effort)):
            cell = panel.wrappers[row][panel.parameter_to_column[key]]
            cell.setParameterValue(value, processing.tools.dataobjects.createContext())
        output = panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"])
        output.setValue(str(FOLDER / f"{effort}.gpkg"))
    dialog.show()
    dialog.runButton().click()
    wait_until((FOLDER / "normal.gpkg").exists)


def photograph(dialog):
    window, canvas = iface.mainWindow(), iface.mapCanvas()
    for dock in window.findChildren(QDockWidget):
        dock.setVisible(False)
    iface.messageBar().clearWidgets()
    window.setGeometry(0, 0, 1400, 800)
    dialog.setGeometry(670, 101, 730, 668)
    settled = time.monotonic() + 1
    wait_until(lambda: time.monotonic() > settled)
    canvas.setExtent(QgsRectangle(520000, 4217600, 533000, 4224000))
    canvas.refresh()
    settled = time.monotonic() + 1
    wait_until(lambda: time.monotonic() > settled and not canvas.isDrawing())
    QgsApplication.primaryScreen().grabWindow(0).save(str(FOLDER / "screen.png"))


def session():
    import pyplugin_installer

    pyplugin_installer.instance().installFromZipFile(os.environ["SESSION_ZIP"])
    provider = QgsApplication.processingRegistry().providerById("vorofit")
    counties = QgsVectorLayer(os.environ["SESSION_LAYER"], "counties")
    QgsProject.instance().addMapLayer(counties)

    fit_in_the_dialog()
    sites = QgsProject.instance().mapLayersByName("Sites")[0]
    style = sites.renderer().symbol().symbolLayer(0).dataDefinedProperties()
    seen = {
        "algorithms": sorted(algorithm.displayName() for algorithm in provider.algorithms()),
        "counties": len(sites.uniqueValues(sites.fields().indexOf("fips"))) - 1,
        "colour": style.property(QgsSymbolLayer.PropertyFillColor).asExpression(),
    }
    photograph(mesh_in_the_dialog())
    layers = QgsProject.instance().mapLayers().values()
    seen["mesh"] = [layer.name() for layer in layers if layer.isValid()]
    fit_in_a_batch(os.environ["SESSION_LAYER"])
    return seen


def finish(seen):
    (FOLDER / "seen.json").write_text(json.dumps(seen))
    os._exit(0)  # without the question whether to save the project


def refuse_questions():
    if question := QgsApplication.activeModalWidget():
        texts = [label.text() for label in question.findChildren(QLabel)]
        finish({"error": f"QGIS waits at '{question.windowTitle()}': {texts}"})


def main():
    try:
        finish(session())
    except Exception:
        finish({"error": traceback.format_exc()})


watchdog = QTimer(timeout=refuse_questions)
watchdog.start(1000)
QTimer.singleShot(0, main)
