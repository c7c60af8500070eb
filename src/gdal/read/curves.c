/* Edges that are not straight even in their own CRS: arcs, and the great circles of a layer that
 * says that its edges are those. They are followed as reprojected edges are. */
#include "gdal/read/reader.h"

#define ARC_STEP (4 * VF_PI / 180) /* in which GDAL makes arcs straight */
#define MOST_HALVINGS 20           /* leave 20 m of a great circle, which bends only at a pole */

static vf_vec2 point_at(OGRGeometryH path, int i) {
    return (vf_vec2){OGR_G_GetX(path, i), OGR_G_GetY(path, i)};
}

static bool note_bend(vf_reader *in, double metres) {
    in->curves.met.largest = vf_max(in->curves.met.largest, metres);
    return in->curves.limit > 0 || VF_PUSH(in->run, in->curves.met.all, metres);
}

/* Splits the arcs into shorter ones of the same circles, which GDAL's steps then suit. */
static bool follow_arcs(vf_reader *in, OGRGeometryH arcs) {
    double limit = in->curves.limit / in->curves.metres, chord = INFINITY, length = 0;
    for (int i = 0; i + 2 < OGR_G_GetPointCount(arcs); i += 2) {
        vf_vec2 middle = point_at(arcs, i + 1);
        vf_vec2 a = vf_sub(point_at(arcs, i), middle), b = vf_sub(point_at(arcs, i + 2), middle);
        double gap = vf_length(vf_sub(a, b));
        double radius = gap == 0 ? vf_length(a) / 2
                                 : vf_length(a) * vf_length(b) * gap / fabs(2 * vf_cross(a, b));
        double angle = 2 * (asin(vf_min(vf_length(a) / radius / 2, 1)) +
                            asin(vf_min(vf_length(b) / radius / 2, 1)));
        if (!isfinite(radius + angle) || angle == 0) /* it is straight */
            continue;
        double step = vf_min(angle, ARC_STEP), bend = radius * step * step / 8;
        for (int k = 0; k < (int)ceil(angle / step); k++)
            if (!note_bend(in, bend * in->curves.metres))
                return false;
        length += radius * angle;
        if (limit > 0 && bend > limit)
            chord = vf_min(chord, sqrt(8 * radius * limit));
    }
    if (isfinite(chord) && vf_reader_has_room(in, length / chord))
        OGR_G_Segmentize(arcs, chord);
    return !vf_failed(in->run);
}

/* The middle of a great circle, at the longitude nearest to that of `a`. */
static vf_vec2 middle_of(vf_vec2 a, vf_vec2 b) {
    const double radians = VF_PI / 180;
    double turn = (b.x - a.x) * radians, wide_a = cos(a.y * radians), wide_b = cos(b.y * radians);
    vf_vec2 sum = {wide_a + wide_b * cos(turn), wide_b * sin(turn)};
    return (vf_vec2){a.x + atan2(sum.y, sum.x) / radians,
                     atan2(sin(a.y * radians) + sin(b.y * radians), vf_length(sum)) / radians};
}

/* Adds what comes after `a`. An edge gets the same vertices in either direction. A long edge keeps
 * a piece that jumps, for -wrapdateline to see. */
static bool follow_great_circle(vf_reader *in, vf_vec2 a, vf_vec2 b, int depth, OGRGeometryH path) {
    vf_vec2 west = a.x < b.x ? a : b, east = a.x < b.x ? b : a;
    east.x -= east.x - west.x > 180 ? 360 : 0;
    vf_vec2 middle = middle_of(west, east);
    double bend = 0;
    for (int i = 0; i < 2; i++) /* one that crosses the equator bends both ways */
        bend = vf_max(bend,
                      4.0 / 3 * vf_bend_at(true, middle_of(i ? east : west, middle), west, east));
    bend = isfinite(bend) && a.x != b.x ? vf_max(bend, vf_bend_at(true, middle, west, east)) : 0;
    middle.x += middle.x < -180 ? 360 : 0;
    if (!note_bend(in, bend))
        return false;
    if (in->curves.limit > 0 && bend > in->curves.limit && depth < MOST_HALVINGS)
        return vf_reader_has_room(in, OGR_G_GetPointCount(path)) &&
               follow_great_circle(in, a, middle, depth + 1, path) &&
               follow_great_circle(in, middle, b, depth + 1, path);
    OGR_G_AddPoint_2D(path, b.x, b.y);
    return true;
}

bool vf_reader_follow_curves(vf_reader *in, OGRGeometryH geometry) {
    OGRwkbGeometryType type = wkbFlatten(OGR_G_GetGeometryType(geometry));
    bool ok = type != wkbCircularString || follow_arcs(in, geometry);
    if (type == wkbLineString && in->curves.are_great_circles && !OGR_G_IsEmpty(geometry)) {
        OGRGeometryH drawn = OGR_G_Clone(geometry);
        OGR_G_SetPointCount(geometry, 1);
        for (int i = 1; ok && i < OGR_G_GetPointCount(drawn); i++)
            ok = follow_great_circle(in, point_at(drawn, i - 1), point_at(drawn, i), 0, geometry);
        OGR_G_DestroyGeometry(drawn);
    }
    for (int i = 0; ok && i < OGR_G_GetGeometryCount(geometry); i++)
        ok = vf_reader_follow_curves(in, OGR_G_GetGeometryRef(geometry, i));
    return ok;
}
