#include "gdal/crs/wrap.h"

#include "core/geom/fold.h"
#include "core/model/long_edges.h"

typedef struct wrapper {
    vf_run *run;
    const vorofit_shapes *shapes;
    double degrees;
    vf_geos geos;
    vf_rings unrolled; /* one feature in degrees, whose longitudes run on past 180 */
} wrapper;

static bool needs_wrapping(const wrapper *w, size_t feature) {
    const vorofit_shapes *shapes = w->shapes;
    size_t first = shapes->ring_offsets[vf_first_ring(shapes, feature)];
    size_t end = shapes->ring_offsets[vf_first_ring(shapes, feature + 1)];
    vf_box box = vf_box_of((const vf_vec2 *)shapes->xy + first, end - first);
    return vf_feature_is_finite(shapes, feature) &&
           (vf_max(-box.low.x, box.high.x) * w->degrees > 180 + VF_DEGREES_OF_GRACE ||
            vf_has_long_edge(shapes, feature, w->degrees, false));
}

static bool unroll_ring(wrapper *w, size_t r) {
    const vf_vec2 *ring = (const vf_vec2 *)w->shapes->xy + w->shapes->ring_offsets[r];
    size_t count = w->shapes->ring_offsets[r + 1] - w->shapes->ring_offsets[r];
    size_t first = w->unrolled.xy.count;
    bool closed = vf_shapes_are_polygons(w->shapes), kept;
    vf_vec2 before = vf_scale(ring[0], w->degrees);
    double shift = 0;
    for (size_t i = 0; i < count + closed; i++) {
        vf_vec2 p = vf_scale(ring[i % count], w->degrees);
        if (vf_edge_is_long(before, p, false))
            shift += 360 * round((before.x - p.x) / 360);
        if (!vf_rings_add(w->run, &w->unrolled, (vf_vec2){p.x + shift, p.y}))
            return false;
        before = p;
    }
    if (!closed)
        return vf_rings_end_ring(w->run, &w->unrolled, false, &kept);
    return vf_fold_end_ring(
        w->run, &w->unrolled,
        vf_fold_nearer_pole(w->unrolled.xy.at + first, w->unrolled.xy.count - first));
}

static bool wrap_feature(wrapper *w, size_t feature, vf_rings *out) {
    const vorofit_shapes *shapes = w->shapes;
    bool polygons = vf_shapes_are_polygons(shapes), ok = true;
    size_t first_point = out->xy.count;
    vf_rings_truncate(&w->unrolled, 0);
    for (size_t p = shapes->feature_offsets[feature];
         ok && p < shapes->feature_offsets[feature + 1]; p++) {
        size_t start = w->unrolled.xy.count;
        ok = unroll_ring(w, polygons ? shapes->part_offsets[p] : p);
        if (!ok || w->unrolled.xy.count == start)
            continue;
        if (!polygons) {
            ok = vf_fold_path(w->run, w->unrolled.xy.at + start, w->unrolled.xy.count - start,
                              VF_WHOLE_MAP, out);
            continue;
        }
        for (size_t r = shapes->part_offsets[p] + 1; ok && r < shapes->part_offsets[p + 1]; r++)
            ok = unroll_ring(w, r);
        ok = ok && vf_rings_end_part(w->run, &w->unrolled);
    }
    ok = ok && (!polygons || vf_fold_polygons(&w->geos, &w->unrolled, 0, VF_WHOLE_MAP, out));
    for (size_t i = first_point; i < out->xy.count; i++)
        out->xy.at[i] = (vf_vec2){out->xy.at[i].x / w->degrees, out->xy.at[i].y / w->degrees};
    return ok;
}

bool vf_wrap_dateline(vf_run *run, const vorofit_shapes *shapes, double degrees,
                      vf_new_shapes *wrapped) {
    wrapper w = {.run = run, .shapes = shapes, .degrees = degrees};
    bool ok = vf_new_shapes_begin(run, shapes, wrapped) && vf_rings_init(run, &w.unrolled) &&
              vf_geos_open(run, &w.geos);
    for (size_t f = 0; ok && f < shapes->feature_count; f++)
        ok = (needs_wrapping(&w, f) ? wrap_feature(&w, f, &wrapped->rings)
                                    : vf_new_shapes_copy(run, shapes, f, wrapped)) &&
             vf_new_shapes_end_feature(run, wrapped) && vf_poll_at(run, f);
    vf_geos_close(&w.geos);
    vf_rings_free(&w.unrolled);
    return ok;
}
