"""What the shared library shows to the dynamic linker."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

HEADERS = Path(__file__).parents[2] / "include" / "vorofit"

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads ELF symbols")


def symbols(command, which):
    library = Path(command).parent / "libvorofit.so"
    listing = subprocess.check_output(["nm", "--dynamic", which, library], text=True)
    return {line.split()[-1].split("@")[0] for line in listing.splitlines()}


def test_it_exports_the_public_api_and_nothing_else(command):
    code = "".join(header.read_text() for header in HEADERS.glob("*.h"))
    declared = set(re.findall(r"^VOROFIT_API\b[^(]*?(\w+)\(", code, re.MULTILINE))
    assert "vorofit_fit" in declared
    assert symbols(command, "--defined-only") == declared


def test_it_cannot_print_exit_or_change_the_process(command):
    used = symbols(command, "--undefined-only")
    assert "calloc" in used
    assert not used & {
        *("stdout", "stderr", "printf", "__printf_chk", "puts", "putchar", "perror"),
        *("exit", "_exit", "abort"),
        *("setlocale", "setenv", "putenv", "chdir", "signal", "sigaction", "rand", "srand"),
    }


def test_a_release_has_no_assertions(command):
    if (
        "CMAKE_BUILD_TYPE:STRING=Release"
        not in Path(command).with_name("CMakeCache.txt").read_text()
    ):
        pytest.skip("other builds may assert")
    assert "__assert_fail" not in symbols(command, "--undefined-only")
