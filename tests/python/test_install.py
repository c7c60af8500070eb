"""The package as users get it: from a wheel and from a git URL, away from the checkout."""

import json
import re
import sys
import zipfile

import pytest
from checkout import ROOT, run, snapshot

import vorofit

PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check")
OFFLINE = ("--no-index", "--no-build-isolation")
# Without optimisation, which is the quickest.
QUICK = {"CFLAGS": "-O0", "SKBUILD_CMAKE_BUILD_TYPE": "None"}

USE = """
import json, geopandas, vorofit
counties = geopandas.read_file({counties!r}).to_crs(32119)[:10]
sites = vorofit.fit(counties, tolerance="1m", effort="fast")
vorofit.verify(sites, counties)
vorofit.cells(sites, dissolve=True).to_file("back.gpkg")
towns = counties.representative_point()
assert vorofit.locate(sites, towns)["name"].tolist() == counties["name"].tolist()
assert round(vorofit.thiessen(towns, counties)["share"].sum(), 6) == 10
assert vorofit.mesh(counties, size="5km").cells["index_source"].nunique() == 10
print(json.dumps([vorofit.__file__, len(geopandas.read_file("back.gpkg"))]))
""".format(counties=str(ROOT / "sample_data" / "counties.shp"))


@pytest.fixture(scope="module", autouse=True)
def without_the_build_folder():
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONPATH", raising=False)
        yield


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    return snapshot(tmp_path_factory.mktemp("repository"))


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(*PIP, "wheel", *OFFLINE, "--no-deps", "--wheel-dir", folder, ".", cwd=repository, **QUICK)
    (file,) = folder.glob("*.whl")
    return file


def installed(requirement, folder):
    """The Python of a new environment that has the package, beside this one's GeoPandas."""
    run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", folder / "env")
    python = folder / "env" / "bin" / "python"
    run(python, *PIP[1:], "install", *OFFLINE, requirement, cwd=folder, **QUICK)
    return python


def assert_works(python, folder, prelude=""):
    file, count = json.loads(run(python, "-c", prelude + USE, cwd=folder))
    assert file.startswith(str(folder / "env")) and count == 10


def test_from_a_git_url(repository, tmp_path):
    assert_works(installed(f"git+{repository.as_uri()}", tmp_path), tmp_path)


def test_the_wheel_serves_any_python_and_needs_geos_alone(wheel, tmp_path):
    assert wheel.name.startswith(f"vorofit-{vorofit.__version__}-py3-none-")
    with zipfile.ZipFile(wheel) as archive:
        files = {name for name in archive.namelist() if not re.search(r"dist-info|\.py$|/$", name)}
        library = archive.extract("vorofit/libvorofit_python.so", tmp_path)
    assert files == {"vorofit/libvorofit_python.so", "vorofit/py.typed"}
    needed = set(re.findall(r"NEEDED.*\[lib(\w+)", run("readelf", "-d", library)))
    assert needed - {"c", "m", "pthread"} == {"geos_c"}


def test_from_a_wheel_and_beside_another_libvorofit(wheel, tmp_path):
    python = installed(wheel, tmp_path)
    assert_works(python, tmp_path)

    # Were the package's calls, or its calls to itself, to reach this one, no option would be found.
    other = "void *vorofit_option_find() { return 0; } void *vorofit_options_create() { return 0; }"
    (tmp_path / "other.c").write_text(other)
    run("cc", "-shared", "-fPIC", "-o", "libvorofit.so.0", "other.c", cwd=tmp_path)
    load = "import ctypes; ctypes.CDLL('./libvorofit.so.0', ctypes.RTLD_GLOBAL); import vorofit"
    assert_works(python, tmp_path, load)
