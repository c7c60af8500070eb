"""Writing small inputs, reading outputs, and judging a fit by brute force."""

import itertools
import math
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr, osr

gdal.UseExceptions()
ogr.UseExceptions()
osr.UseExceptions()

COUNTIES = Path(__file__).parents[2] / "sample_data" / "counties.shp"
DRIVERS = {
    ".csv": "CSV",
    ".fgb": "FlatGeobuf",
    ".gdb": "OpenFileGDB",
    ".geojson": "GeoJSON",
    ".gpkg": "GPKG",
    ".kml": "KML",
    ".shp": "ESRI Shapefile",
    ".sqlite": "SQLite",
}
FIELD_TYPES = {str: ogr.OFTString, int: ogr.OFTInteger64, float: ogr.OFTReal}


def polygon(*rings, origin=(0, 0), scale=1):
    """WKT from open rings of (x, y) pairs."""
    x0, y0 = origin
    texts = (
        ",".join(f"{x0 + x * scale} {y0 + y * scale}" for x, y in [*ring, ring[0]])
        for ring in rings
    )
    return "POLYGON (" + ",".join(f"({text})" for text in texts) + ")"


def three_blocks(origin, scale):
    rings = {
        "west": [(0, 0), (4, 0), (5, 3), (4, 7), (0, 6)],
        "east": [(4, 0), (9, 1), (10, 6), (4, 7), (5, 3)],
        "north": [(0, 6), (4, 7), (10, 6), (6, 11)],
    }
    return [
        (polygon(ring, origin=origin, scale=scale), {"name": name}) for name, ring in rings.items()
    ]


BLOCKS = three_blocks((500000, 4000000), 100)  # in EPSG:32617
LONLAT_BLOCKS = three_blocks((10, 50), 0.125)


def crs(epsg):
    srs = osr.SpatialReference()
    srs.ImportFromEPSG(epsg)
    srs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return srs


def write_layer(path, features, *, epsg=32617, name=None, fields=None, options=(), fids=None):
    """Writes (WKT or None, attributes) pairs, adding a layer if the dataset exists.

    `fields` lists ogr.FieldDefn objects; without it they follow the first feature's values.
    """
    path = Path(path)
    if path.exists():
        dataset = ogr.Open(str(path), update=1)
    else:
        dataset = ogr.GetDriverByName(DRIVERS[path.suffix]).CreateDataSource(str(path))
    shapes = [wkt and ogr.CreateGeometryFromWkt(wkt) for wkt, _ in features]
    kinds = {shape.GetGeometryType() for shape in shapes if shape}
    layer = dataset.CreateLayer(
        name or path.stem,
        crs(epsg) if epsg else None,
        kinds.pop() if len(kinds) == 1 else ogr.wkbUnknown,
        list(options),
    )
    if fields is None:
        first = features[0][1] if features else {}
        fields = [ogr.FieldDefn(key, FIELD_TYPES[type(value)]) for key, value in first.items()]
    for field in fields:
        layer.CreateField(field)
    for i, (shape, (_, values)) in enumerate(zip(shapes, features)):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(shape)
        for key, value in values.items():
            feature.SetField(key, value)
        if fids:
            feature.SetFID(fids[i])
        layer.CreateFeature(feature)
    return path


def read_layer(path, name=0):
    """The features as dicts of their attributes, with the keys "geometry" and "FID" added."""
    dataset = ogr.Open(str(path))
    rows = []
    for feature in dataset.GetLayer(name):
        shape = feature.GetGeometryRef()
        rows.append(
            {**feature.items(), "geometry": shape and shape.Clone(), "FID": feature.GetFID()}
        )
    return rows


def layer_names(path):
    dataset = ogr.Open(str(path))
    return [layer.GetName() for layer in dataset]


def coordinates(rows):
    return np.array([row["geometry"].GetPoint_2D() for row in rows])


def assert_fits(sites, features, field="name", margin=1e-6):
    """Random locations get the field of the polygon that holds them, from their nearest site.

    `sites` comes from read_layer. Locations within `margin` of a boundary are not judged.
    """
    shapes = [(ogr.CreateGeometryFromWkt(wkt), values[field]) for wkt, values in features]
    borders = [shape.Boundary() for shape, _ in shapes]
    boxes = np.array([shape.GetEnvelope() for shape, _ in shapes])
    low, high = boxes[:, [0, 2]].min(axis=0), boxes[:, [1, 3]].max(axis=0)
    xy = coordinates(sites)
    inside = 0
    for place in low + (high - low) * np.random.default_rng(1).uniform(-0.1, 1.1, (300, 2)):
        point = ogr.Geometry(ogr.wkbPoint)
        point.AddPoint_2D(*place)
        if min(border.Distance(point) for border in borders) > margin:
            owners = [value for shape, value in shapes if shape.Contains(point)]
            found = sites[np.hypot(*(xy - place).T).argmin()][field]
            assert found in (owners or [None, ""]), f"{place} gets {found!r}, not {owners}"
            inside += bool(owners)
    assert inside


def turned(ring, angle=0.4):
    c, s = math.cos(angle), math.sin(angle)
    return [(x * c - y * s, x * s + y * c) for x, y in ring]


def features_of(rings):
    return [(polygon(ring), {"name": str(i)}) for i, ring in enumerate(rings)]


def grid_rings(xs, ys):
    return [
        turned([(a, c), (b, c), (b, d), (a, d)])
        for a, b in itertools.pairwise(xs)
        for c, d in itertools.pairwise(ys)
    ]
