#include "gdal/common/wkt.h"

#include <cpl_port.h>
#include <string.h>

#include "core/base/text.h"
#include "core/model/shapes.h"

typedef VF_LIST(char) buffer;

static OGRGeometryH path_geometry(const vorofit_shapes *shapes, size_t ring,
                                  OGRwkbGeometryType type) {
    OGRGeometryH path = OGR_G_CreateGeometry(type);
    const double *xy = shapes->xy + 2 * shapes->ring_offsets[ring];
    int count = (int)(shapes->ring_offsets[ring + 1] - shapes->ring_offsets[ring]);
    int stride = 2 * sizeof *xy;
    if (count > 0)
        OGR_G_SetPoints(path, count, xy, stride, xy + 1, stride, NULL, 0);
    if (type == wkbLinearRing)
        OGR_G_CloseRings(path);
    return path;
}

static OGRGeometryH polygon_geometry(const vorofit_shapes *shapes, size_t part) {
    OGRGeometryH polygon = OGR_G_CreateGeometry(wkbPolygon);
    for (size_t r = shapes->part_offsets[part]; r < shapes->part_offsets[part + 1]; r++)
        OGR_G_AddGeometryDirectly(polygon, path_geometry(shapes, r, wkbLinearRing));
    return polygon;
}

OGRGeometryH vf_shape_geometry(const vorofit_shapes *shapes, size_t f) {
    bool polygons = vf_shapes_are_polygons(shapes);
    OGRGeometryH all = OGR_G_CreateGeometry(polygons ? wkbMultiPolygon : wkbMultiLineString);
    for (size_t i = shapes->feature_offsets[f]; i < shapes->feature_offsets[f + 1]; i++)
        OGR_G_AddGeometryDirectly(all, polygons ? polygon_geometry(shapes, i)
                                                : path_geometry(shapes, i, wkbLineString));
    return all;
}

static bool put(vf_run *run, buffer *text, const char *piece) {
    size_t size = strlen(piece);
    if (!VF_RESERVE(run, *text, text->count + size + 1))
        return false;
    memcpy(text->at + text->count, piece, size + 1);
    text->count += size;
    return true;
}

static bool put_geometry(vf_run *run, buffer *text, OGRGeometryH geometry, bool named) {
    if (named && !(put(run, text, OGR_G_GetGeometryName(geometry)) && put(run, text, " ")))
        return false;
    if (OGR_G_IsEmpty(geometry))
        return put(run, text, "EMPTY");
    int parts = OGR_G_GetGeometryCount(geometry);
    bool mixed = wkbFlatten(OGR_G_GetGeometryType(geometry)) == wkbGeometryCollection;
    bool ok = put(run, text, "(");
    for (int i = 0; ok && i < parts; i++)
        ok = put(run, text, i ? "," : "") &&
             put_geometry(run, text, OGR_G_GetGeometryRef(geometry, i), mixed);
    for (int i = 0; ok && parts == 0 && i < OGR_G_GetPointCount(geometry); i++)
        ok = put(run, text, i ? "," : "") &&
             put(run, text, vf_text_exact(OGR_G_GetX(geometry, i)).text) && put(run, text, " ") &&
             put(run, text, vf_text_exact(OGR_G_GetY(geometry, i)).text);
    return ok && put(run, text, ")");
}

char *vf_wkt_write(vf_run *run, OGRGeometryH geometry) {
    buffer text = {0};
    if (put_geometry(run, &text, geometry, true))
        return text.at;
    free(text.at);
    return NULL;
}

bool vf_wkt_is_polygon(const char *text) {
    return (STARTS_WITH_CI(text, "POLYGON") || STARTS_WITH_CI(text, "MULTIPOLYGON")) &&
           strchr(text, '(');
}

OGRGeometryH vf_box_geometry(const double box[4]) {
    const double xy[] = {box[0], box[1], box[2], box[1], box[2], box[3], box[0], box[3]};
    const size_t one[] = {0, 1}, corners[] = {0, 4};
    vorofit_shapes shapes = {1, one, one, corners, xy, NULL};
    return vf_shape_geometry(&shapes, 0);
}
