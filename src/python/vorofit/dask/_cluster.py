"""The cluster that a fit runs on."""

from __future__ import annotations

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.machinery import ModuleSpec
from typing import Any

import dask.config
import distributed

LOOPBACK = "127.0.0.1"
# There is no dashboard to feed.
UNWATCHED = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.interval": "2s",
}


@contextmanager
def without_main_script() -> Iterator[None]:
    """A new process would run the user's script again, unless that has a guard. Our workers need
    nothing of it, and multiprocessing leaves alone a main module that is called __main__."""
    main = sys.modules["__main__"]
    spec = getattr(main, "__spec__", None)
    main.__spec__ = ModuleSpec("__main__", None)
    try:
        yield
    finally:
        main.__spec__ = spec


@contextmanager
def local_cluster(**settings: Any) -> Iterator[distributed.Client]:
    with (
        without_main_script(),
        dask.config.set(UNWATCHED),
        distributed.LocalCluster(
            threads_per_worker=1,
            host=LOOPBACK,
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": f"{LOOPBACK}:0"},  # or it would take port 8787
            silence_logs=logging.ERROR,
            **settings,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@contextmanager
def cluster_of(client: distributed.Client | None) -> Iterator[distributed.Client]:
    """The caller's, or the current one, or else a process for each core, for as long as this."""
    if client is None:
        with suppress(ValueError):
            client = distributed.default_client()
    if client is not None:
        yield client
        return
    with local_cluster() as local:
        yield local
