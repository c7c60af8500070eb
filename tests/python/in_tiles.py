"""A quick fit in tiles, for the tests that have the fixture `workers`."""

from contextlib import contextmanager

import distributed
import geopandas as gpd

import vorofit.dask


def fit(source, tile_edges=300, destination="sites", **options):
    report = vorofit.dask.fit(destination, source, tile_edges=tile_edges, effort="fast", **options)
    return gpd.read_parquet(destination), report


@contextmanager
def local_workers(count, set_as_default=True):
    with (
        distributed.LocalCluster(
            n_workers=count,
            threads_per_worker=1,
            processes=False,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
        ) as cluster,
        distributed.Client(cluster, set_as_default=set_as_default) as client,
    ):
        yield client
