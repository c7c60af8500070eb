"""A quick fit in tiles, for the tests that have the fixture `workers`."""

import geopandas as gpd

import vorofit.dask


def fit(source, tile_edges=300, destination="sites", **options):
    report = vorofit.dask.fit(destination, source, tile_edges=tile_edges, effort="fast", **options)
    return gpd.read_parquet(destination), report
