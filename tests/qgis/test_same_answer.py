"""The table of jobs, through QGIS, on layers of the project."""

from pathlib import Path

import pytest
from doors import JOBS, check, study  # noqa: F401
from qgis.core import QgsApplication, QgsRasterLayer, QgsVectorLayer


@pytest.mark.usefixtures("study")
@pytest.mark.parametrize("name", JOBS)
def test_qgis_gives_the_commands_answer(run, project, name, tmp_path):
    for raster in Path.cwd().glob("*.tif"):
        project.addMapLayer(QgsRasterLayer(str(raster), raster.name))

    def shown(value):
        if isinstance(value, list):
            return list(map(shown, value))
        is_layer = isinstance(value, Path)
        return project.addMapLayer(QgsVectorLayer(str(value.resolve()))) if is_layer else value

    def through_qgis(job, destination):
        slug = {"convert": "geocoder" if "schema" in job.options else "fit"}.get(
            job.subcommand, job.subcommand
        )
        algorithm = QgsApplication.processingRegistry().algorithmById(f"vorofit:{slug}")
        keys = [parameter.name() for parameter in algorithm.parameterDefinitions()]
        parameters = dict(zip(keys, map(shown, job.operands)))
        for option, value in job.options.items():
            key = option.upper().replace("-", "_").replace("CLIPDST", "CLIP")
            assert key in keys
            parameters[key] = shown(value)
        for option, file in job.files.items():
            parameters[option.upper()] = str(destination.with_name(file))
        return run(slug, **parameters, OUTPUT=str(destination)).get("VERIFIED")

    check(JOBS[name], through_qgis, tmp_path)
