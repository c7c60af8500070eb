"""A file's contents make the command fetch nothing that the user did not name."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from layers import crs
from osgeo import ogr

FOLLOW = ["--config", "VOROFIT_FOLLOW_LINKS", "YES"]
RING = [[500000, 4000000], [500100, 4000000], [500100, 4000100], [500000, 4000000]]


def geojson(link=None):
    feature = {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [RING]}}
    extra = {"crs": {"type": "link", "properties": {"href": link}}} if link else {}
    return json.dumps({"type": "FeatureCollection", **extra, "features": [feature]})


@pytest.fixture
def serve(monkeypatch):
    """Starts servers on loopback, each with its `url`, `files` and the paths `asked` of it."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    started = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.asked.append(self.path)
            body = self.server.files.get(self.path, "").encode()
            self.send_response(200 if body else 404)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body if self.command == "GET" else b"")

        def do_HEAD(self):
            self.do_GET()

        def log_message(self, *_):
            pass

    def start():
        server = HTTPServer(("127.0.0.1", 0), Handler)
        server.url, server.asked = f"http://127.0.0.1:{server.server_port}", []
        server.files = {"/crs": crs(32617).ExportToWkt(), "/a.geojson": geojson()}
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        started.append(server)
        return server

    yield start
    for server in started:
        server.shutdown()
        server.server_close()


def crs_name(path):
    dataset = ogr.Open(path)
    srs = dataset.GetLayer(0).GetSpatialRef()
    return srs and srs.GetName()


def test_a_linked_crs_is_unknown_until_it_is_allowed(vorofit, serve):
    server = serve()
    Path("a.geojson").write_text(geojson(server.url + "/crs"))
    said = vorofit("unknown.shp", "a.geojson").stderr
    assert f"'{server.url}/crs', which is left unread" in said and " ".join(FOLLOW) in said
    assert server.asked == [] and crs_name("unknown.shp") is None
    vorofit("known.shp", "a.geojson", *FOLLOW)
    assert server.asked and "17N" in crs_name("known.shp")


@pytest.mark.parametrize(
    "arguments",
    [
        "o.gpkg blocks.gpkg --lines a.geojson",
        "o.gpkg blocks.gpkg -clipsrc a.geojson",
        "o.gpkg outer.vrt",
        "-overwrite a.geojson blocks.gpkg",
    ],
)
def test_no_other_use_of_a_file_fetches_its_links(vorofit, blocks, serve, arguments):
    server = serve()
    Path("a.geojson").write_text(geojson(server.url + "/crs"))
    Path("outer.vrt").write_text(vrt("a.geojson"))
    vorofit(*arguments.split())
    assert server.asked == []
    assert "outer" not in arguments or "Undefined" in (crs_name("o.gpkg") or "Undefined")


def test_gml_from_a_wfs_is_read_without_its_schema(vorofit, serve):
    server = serve()
    schema = f"{server.url}/wfs?SERVICE=WFS&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=m:a"
    ring = " ".join(f"{x},{y}" for x, y in RING)
    Path("a.gml").write_text(
        '<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs" xmlns:m="urn:m" '
        'xmlns:gml="http://www.opengis.net/gml" '
        'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
        f'xsi:schemaLocation="urn:m {schema}">'
        "<gml:featureMember><m:a><m:g><gml:Polygon><gml:outerBoundaryIs><gml:LinearRing>"
        f"<gml:coordinates>{ring}</gml:coordinates></gml:LinearRing></gml:outerBoundaryIs>"
        "</gml:Polygon></m:g></m:a></gml:featureMember></wfs:FeatureCollection>"
    )
    assert "left unread" in vorofit("a.gpkg", "a.gml").stderr and server.asked == []
    vorofit("b.gpkg", "a.gml", *FOLLOW)
    assert server.asked


def vrt(source):
    return (
        '<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>'
        f"{source}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    )


@pytest.mark.parametrize("way", ["", "/vsicurl/", "/vsicurl_streaming/"])
def test_a_vrt_whose_data_are_on_a_server_is_refused(vorofit, serve, way):
    server = serve()
    Path("inner.vrt").write_text(vrt(f"{way}{server.url}/a.geojson"))
    Path("outer.vrt").write_text(vrt("inner.vrt"))
    assert "you did not name" in vorofit("o.gpkg", "outer.vrt", code=1).stderr
    assert server.asked == []
    vorofit("o.gpkg", "outer.vrt", *FOLLOW)


@pytest.mark.skipif(not ogr.GetDriverByName("PostgreSQL"), reason="GDAL has no such driver")
def test_a_vrt_opens_no_database(vorofit, tmp_path):
    Path("a.vrt").write_text(vrt(f"PG:host={tmp_path} dbname=gis password=secret"))
    said = vorofit("o.gpkg", "a.vrt", code=1).stderr
    assert "you did not name" in said and "secret" not in said


def test_a_raster_that_stands_for_a_server_is_refused(vorofit, blocks, serve):
    server = serve()
    Path("dem.vrt").write_text(
        '<VRTDataset rasterXSize="2" rasterYSize="2">'
        "<GeoTransform>0,5e6,0,1e7,0,-5e6</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"><SimpleSource><SourceFilename>'
        f"/vsicurl/{server.url}/dem.tif</SourceFilename></SimpleSource>"
        "</VRTRasterBand></VRTDataset>"
    )
    Path("dem.xml").write_text(
        f'<GDAL_WMS><Service name="TMS"><ServerUrl>{server.url}/</ServerUrl></Service></GDAL_WMS>'
    )
    for top in ("dem.vrt", "dem.xml"):
        flags = ["--size", 90, "--disv", "m.disv", "--top", top]
        assert "you did not name" in vorofit("mesh", "m.gpkg", blocks, *flags, code=1).stderr
    assert server.asked == []


def test_what_the_user_names_is_fetched_and_no_more(vorofit, blocks, serve):
    named, other = serve(), serve()
    named.files["/a.geojson"] = geojson(other.url + "/crs")
    vorofit("a.gpkg", named.url + "/a.geojson")
    vorofit("b.gpkg", blocks, "-clipsrc", f"/vsicurl/{named.url}/a.geojson")
    vorofit("c.gpkg", blocks, "-t_srs", named.url + "/crs")
    assert other.asked == [] and {"/a.geojson", "/crs"} <= set(named.asked)
