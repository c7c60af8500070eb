# Shared by the scripts in this folder, which source it. It moves to the project's root.
# shellcheck shell=bash

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

BUILD=${BUILD:-build}
JOBS=${JOBS:-$(getconf _NPROCESSORS_ONLN)}
export CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/vorofit
export PYTHONDONTWRITEBYTECODE=1

# Debian's python3-* packages serve its own interpreter, which may not be the first on PATH.
if [[ -z ${PYTHON:-} ]]; then
    PYTHON=python3
    if [[ -f /etc/debian_version ]]; then PYTHON=/usr/bin/python3; fi
fi

heading() {
    printf '\n== %s\n' "$*" >&2
}

die() {
    printf '%s: %s\n' "${0##*/}" "$*" >&2
    exit 1
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        die "run this as root, then try again: $*"
    fi
}

# Whether packages come from APT. A conda environment brings its own.
uses_apt() {
    [[ -z ${CONDA_PREFIX:-} || ! -e $CONDA_PREFIX/include/gdal.h ]] && command -v apt-get >/dev/null
}

# Installs those of the Debian packages that are missing.
install_packages() {
    uses_apt || return 0
    local package missing=()
    for package in "$@"; do
        if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
            missing+=("$package")
        fi
    done
    ((${#missing[@]})) || return 0
    heading "Installing ${missing[*]}"
    as_root apt-get update -qq || echo "The package lists could not all be refreshed." >&2
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        -o DPkg::Lock::Timeout=300 "${missing[@]}" >/dev/null
}

need_build_tools() {
    install_packages build-essential cmake ninja-build pkg-config libgdal-dev libgeos-dev libproj-dev
    if ! command -v cmake >/dev/null || ! pkg-config --exists gdal geos proj 2>/dev/null; then
        die "install C and C++ compilers, CMake, pkg-config, GDAL, GEOS and PROJ, then try again:
  Fedora       dnf install gcc-c++ cmake pkgconf gdal-devel geos-devel proj-devel
  Arch         pacman -S base-devel cmake gdal geos proj
  Homebrew     brew install cmake pkgconf gdal geos proj
  conda-forge  micromamba install -c conda-forge compilers cmake make pkg-config gdal geos proj"
    fi
}

need_test_tools() {
    install_packages libcmocka-dev gdal-bin python3-pytest python3-gdal python3-numpy \
        python3-scipy python3-shapely python3-sklearn locales
    if ! pkg-config --exists cmocka ||
        ! "$PYTHON" -c 'import pytest, osgeo, scipy, shapely, sklearn' 2>/dev/null; then
        die "install cmocka and GDAL's programs, and for $PYTHON (or set PYTHON) the packages
pytest, gdal, scipy, shapely and scikit-learn, then try again"
    fi
}

# The sanitizers of GCC 12 and Clang 14 crash at random on kernels that spread addresses widely.
without_address_randomisation() {
    if setarch -R true 2>/dev/null; then setarch -R "$@"; else "$@"; fi
}

# configure FOLDER [CMAKE OPTION]...
configure() {
    local folder=$1 generator=()
    shift
    if [[ ! -e $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then
        generator=(-G Ninja)
    fi
    cmake -B "$folder" --log-level=WARNING ${generator[@]+"${generator[@]}"} \
        -DVOROFIT_PYTHON="$PYTHON" "$@"
}

# in_conda PREFIX COMMAND...
# conda-forge's PROJ would download datum grids, and fail to reproject where it cannot.
in_conda() {
    micromamba run -p "$1" env PROJ_NETWORK=OFF "${@:2}"
}

# need_conda PREFIX PACKAGE...: makes a conda-forge environment, or adds what it lacks.
need_conda() {
    local prefix=$1 package missing=() action=install
    command -v micromamba >/dev/null || die "install micromamba, then try again"
    for package in "${@:2}"; do
        compgen -G "$prefix/conda-meta/${package%%[=>]*}-[0-9]*.json" >/dev/null || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    [[ -d $prefix/conda-meta ]] || action=create
    heading "Installing ${missing[*]} in $prefix"
    # The solver may else take an sqlite of 2020, whose library overwrites the one that GDAL needs.
    micromamba "$action" -y -q -p "$prefix" -c conda-forge 'sqlite>=3.45' "${missing[@]}" >&2
}

# Runs a command in the environment of the Python package, its peers and its users' tools.
in_python_environment() {
    local prefix=${VOROFIT_PYTHON_ENV:-$CACHE/python}
    need_conda "$prefix" c-compiler cmake ninja pkg-config geos pip scikit-build-core pytest mypy \
        'python>=3.14' geopandas pyarrow dask distributed flopy modflow6 rasterio rioxarray
    in_conda "$prefix" "$@"
}
