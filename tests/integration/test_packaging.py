"""vorofit as others get it: installed, as a .deb, from a git clone, and inside their own builds.

Everything runs in temporary folders, away from the checkout.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from checkout import ROOT, run, snapshot

BUILD = Path(os.environ.get("VOROFIT", ROOT / "build" / "vorofit")).resolve().parent
ANSWERS = "(4.999, 3) is in west\n(5.001, 3) is in east\n(2, -0.001) is in no polygon\n"


def build(source, folder, *options):
    """Without optimisation, which is the quickest."""
    run("cmake", "-S", source, "-B", folder, "-G", "Ninja", "-DCMAKE_BUILD_TYPE=None", *options)
    run("cmake", "--build", folder)


@pytest.fixture
def counties(tmp_path):
    return shutil.copytree(ROOT / "sample_data", tmp_path / "data") / "counties.shp"


@pytest.fixture
def examples(tmp_path):
    return shutil.copytree(ROOT / "examples", tmp_path / "examples")


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """An installation that was moved afterwards."""
    folder = tmp_path_factory.mktemp("installed")
    run("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    return snapshot(tmp_path_factory.mktemp("repository")).as_uri()


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder)
    (deb,) = folder.glob("*.deb")
    return deb


def test_the_installed_command_and_driver_use_the_installed_library(prefix, counties, tmp_path):
    (library,) = prefix.rglob("libvorofit.so")
    assert "[libvorofit.so.0]" in run("readelf", "--dynamic", library)
    (driver,) = prefix.rglob("ogr_VOROFIT.so")
    for user in (prefix / "bin" / "vorofit", driver):
        assert f"libvorofit.so.0 => {prefix}" in run("ldd", user)
    sites = tmp_path / "sites.gpkg"
    run("ogr2ogr", sites, f"VOROFIT:{counties}", GDAL_DRIVER_PATH=str(driver.parent))
    assert run(prefix / "bin" / "vorofit", "verify", sites, counties).startswith("verified")


def test_the_man_page_has_every_command_and_option(prefix):
    page = prefix / "share" / "man" / "man1" / "vorofit.1"
    shown = subprocess.run(
        ["man", "--warnings", "--no-hyphenation", "--local-file", page],
        env={**os.environ, "MANWIDTH": "2000"},
        capture_output=True,
        text=True,
    )
    assert not shown.stderr
    text = " ".join(shown.stdout.split())
    for command in json.loads(run(prefix / "bin" / "vorofit", "--describe"))["commands"]:
        assert command["summary"] in text
        assert " ".join(command["examples"].split()) in text
        for option in command["options"]:
            assert option["flag"] in text
            assert option["help"] in text


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("vorofit ver", ["verify"]),
        ("vorofit --eff", ["--effort"]),
        ("vorofit a.gpkg b.shp --effort ", ["fast", "normal", "best"]),
        ("vorofit --effort = b", ["best"]),
        ("vorofit --no-con", ["--no-convexify"]),
        ("vorofit cells --dis", ["--dissolve", "--dissolve-by"]),
        ("vorofit --dis", []),
    ],
)
def test_bash_completes(prefix, tmp_path, line, offered):
    script = """source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        _vorofit vorofit "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}" """
    completion = prefix / "share" / "bash-completion" / "completions" / "vorofit"
    answer = run("bash", "-c", script, "bash", completion, *line.split(" "), cwd=tmp_path)
    assert answer.split() == offered


def test_a_program_builds_through_find_package(prefix, examples, counties, tmp_path):
    build(examples, tmp_path / "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    assert run(tmp_path / "build" / "fit_arrays") == ANSWERS
    assert run(tmp_path / "build" / "mesh_arrays").split(" are at ") == [
        "the well is in zone 1; its neighbours",
        "10 10 10 10 10 10\n",
    ]
    run(tmp_path / "build" / "fit_layer", tmp_path / "sites.gpkg", counties)
    run(prefix / "bin" / "vorofit", "verify", tmp_path / "sites.gpkg", counties)


def test_a_program_builds_through_pkg_config(prefix, examples, tmp_path):
    (folder,) = prefix.rglob("pkgconfig")
    flags = run("pkg-config", "--cflags", "--libs", "vorofit", PKG_CONFIG_PATH=str(folder))
    strict = ("-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror")
    run("cc", *strict, examples / "fit_arrays.c", *shlex.split(flags), cwd=tmp_path)
    assert run(tmp_path / "a.out", LD_LIBRARY_PATH=str(folder.parent)) == ANSWERS


def test_each_header_compiles_alone_as_cpp(prefix):
    flags = shlex.split(run("pkg-config", "--cflags", "gdal"))
    headers = sorted((prefix / "include" / "vorofit").iterdir())
    assert [h.name for h in headers] == sorted(os.listdir(ROOT / "include" / "vorofit"))
    run("c++", "-fsyntax-only", "-Wall", "-Werror", "-I", prefix / "include", *flags, *headers)


def test_a_program_builds_through_fetch_content(repository, examples, tmp_path):
    build(examples, tmp_path / "build", f"-DVOROFIT_GIT={repository}")
    assert run(tmp_path / "build" / "fit_arrays") == ANSWERS


def test_a_clone_builds_and_converts(repository, tmp_path):
    run("git", "clone", repository, tmp_path / "clone")
    assert "verified: " in run(tmp_path / "clone" / "scripts" / "demo", BUILD="build")


def test_the_deb_depends_on_the_libraries_that_it_uses(package):
    depends = run("dpkg-deb", "--field", package, "Depends")
    for library in ("libc6", r"libgdal\d+", "libgeos-c1", r"libproj\d+"):
        assert re.search(library, depends)
    assert "vorofit" not in depends


# A private view of the system's folders, whose changes end with the script.
PRIVATE_SYSTEM = """
mount -t tmpfs tmpfs layers
for folder in usr etc var; do
    mkdir layers/$folder layers/$folder.work
    mount -t overlay -o lowerdir=/$folder,upperdir=layers/$folder,workdir=layers/$folder.work \
        overlay /$folder
done
"""


def test_the_installed_deb_runs_every_job(package, counties, tmp_path):
    (tmp_path / "layers").mkdir()
    private = ("unshare", "--mount", "sh", "-ec")
    trial = subprocess.run([*private, PRIVATE_SYSTEM], cwd=tmp_path, capture_output=True)
    if trial.returncode != 0:
        pytest.skip("installing in a private mount namespace needs root")
    script = """
        dpkg --install --no-triggers "$1"
        /usr/bin/vorofit sites.gpkg "$2"
        /usr/bin/vorofit verify sites.gpkg "$2"
        /usr/bin/vorofit cells cells.gpkg sites.gpkg
        /usr/bin/vorofit locate found.gpkg sites.gpkg data/walker/wells.shp
        /usr/bin/vorofit plot sites.html sites.gpkg
        /usr/bin/vorofit generate chords.gpkg
        /usr/bin/vorofit thiessen areas.gpkg data/walker/wells.shp data/walker/zones.shp
        /usr/bin/vorofit mesh mesh.gpkg data/walker/zones.shp --size 500m --disv model.disv
        /usr/bin/vorofit places.txt data/countries.geojson --schema geonames --effort fast
        /usr/bin/ogrinfo -so -al "VOROFIT:$2"
    """
    text = run(*private, PRIVATE_SYSTEM + script, "sh", package, counties, cwd=tmp_path)
    assert "verified: " in text
    assert "using driver `VOROFIT' successful" in text
