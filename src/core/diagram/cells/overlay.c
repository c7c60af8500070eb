/* The overlay of cells, with GEOS: it merges those of one group and clips them to a region,
 * which is how sites become polygons again. */
#include "core/diagram/cells/cells.h"

#include "core/geom/geos.h"
#include "core/geom/hilbert.h"
#include "core/model/shapes.h"

#define SMALL_REGION 64 /* points: one this small is not worth trimming */

typedef struct piece {
    GEOSGeometry *shape; /* NULL if nothing is left of it */
    vf_box bounds;
} piece;

typedef struct job {
    vf_run *run;
    vf_geos geos;
    const vorofit_shapes *cells;
    piece *pieces; /* per cell */
    vf_rings scratch;
} job;

static bool fail_in_geos(const job *j) {
    return vf_fail(j->run, VOROFIT_ERROR_INTERNAL, "GEOS cannot merge or clip the cells: %s",
                   j->geos.complaint);
}

typedef struct member {
    int64_t group;
    size_t cell;
} member;

static int by_group(const void *a, const void *b) {
    const member *p = a, *q = b;
    return p->group != q->group ? (p->group > q->group) - (p->group < q->group)
                                : (p->cell > q->cell) - (p->cell < q->cell);
}

static bool gather(job *j, size_t cell) {
    const vorofit_shapes *cells = j->cells;
    const vf_vec2 *xy = (const vf_vec2 *)cells->xy;
    for (size_t r = cells->feature_offsets[cell]; r < cells->feature_offsets[cell + 1]; r++) {
        for (size_t i = cells->ring_offsets[r]; i < cells->ring_offsets[r + 1]; i++)
            if (!vf_rings_add(j->run, &j->scratch, xy[i]))
                return false;
        bool kept;
        if (!vf_rings_end_ring(j->run, &j->scratch, true, &kept) ||
            !vf_rings_end_part(j->run, &j->scratch))
            return false;
    }
    return true;
}

/* The cells share their edges exactly, so these need only cancel. Older GEOS can stumble on that
 * where holes touch, and then needs its general union. */
static GEOSGeometry *merge(job *j, const GEOSGeometry *cells) {
    GEOSGeometry *whole = GEOSCoverageUnion_r(j->geos.handle, cells);
    if (whole && GEOSisValid_r(j->geos.handle, whole) == 1)
        return whole;
    vf_geos_destroy(&j->geos, whole);
    return GEOSUnaryUnion_r(j->geos.handle, cells);
}

static bool make_piece(job *j, const member *members, size_t count) {
    vf_rings_truncate(&j->scratch, 0);
    for (size_t i = 0; i < count; i++)
        if (!gather(j, members[i].cell))
            return false;
    if (j->scratch.xy.count == 0)
        return true;
    piece *p = &j->pieces[members[0].cell];
    p->bounds = vf_box_of(j->scratch.xy.at, j->scratch.xy.count);
    p->shape = vf_geos_write(&j->geos, &j->scratch, 0);
    if (p->shape && count > 1) {
        GEOSGeometry *cells = p->shape;
        p->shape = merge(j, cells);
        vf_geos_destroy(&j->geos, cells);
        /* Where a ring starts differs between versions of GEOS, and decides which vertices merge.
         */
        if (p->shape && GEOSNormalize_r(j->geos.handle, p->shape) != 0)
            return fail_in_geos(j);
    }
    return p->shape || fail_in_geos(j);
}

static bool make_pieces(job *j, const int64_t *groups) {
    size_t count = j->cells->feature_count;
    member *members = VF_NEW(j->run, member, count);
    if (!members)
        return false;
    for (size_t i = 0; i < count; i++)
        members[i] = (member){groups ? groups[i] : (int64_t)i, i};
    if (groups)
        qsort(members, count, sizeof *members, by_group);
    for (size_t i = 0, end = 0; i < count && vf_progress(j->run, (double)i / (double)count);
         i = end) {
        while (end < count && members[end].group == members[i].group)
            end++;
        if (members[i].group != VF_NULL_ID)
            (void)make_piece(j, members + i, end - i);
    }
    free(members);
    return !vf_failed(j->run);
}

/* Only the polygons of an intersection, whose lines and points GEOS would refuse to overlay. */
static GEOSGeometry *common_area(job *j, const GEOSGeometry *a, const GEOSGeometry *b) {
    GEOSGeometry *common = GEOSIntersection_r(j->geos.handle, a, b);
    vf_rings_truncate(&j->scratch, 0);
    bool read = common ? vf_geos_read(&j->geos, common, &j->scratch) : fail_in_geos(j);
    vf_geos_destroy(&j->geos, common);
    return read && j->scratch.xy.count ? vf_geos_write(&j->geos, &j->scratch, 0) : NULL;
}

/* The part of the region that matters within the bounds, or NULL if none does. The edges that
 * come into the bounds stay whole, so that neighbours are cut at the very same points. */
