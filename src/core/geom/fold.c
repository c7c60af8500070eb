#include "core/geom/fold.h"

#include <string.h>

#include "core/geom/box.h"

/* A multiple of this keeps its bits when it is moved by a few turns and back. */
#define EXACT_STEP 0x1p-40

typedef VF_LIST(GEOSGeometry *) geometry_list;

static double first_turn(vf_box box, vf_gore gore) {
    return ceil((box.low.x - gore.east) / 360);
}

static int turn_count(vf_box box, vf_gore gore) {
    return (int)(floor((box.high.x - gore.west) / 360) - first_turn(box, gore)) + 1;
}

/* The point of the segment that is nearest to its end `a` among those in the gore. */
static vf_vec2 end_in_gore(vf_vec2 a, vf_vec2 b, vf_gore gore) {
    double x = vf_clamp(a.x, gore.west, gore.east);
    if (x == a.x || x == b.x)
        return x == a.x ? a : b;
    vf_vec2 west = a.x < b.x ? a : b, east = a.x < b.x ? b : a;
    return (vf_vec2){x, west.y + (east.y - west.y) * ((x - west.x) / (east.x - west.x))};
}

bool vf_fold_path(vf_run *run, const vf_vec2 *path, size_t count, vf_gore gore, vf_rings *folded) {
    vf_box box = vf_box_of(path, count);
    bool ok = true, kept;
    for (int turn = 0; ok && count > 0 && turn < turn_count(box, gore); turn++) {
        vf_vec2 shift = {360 * (first_turn(box, gore) + turn), 0};
        for (size_t i = 0; ok && i + 1 < count; i++) {
            vf_vec2 a = vf_sub(path[i], shift), b = vf_sub(path[i + 1], shift);
            if (vf_max(a.x, b.x) < gore.west || vf_min(a.x, b.x) > gore.east)
                continue;
            vf_vec2 end = end_in_gore(b, a, gore);
            ok = vf_rings_add(run, folded, end_in_gore(a, b, gore)) &&
                 vf_rings_add(run, folded, end) &&
                 (end.x == b.x || vf_rings_end_ring(run, folded, false, &kept));
        }
        ok = ok && vf_rings_end_ring(run, folded, false, &kept);
    }
    return ok;
}

/* The polygons of a geometry that GEOS made, without its lines and points. Takes the geometry. */
static GEOSGeometry *area_of(vf_geos *geos, GEOSGeometry *geometry) {
    vf_rings rings = {0};
    bool ok = geometry && vf_rings_init(geos->run, &rings) && vf_geos_read(geos, geometry, &rings);
    GEOSGeometry *area = ok ? vf_geos_write(geos, &rings, 0) : NULL;
    vf_geos_destroy(geos, geometry);
    vf_rings_free(&rings);
    return area;
}

static bool fail_to_cut(const vf_geos *geos) {
    return vf_fail(geos->run, VOROFIT_ERROR_INPUT, "GEOS cannot cut a polygon at a meridian: %s",
                   geos->complaint);
}

/* Takes the geometry; NULL is a failure. */
static bool gather(vf_geos *geos, geometry_list *list, GEOSGeometry *geometry) {
    if (geometry && VF_PUSH(geos->run, *list, geometry))
        return true;
    vf_geos_destroy(geos, geometry);
    return fail_to_cut(geos);
}

/* Frees the list. NULL once the run has failed. */
static GEOSGeometry *united(vf_geos *geos, geometry_list *list) {
    GEOSGeometry *all = GEOSGeom_createCollection_r(geos->handle, GEOS_GEOMETRYCOLLECTION, list->at,
                                                    (unsigned)list->count);
    GEOSGeometry *whole = all && !vf_failed(geos->run) ? GEOSUnaryUnion_r(geos->handle, all) : NULL;
    vf_geos_destroy(geos, all);
    free(list->at);
    return area_of(geos, whole);
}

static GEOSGeometry *shifted_area(vf_geos *geos, const vf_vec2 *ring, size_t count, double shift) {
    vf_rings moved;
    bool kept, ok = vf_rings_init(geos->run, &moved);
    for (size_t i = 0; ok && i < count; i++)
        ok = vf_rings_add(geos->run, &moved, (vf_vec2){ring[i].x - shift, ring[i].y});
    ok = ok && vf_rings_end_ring(geos->run, &moved, true, &kept) &&
         vf_rings_end_part(geos->run, &moved);
    GEOSGeometry *drawn = ok ? vf_geos_write(geos, &moved, 0) : NULL;
    GEOSGeometry *valid = drawn ? vf_geos_repair(geos, drawn) : NULL;
    vf_geos_destroy(geos, drawn);
    vf_rings_free(&moved);
    return area_of(geos, valid);
}

/* What the rings first .. end - 1 enclose of the gore. */
static GEOSGeometry *folded_rings(vf_geos *geos, const vf_rings *rings, size_t first, size_t end,
                                  vf_gore gore) {
    GEOSGeometry *window = GEOSGeom_createRectangle_r(geos->handle, gore.west, -99, gore.east, 99);
    geometry_list pieces = {0};
    for (size_t r = first; r < end && vf_poll(geos->run); r++) {
        const vf_vec2 *ring = rings->xy.at + rings->ring_offsets.at[r];
        size_t count = rings->ring_offsets.at[r + 1] - rings->ring_offsets.at[r];
        vf_box box = vf_box_of(ring, count);
        for (int turn = 0; turn < turn_count(box, gore); turn++) {
            GEOSGeometry *area =
                shifted_area(geos, ring, count, 360 * (first_turn(box, gore) + turn));
            GEOSGeometry *piece =
                area && window ? GEOSIntersection_r(geos->handle, area, window) : NULL;
            vf_geos_destroy(geos, area);
            gather(geos, &pieces, area_of(geos, piece));
        }
    }
    vf_geos_destroy(geos, window);
    return united(geos, &pieces);
}

