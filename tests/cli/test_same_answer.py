"""The table of jobs, through the C API."""

import ctypes
import json
import subprocess
from ctypes import c_void_p

import pytest
from doors import COMMAND, JOBS, check, study, texts  # noqa: F401

UNVERIFIED = 7
# Each job's call, and how many texts stand before its options.
CALLS = {
    "convert": ("vorofit_convert", 3),
    "verify": ("vorofit_verify_layer", 3),
    "cells": ("vorofit_cells_layer", 2),
    "locate": ("vorofit_locate_layer", 3),
    "thiessen": ("vorofit_thiessen_layer", 3),
    "mesh": ("vorofit_mesh_layer", 3),
    "generate": ("vorofit_generate", 1),
}


def through_c(job, destination):
    library = ctypes.CDLL(str(COMMAND.with_name("libvorofit.so")))
    library.vorofit_options_create.restype = c_void_p
    options = c_void_p(library.vorofit_options_create())
    for name, text in texts(job, destination):
        assert library.vorofit_options_set(options, name.encode(), text.encode(), None) == 0
    call, count = CALLS[job.subcommand]
    is_verdict = job.subcommand == "verify"
    paths = [bytes(path) for path in [*([] if is_verdict else [destination]), *job.operands]]
    status = library[call](*[*paths, None][:count], options, None, None)
    library.vorofit_options_destroy(options)
    assert status == 0 or (is_verdict and status == UNVERIFIED)
    return status == 0 if is_verdict else None


@pytest.mark.usefixtures("study")
@pytest.mark.parametrize("name", JOBS)
def test_c_gives_the_commands_answer(name, tmp_path):
    check(JOBS[name], through_c, tmp_path)


def test_the_table_has_every_job_and_every_side_layer():
    commands = json.loads(subprocess.check_output([COMMAND, "--describe"]))["commands"]
    assert {job.subcommand for job in JOBS.values()} == {c["name"] for c in commands} - {"plot"}
    options = [option for command in commands for option in command["options"]]
    inputs = {o["name"] for o in options if o["type"].startswith("dataset")}
    assert inputs <= {name for job in JOBS.values() for name in job.options}