static GEOSGeometry *trimmed(job *j, const GEOSGeometry *region, vf_box bounds) {
    vf_rings_truncate(&j->scratch, 0);
    if (!vf_geos_read(&j->geos, region, &j->scratch))
        return NULL;
    const vf_vec2 *xy = j->scratch.xy.at;
    const size_t *offsets = j->scratch.ring_offsets.at;
    vf_box kept = bounds;
    for (size_t r = 0; r + 1 < j->scratch.ring_offsets.count; r++)
        for (size_t i = offsets[r]; i + 1 < offsets[r + 1]; i++)
            if (vf_boxes_meet(bounds, vf_box_of(xy + i, 2)))
                kept = vf_box_union(kept, vf_box_of(xy + i, 2));
    kept = vf_box_grown(kept, vf_box_size(kept) / 64);
    GEOSGeometry *box = GEOSGeom_createRectangle_r(j->geos.handle, kept.low.x, kept.low.y,
                                                   kept.high.x, kept.high.y);
    GEOSGeometry *part = box || fail_in_geos(j) ? common_area(j, region, box) : NULL;
    vf_geos_destroy(&j->geos, box);
    return part;
}

static void clip_each(job *j, const vf_hilbert_item *stops, size_t count,
                      const GEOSGeometry *region) {
    GEOSContextHandle_t geos = j->geos.handle;
    const GEOSPreparedGeometry *ready = region ? GEOSPrepare_r(geos, region) : NULL;
    for (size_t i = 0; i < count && vf_poll(j->run); i++) {
        piece *p = &j->pieces[stops[i].index];
        GEOSGeometry *whole = p->shape;
        if (ready && GEOSPreparedContainsProperly_r(geos, ready, whole) == 1)
            continue;
        p->shape = region ? common_area(j, whole, region) : NULL;
        vf_geos_destroy(&j->geos, whole);
    }
    if (ready)
        GEOSPreparedGeom_destroy_r(geos, ready);
}

/* Halving the pieces and trimming the region to each half keeps every overlay small. */
static void clip_group(job *j, const vf_hilbert_item *stops, size_t count,
                       const GEOSGeometry *region) {
    if (!region || count <= 8 || GEOSGetNumCoordinates_r(j->geos.handle, region) <= SMALL_REGION) {
        clip_each(j, stops, count, region);
        return;
    }
    for (size_t half = 0; half < 2 && vf_poll(j->run); half++) {
        size_t first = half * count / 2, end = (half + 1) * count / 2;
        vf_box bounds = vf_box_empty();
        for (size_t i = first; i < end; i++)
            bounds = vf_box_union(bounds, j->pieces[stops[i].index].bounds);
        GEOSGeometry *part = trimmed(j, region, bounds);
        clip_group(j, stops + first, end - first, part);
        vf_geos_destroy(&j->geos, part);
    }
}

static bool clip_pieces(job *j, vf_wkb shape) {
    size_t count = j->cells->feature_count, kept = 0;
    vf_vec2 *centres = VF_NEW(j->run, vf_vec2, count);
    for (size_t i = 0; centres && i < count; i++)
        centres[i] = vf_box_centre(j->pieces[i].bounds);
    vf_hilbert_item *stops =
        centres ? vf_hilbert_sort(j->run, centres, count, vf_box_of(centres, count)) : NULL;
    GEOSGeometry *region =
        stops ? GEOSGeomFromWKB_buf_r(j->geos.handle, shape.bytes, shape.size) : NULL;
    if (stops && (region || fail_in_geos(j))) {
        for (size_t i = 0; i < count; i++)
            if (j->pieces[stops[i].index].shape)
                stops[kept++] = stops[i];
        clip_group(j, stops, kept, region);
    }
    vf_geos_destroy(&j->geos, region);
    free(stops);
    free(centres);
    return !vf_failed(j->run);
}

static bool collect(job *j, vf_overlay *overlay) {
    size_t count = j->cells->feature_count;
    vf_rings *rings = &overlay->rings;
    overlay->feature_offsets = VF_NEW(j->run, size_t, count + 1);
    if (!overlay->feature_offsets || !vf_rings_init(j->run, rings))
        return false;
    for (size_t i = 0; i < count; i++) {
        if ((j->pieces[i].shape && !vf_geos_read(&j->geos, j->pieces[i].shape, rings)) ||
            (i % 1024 == 0 && !vf_poll(j->run)))
            return false;
        overlay->feature_offsets[i + 1] = vf_rings_part_count(rings);
    }
    vf_rings_orient(rings, 0);
    overlay->shapes = (vorofit_shapes){.feature_count = count,
                                       .feature_offsets = overlay->feature_offsets,
                                       .part_offsets = rings->part_offsets.at,
                                       .ring_offsets = rings->ring_offsets.at,
                                       .xy = (const double *)rings->xy.at};
    return true;
}

bool vf_overlay_cells(vf_run *run, const vorofit_shapes *cells, const int64_t *groups,
                      vf_wkb region, vf_overlay *overlay) {
    job j = {.run = run, .cells = cells, .pieces = VF_NEW(run, piece, cells->feature_count)};
    bool done = j.pieces && vf_geos_open(run, &j.geos) && vf_rings_init(run, &j.scratch) &&
                make_pieces(&j, groups) && (!region.bytes || clip_pieces(&j, region)) &&
                collect(&j, overlay);
    for (size_t i = 0; j.pieces && i < cells->feature_count; i++)
        vf_geos_destroy(&j.geos, j.pieces[i].shape);
    free(j.pieces);
    vf_rings_free(&j.scratch);
    vf_geos_close(&j.geos);
    return done;
}

void vf_overlay_free(vf_overlay *overlay) {
    free(overlay->feature_offsets);
    vf_rings_free(&overlay->rings);
}
