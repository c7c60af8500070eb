"""Install from ZIP, the dialog and batch mode, in QGIS's own window under Xvfb.

With VOROFIT_SCREENSHOT=FILE it also keeps a picture of the screen.
"""

import json
import os
import shutil
import subprocess
from pathlib import Path

HERE = Path(__file__).parent

# QGIS would otherwise fetch its news and its list of plugins.
SETTINGS = """\
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
news-feed\\disabled=true
plugin_installer\\checkOnStart=false
[plugin-manager]
automatically-check-for-updates=false
"""


def without_network():
    prefix = ["unshare", "--map-root-user", "--net"]
    return prefix if subprocess.run([*prefix, "true"], capture_output=True).returncode == 0 else []


def test_a_user_installs_the_zip_and_fits_a_layer(command, tmp_path):
    settings = tmp_path / "settings.ini"
    settings.write_text(SETTINGS)
    environment = {
        **os.environ,
        "HOME": str(tmp_path),
        "PATH": f"{command.parent}{os.pathsep}{os.environ['PATH']}",
        "QT_QPA_PLATFORM": "xcb",
        "SESSION_FOLDER": str(tmp_path),
        "SESSION_ZIP": str(command.with_name("vorofit-qgis.zip")),
        "SESSION_LAYER": str(HERE.parents[1] / "sample_data" / "counties.shp"),
    }
    subprocess.run(
        [
            *without_network(),
            *("xvfb-run", "--auto-servernum", "--server-args=-screen 0 1400x800x24"),
            *("timeout", "240", "qgis", "--nologo", "--noversioncheck"),
            *("--profiles-path", tmp_path, "--globalsettingsfile", settings),
            *("--code", HERE / "desktop_session.py"),
        ],
        env=environment,
        check=True,
    )
    seen = json.loads((tmp_path / "seen.json").read_text())
    assert "error" not in seen, seen["error"]
    assert {"Fit sites", "Verify fit", "Voronoi cells", "Random tessellation"} <= {
        *seen["algorithms"]
    }
    assert seen["counties"] == 100
    assert "src_fid" in seen["colour"]
    assert {"Cells", "Reaches"} <= {*seen["mesh"]}
    for effort in ("fast", "normal"):
        sites = tmp_path / f"{effort}.gpkg"
        subprocess.run([command, "verify", sites, environment["SESSION_LAYER"]], check=True)
    if "VOROFIT_SCREENSHOT" in os.environ:
        shutil.copy(tmp_path / "screen.png", os.environ["VOROFIT_SCREENSHOT"])
