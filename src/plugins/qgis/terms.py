"""A fit's terms, which QGIS does not show, and which every copy of its sites must carry."""

from __future__ import annotations

from urllib.parse import parse_qsl, quote, urlencode

from osgeo import gdal

from qgis.core import QgsVectorLayer

from .places import open_file, place_of

Terms = dict[str, str]

FIELD = "fit_terms"
ITEM_PREFIX, LINE_PREFIX = "VOROFIT_", "vorofit?"
OF_THE_FILE = ("if", "oo_", "crs")  # they say how to open a file, which QGIS has done


def line_of(terms: Terms) -> str:
    return LINE_PREFIX + urlencode(terms, quote_via=quote)


def terms_of(layer: QgsVectorLayer) -> Terms:
    place = place_of(layer.providerType(), layer.source())
    items = {"DESCRIPTION": layer.dataComment()}
    if layer.providerType() == "ogr" and (dataset := open_file(layer.source().split("|")[0])):
        items = (dataset.GetLayerByName(place.table) or dataset.GetLayer(0)).GetMetadata()
    line = items.get("DESCRIPTION", "")
    pairs = parse_qsl(line.removeprefix(LINE_PREFIX)) if line.startswith(LINE_PREFIX) else []
    pairs += [
        (key.removeprefix(ITEM_PREFIX).lower(), value)
        for key, value in items.items()
        if key.startswith(ITEM_PREFIX)
    ]
    return {name: value for name, value in pairs if not name.startswith(OF_THE_FILE)}


def store(terms: Terms, path: str, table: str) -> None:
    if terms and (dataset := open_file(path, gdal.OF_UPDATE)):
        items = {ITEM_PREFIX + name.upper(): value for name, value in terms.items()}
        dataset.GetLayerByName(table).SetMetadata(items)