static GEOSGeometry *folded_parts(vf_geos *geos, const vf_rings *rings, size_t first_part,
                                  vf_gore gore) {
    geometry_list parts = {0};
    for (size_t p = first_part; p < vf_rings_part_count(rings) && !vf_failed(geos->run); p++) {
        size_t first = rings->part_offsets.at[p], end = rings->part_offsets.at[p + 1];
        GEOSGeometry *shell = folded_rings(geos, rings, first, first + 1, gore);
        GEOSGeometry *holes = folded_rings(geos, rings, first + 1, end, gore);
        gather(geos, &parts,
               area_of(geos, shell && holes ? GEOSDifference_r(geos->handle, shell, holes) : NULL));
        vf_geos_destroy(geos, shell);
        vf_geos_destroy(geos, holes);
    }
    return united(geos, &parts);
}

/* Takes the geometry; NULL is a failure. */
static bool add_area(vf_geos *geos, GEOSGeometry *area, vf_rings *rings) {
    bool ok = area ? vf_geos_read(geos, area, rings) : fail_to_cut(geos);
    vf_geos_destroy(geos, area);
    return ok;
}

bool vf_fold_polygons(vf_geos *geos, const vf_rings *rings, size_t first_part, vf_gore gore,
                      vf_rings *folded) {
    return add_area(geos, folded_parts(geos, rings, first_part, gore), folded);
}

static bool passes_a_side(const vf_rings *rings, size_t first_point) {
    vf_box box = vf_box_of(rings->xy.at + first_point, rings->xy.count - first_point);
    return vf_max(-box.low.x, box.high.x) > 180 + VF_DEGREES_OF_GRACE;
}

bool vf_fold_last_path(vf_run *run, vf_rings *rings) {
    size_t first = rings->ring_offsets.at[rings->ring_offsets.count - 2];
    size_t count = rings->xy.count - first;
    if (!passes_a_side(rings, first))
        return true;
    vf_vec2 *path = VF_NEW(run, vf_vec2, count);
    if (!path)
        return false;
    memcpy(path, rings->xy.at + first, count * sizeof *path);
    rings->xy.count = first;
    rings->ring_offsets.count--;
    bool ok = vf_fold_path(run, path, count, VF_WHOLE_MAP, rings);
    free(path);
    return ok;
}

bool vf_fold_last_parts(vf_geos *geos, vf_rings *rings, size_t first_part) {
    if (!passes_a_side(rings, rings->ring_offsets.at[rings->part_offsets.at[first_part]]))
        return true;
    GEOSGeometry *whole = folded_parts(geos, rings, first_part, VF_WHOLE_MAP);
    vf_rings_truncate(rings, first_part);
    bool ok = add_area(geos, whole, rings);
    vf_rings_orient(rings, first_part);
    return ok;
}

/* The ring starts anew at its point nearest the pole, since no edge lies between the two. */
static bool close_over_pole(vf_run *run, vf_rings *rings, size_t first, double turn, double pole) {
    size_t end = --rings->xy.count, nearest = first;
    for (size_t i = first; i < end; i++)
        if (rings->xy.at[i].y * pole > rings->xy.at[nearest].y * pole)
            nearest = i;
    if (!VF_RESERVE(run, rings->xy, end + nearest - first + 3))
        return false;
    vf_vec2 *xy = rings->xy.at;
    double lon = xy[nearest].x = round(xy[nearest].x / EXACT_STEP) * EXACT_STEP;
    for (size_t i = first; i <= nearest; i++)
        xy[end++] = (vf_vec2){xy[i].x + turn, xy[i].y};
    xy[end++] = (vf_vec2){lon + turn, pole};
    xy[end++] = (vf_vec2){lon, pole};
    memmove(xy + first, xy + nearest, (end - nearest) * sizeof *xy);
    rings->xy.count = first + end - nearest;
    return true;
}

bool vf_fold_end_ring(vf_run *run, vf_rings *rings, double pole) {
    size_t first = rings->ring_offsets.at[rings->ring_offsets.count - 1], end = rings->xy.count;
    double turn =
        end > first ? 360 * round((rings->xy.at[end - 1].x - rings->xy.at[first].x) / 360) : 0;
    bool kept;
    return (turn == 0 || close_over_pole(run, rings, first, turn, pole)) &&
           vf_rings_end_ring(run, rings, true, &kept);
}

double vf_fold_nearer_pole(const vf_vec2 *ring, size_t count) {
    double north = 0;
    for (size_t i = 0; i + 1 < count; i++)
        north += (ring[i + 1].x - ring[i].x) * sin((ring[i].y + ring[i + 1].y) * VF_PI / 360);
    return count > 0 && north * (ring[count - 1].x - ring[0].x) < 0 ? -90 : 90;
}
