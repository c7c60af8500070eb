/* Cutting: each tile gets what a chunk has of its box and the margin round it. Lines need no
 * margin: each piece of one is some tile's to guard. */
#include "core/geom/geos.h"
#include "core/tiles/excerpt.h"
#include "core/tiles/steps.h"

/* In degrees: longitudes end at 540. */
#define BEYOND_THE_MAP 1000

typedef struct cutter {
    vf_run *run;
    const vf_plan *plan;
    vf_excerpt chunk;
    vf_geos geos;
    vf_rings crossing; /* the parts of the feature in hand that are not wholly in the box */
} cutter;

/* The plain boxes that make up a window. */
static int boxes_of(vf_metric metric, vf_box window, vf_box boxes[3]) {
    boxes[0] = window;
    if (metric == VF_METRIC_PLANE)
        return 1;
    double south = window.low.y > -90 ? window.low.y : -BEYOND_THE_MAP;
    double north = window.high.y < 90 ? window.high.y : BEYOND_THE_MAP;
    boxes[0] = (vf_box){{-BEYOND_THE_MAP, south}, {BEYOND_THE_MAP, north}};
    if (vf_window_is_ring(metric, window))
        return 1;
    for (int turn = -1; turn <= 1; turn++)
        boxes[turn + 1] =
            (vf_box){{window.low.x + 360 * turn, south}, {window.high.x + 360 * turn, north}};
    return 3;
}

static bool contains(vf_box outer, vf_box inner) {
    return vf_box_holds(outer, inner.low) && vf_box_holds(outer, inner.high);
}

static bool clip_polygons(cutter *c, vf_box box, vf_rings *out) {
    GEOSContextHandle_t handle = c->geos.handle;
    size_t first = vf_rings_part_count(out);
    GEOSGeometry *whole = vf_geos_write(&c->geos, &c->crossing, 0);
    GEOSGeometry *frame =
        whole ? GEOSGeom_createRectangle_r(handle, box.low.x, box.low.y, box.high.x, box.high.y)
              : NULL;
    GEOSGeometry *common = frame ? GEOSIntersection_r(handle, whole, frame) : NULL;
    bool ok = common ? vf_geos_read(&c->geos, common, out) : vf_geos_fail(&c->geos);
    if (ok)
        vf_rings_orient(out, first);
    vf_geos_destroy(&c->geos, common);
    vf_geos_destroy(&c->geos, frame);
    vf_geos_destroy(&c->geos, whole);
    return ok;
}

static bool end_path(vf_run *run, vf_rings *out) {
    bool kept;
    return vf_rings_end_ring(run, out, false, &kept) && vf_rings_end_part(run, out);
}

static bool clip_paths(cutter *c, vf_box box, vf_rings *out) {
    const vf_rings *paths = &c->crossing;
    for (size_t path = 0; path + 1 < paths->ring_offsets.count; path++) {
        for (size_t i = paths->ring_offsets.at[path]; i + 1 < paths->ring_offsets.at[path + 1];
             i++) {
            vf_vec2 a = paths->xy.at[i], b = paths->xy.at[i + 1], span = vf_sub(b, a);
            double from = 0, to = 1;
            if (vf_box_clip(box, a, span, &from, &to) &&
                !(vf_rings_add(c->run, out, vf_add(a, vf_scale(span, from))) &&
                  vf_rings_add(c->run, out, to < 1 ? vf_add(a, vf_scale(span, to)) : b)))
                return false;
            if (to < 1 && !end_path(c->run, out))
                return false;
        }
        if (!end_path(c->run, out))
            return false;
    }
    return true;
}

static bool clip_feature(cutter *c, const vf_excerpt_feature *feature, vf_box box, vf_rings *out) {
    const vf_rings *rings = &c->chunk.rings;
    if (contains(box, feature->box))
        return vf_rings_copy_parts(c->run, rings, feature->first_part, feature->end_part, out);
    vf_rings_truncate(&c->crossing, 0);
    for (size_t part = feature->first_part; part < feature->end_part; part++) {
        const size_t *shell = rings->ring_offsets.at + rings->part_offsets.at[part];
        vf_box round = vf_box_of(rings->xy.at + shell[0], shell[1] - shell[0]);
        if (vf_boxes_meet(box, round) &&
            !vf_rings_copy_parts(c->run, rings, part, part + 1,
                                 contains(box, round) ? out : &c->crossing))
            return false;
    }
    return vf_rings_part_count(&c->crossing) == 0 ||
           (vf_poll(c->run) &&
            (c->plan->layer->is_lines ? clip_paths : clip_polygons)(c, box, out));
}

static bool cut_for_tile(cutter *c, vf_key key, vf_box window) {
    vf_box boxes[3];
    int count = boxes_of(vf_plan_metric(c->plan), window, boxes);
    vf_excerpt excerpt = {0};
    bool ok = vf_rings_init(c->run, &excerpt.rings);
    for (size_t f = 0; ok && f < c->chunk.feature.count; f++) {
        const vf_excerpt_feature *feature = &c->chunk.feature.at[f];
        bool is_met = false;
        for (int i = 0; ok && i < count; i++)
            if (vf_boxes_meet(boxes[i], feature->box)) {
                is_met = true;
                ok = clip_feature(c, feature, boxes[i], &excerpt.rings);
            }
        ok = ok && (!is_met || vf_excerpt_end_feature(c->run, &excerpt, *feature));
    }
    ok = ok && vf_excerpt_put(c->run, &c->plan->store, key, &excerpt);
    vf_excerpt_free(&excerpt);
    return ok;
}

bool vf_cut_chunk(vf_run *run, const vf_plan *plan, int64_t chunk) {
    cutter c = {.run = run, .plan = plan};
    vf_packet packet;
    vf_begin_stage(run, "overlay");
    bool ok = vf_packet_get(run, &plan->store, (vf_key){"chunk", chunk, 0}, &packet) &&
              vf_rings_init(run, &c.crossing) && vf_geos_open(run, &c.geos);
    c.chunk = vf_excerpt_in(&packet);
    int64_t count = plan->tile_count * (1 + vf_layer_is_thinned(plan->layer));
    for (int64_t t = 0; ok && t < count; t++) {
        vf_box window = vf_excerpt_window(plan, t);
        bool is_bare = plan->layer->is_lines && t < plan->tile_count;
        if (vf_chunk_reaches(plan, chunk, window))
            ok = vf_progress(run, (double)t / (double)count) &&
                 cut_for_tile(&c, (vf_key){"excerpt", chunk, t},
                              is_bare ? plan->tile[t].box : window);
    }
    vf_geos_close(&c.geos);
    vf_rings_free(&c.crossing);
    vf_packet_free(&packet);
    return ok;
}
