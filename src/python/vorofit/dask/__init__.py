"""Fitting a layer that no machine can hold, tile by tile, on a Dask cluster.

    report = vorofit.dask.fit("sites", "cadastre.gpkg")
    sites = geopandas.read_parquet("sites")

The C library draws the tiles and fits their joins; this package runs its steps as tasks.
"""

try:
    import distributed  # noqa: F401
    import pyarrow  # noqa: F401
    import pyogrio  # noqa: F401
except ImportError as failure:
    raise ImportError(
        f"vorofit.dask needs the package {failure.name}; install vorofit[dask]"
    ) from failure

from ._fit import fit

__all__ = ["fit"]
fit.__module__ = __name__
