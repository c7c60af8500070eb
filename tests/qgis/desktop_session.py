"""Run inside QGIS's window by test_desktop.py: does what a user would, and notes what it saw."""

import json
import os
import time
import traceback
from pathlib import Path

import processing
from qgis.core import QgsApplication, QgsPointXY, QgsProject, QgsSymbolLayer, QgsVectorLayer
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
    canvas.setCenter(QgsPointXY(-80, 35.55))
    canvas.zoomScale(0.8e6)
    canvas.refresh()
    settled = time.monotonic() + 1
    wait_until(lambda: time.monotonic() > settled and not canvas.isDrawing())
    QgsApplication.primaryScreen().grabWindow(0).save(str(FOLDER / "screen.png"))


def session():
    import pyplugin_installer

    pyplugin_installer.instance().installFromZipFile(os.environ["SESSION_ZIP"])
    provider = QgsApplication.processingRegistry().providerById("vorofit")
    counties = QgsVectorLayer(os.environ["SESSION_LAYER"], "counties")
    counties.renderer().symbol().setColor(iface.mapCanvas().canvasColor())
    QgsProject.instance().addMapLayer(counties)

    dialog = fit_in_the_dialog()
    sites = QgsProject.instance().mapLayersByName("Sites")[0]
    photograph(dialog)
    fit_in_a_batch(os.environ["SESSION_LAYER"])
    style = sites.renderer().symbol().symbolLayer(0).dataDefinedProperties()
    return {
        "algorithms": sorted(algorithm.displayName() for algorithm in provider.algorithms()),
        "counties": len(sites.uniqueValues(sites.fields().indexOf("fips"))) - 1,
        "colour": style.property(QgsSymbolLayer.PropertyFillColor).asExpression(),
    }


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
