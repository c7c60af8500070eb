#include "gdal/crs/shape_transform.h"

#include <cpl_error.h>

#include "core/model/long_edges.h"
#include "core/model/tolerance.h"
#include "gdal/common/gdal_scope.h"
#include "gdal/crs/inner_check.h"
#include "gdal/crs/seam_cut.h"

#define LEAST_MARGIN 0.01 /* metres, for the check: inverse projections are found by iteration */

void vf_new_shapes_refresh(vf_new_shapes *made, bool polygons) {
    made->shapes = (vorofit_shapes){.feature_count = made->feature_offsets.count - 1,
                                    .feature_offsets = made->feature_offsets.at,
                                    .part_offsets = polygons ? made->rings.part_offsets.at : NULL,
                                    .ring_offsets = made->rings.ring_offsets.at,
                                    .xy = (const double *)made->rings.xy.at,
                                    .ids = made->shapes.ids};
}

bool vf_new_shapes_begin(vf_run *run, const vorofit_shapes *like, vf_new_shapes *made) {
    made->shapes.ids = like->ids;
    if (!VF_PUSH(run, made->feature_offsets, 0) || !vf_rings_init(run, &made->rings))
        return false;
    vf_new_shapes_refresh(made, vf_shapes_are_polygons(like));
    return true;
}

/* Whether ring `r` is the last of a part; `part` is kept on the one that has it. */
static bool ends_part(const vorofit_shapes *shapes, size_t r, size_t *part) {
    if (vf_shapes_are_lines(shapes) || shapes->part_offsets[*part + 1] != r + 1)
        return false;
    ++*part;
    return true;
}

bool vf_new_shapes_copy(vf_run *run, const vorofit_shapes *from, size_t feature,
                        vf_new_shapes *made) {
    vf_rings *rings = &made->rings;
    size_t part = from->feature_offsets[feature];
    for (size_t r = vf_first_ring(from, feature); r < vf_first_ring(from, feature + 1); r++) {
        for (size_t i = from->ring_offsets[r]; i < from->ring_offsets[r + 1]; i++)
            if (!VF_PUSH(run, rings->xy, ((const vf_vec2 *)from->xy)[i]))
                return false;
        if (!VF_PUSH(run, rings->ring_offsets, rings->xy.count) ||
            (ends_part(from, r, &part) && !vf_rings_end_part(run, rings)))
            return false;
    }
    return true;
}

bool vf_new_shapes_end_feature(vf_run *run, vf_new_shapes *made) {
    vf_rings *rings = &made->rings;
    bool polygons = vf_shapes_are_polygons(&made->shapes);
    if (!vf_rings_end_part(run, rings) ||
        !VF_PUSH(run, made->feature_offsets,
                 polygons ? vf_rings_part_count(rings) : rings->ring_offsets.count - 1))
        return false;
    vf_new_shapes_refresh(made, polygons);
    return true;
}

void vf_new_shapes_free(vf_new_shapes *made) {
    free(made->feature_offsets.at);
    vf_rings_free(&made->rings);
    *made = (vf_new_shapes){0};
}

bool vf_feature_is_finite(const vorofit_shapes *shapes, size_t feature) {
    size_t end = shapes->ring_offsets[vf_first_ring(shapes, feature + 1)];
    for (size_t i = 2 * shapes->ring_offsets[vf_first_ring(shapes, feature)]; i < 2 * end; i++)
        if (!isfinite(shapes->xy[i]))
            return false;
    return true;
}

vf_box vf_finite_extent(const vorofit_shapes *shapes) {
    vf_box extent = vf_box_empty();
    for (size_t f = 0; f < shapes->feature_count; f++) {
        size_t first = shapes->ring_offsets[vf_first_ring(shapes, f)];
        size_t end = shapes->ring_offsets[vf_first_ring(shapes, f + 1)];
        if (vf_feature_is_finite(shapes, f))
            extent =
                vf_box_union(extent, vf_box_of((const vf_vec2 *)shapes->xy + first, end - first));
    }
    return extent;
}

typedef struct mover {
    vf_run *run;
    const vf_shape_transform *how;
    const vorofit_shapes *shapes;
    vf_new_shapes *moved;
    OGRCoordinateTransformationH transformation;
    double source_degrees; /* per unit; 0 if the source is projected */
    vf_tracer tracer;
    vf_seam_cutter *cutter; /* made for the first feature that jumps */
    double bend;            /* the largest that is left, ... */
    size_t most_bent;       /* ... and in which feature */
} mover;

static void place_directly(void *context, vf_sample *samples, int count) {
    const mover *m = context;
    vf_vec2 xy[3];
    for (int i = 0; i < count; i++)
        xy[i] = samples[i].source;
    vf_crs_apply(m->transformation, xy, (size_t)count);
    for (int i = 0; i < count; i++)
        samples[i].target = xy[i];
}

/* Mercator's scale has no bound at a pole, which looks like a jump. */
static bool stopped_at_pole(const mover *m) {
    return fabs(m->tracer.stop.source.y) * m->source_degrees > 90 - 1e-9;
}

static vf_trace_end move_ring(mover *m, size_t r, bool traces) {
    const size_t *offsets = m->shapes->ring_offsets;
    const vf_vec2 *ring = (const vf_vec2 *)m->shapes->xy + offsets[r];
    size_t count = offsets[r + 1] - offsets[r];
    bool is_open = vf_shapes_are_polygons(m->shapes) && !vf_same_point(ring[0], ring[count - 1]);
    vf_tracer *t = &m->tracer;
    vf_rings *out = &m->moved->rings;
    vf_sample a = {0};
    for (size_t i = 0; i < count + is_open; i++) {
        vf_sample b = {.source = ring[i % count]};
        place_directly(m, &b, 1);
        t->stop = b;
        if (isnan(b.target.x))
            return VF_TRACE_LOST;
        vf_trace_end end = traces && i > 0 ? vf_trace_edge(t, a, b) : VF_TRACE_DONE;
        if (end && !(end == VF_TRACE_JUMPED && stopped_at_pole(m)))
            return end;
        for (size_t k = 1; traces && i > 0 && !end && k + 1 < t->path.count; k++)
            if (!VF_PUSH(m->run, out->xy, t->path.at[k].target))
                return VF_TRACE_FAILED;
        if (!VF_PUSH(m->run, out->xy, b.target) || !vf_poll_at(m->run, out->xy.count))
            return VF_TRACE_FAILED;
        a = b;
    }
    return VF_PUSH(m->run, out->ring_offsets, out->xy.count) ? VF_TRACE_DONE : VF_TRACE_FAILED;
}

static vf_trace_end move_whole(mover *m, size_t feature, bool traces) {
    size_t part = m->shapes->feature_offsets[feature];
    vf_trace_end end = VF_TRACE_DONE;
    for (size_t r = vf_first_ring(m->shapes, feature);
         !end && r < vf_first_ring(m->shapes, feature + 1); r++) {
        end = move_ring(m, r, traces);
        if (!end && ends_part(m->shapes, r, &part) && !vf_rings_end_part(m->run, &m->moved->rings))
            end = VF_TRACE_FAILED;
    }
    return end;
}

static bool refuse(const mover *m, size_t feature, const char *reason, vf_vec2 where) {
    return vf_fail(m->run, VOROFIT_ERROR_INPUT,
                   "'%s': feature %lld cannot be reprojected to %s at (%.10g, %.10g): %s; %s",
                   m->how->name, vf_shapes_id(m->shapes, feature), OSRGetName(m->how->to), where.x,
                   where.y, reason, m->how->remedy);
}

static bool check_inside(const mover *m, size_t feature) {
    const vf_tracer *t = &m->tracer;
    vf_inner_check check = {m->transformation, m->shapes, &m->moved->shapes, t->on_sphere,
                            2 * t->bend + t->step +
                                LEAST_MARGIN / (t->on_sphere ? 1 : t->target_metres)};
    vf_vec2 missed;
    return vf_inner_points_hold(&check, feature, &missed) ||
           refuse(m, feature, "that point is inside it, but would be outside", missed);
}

static bool move_feature(mover *m, size_t feature) {
    vf_rings *out = &m->moved->rings;
    size_t first_part = vf_rings_part_count(out);
    m->tracer.bend = m->tracer.step = 0;
    if (!vf_feature_is_finite(m->shapes, feature))
        return vf_new_shapes_copy(m->run, m->shapes, feature, m->moved) &&
               vf_new_shapes_end_feature(m->run, m->moved);
    /* Unsplit, an edge that goes the long way is drawn whichever way the target joins its ends. */
    bool traces =
        !m->tracer.keeps_edges || !vf_has_long_edge(m->shapes, feature, m->source_degrees, false);
    vf_trace_end end = move_whole(m, feature, traces);
    if (end == VF_TRACE_JUMPED) {
        vf_rings_truncate(out, first_part);
        if (!m->cutter && !(m->cutter = vf_seam_cutter_create(m->run, m->how->from, m->how->to)))
            return false;
        end = vf_seam_cut(m->cutter, &m->tracer, m->shapes, feature, out);
    }
    if (end == VF_TRACE_JUMPED)
        return refuse(m, feature, "that map is torn there, and not along a meridian",
                      m->tracer.stop.source);
    if (end == VF_TRACE_LOST)
        return refuse(m, feature, vf_gdal_reason("PROJ gives it no place"), m->tracer.stop.source);
    return !end && vf_new_shapes_end_feature(m->run, m->moved) &&
           (!traces || vf_shapes_are_lines(m->shapes) || check_inside(m, feature));
}

/* It starts afresh. The limit is in metres, and may be infinite. */
static bool move_all(mover *m, double limit, double unit) {
    const vf_shape_transform *how = m->how;
    m->tracer.limit = vf_max(limit, VF_PROJ_NOISE) / unit;
    m->tracer.room = (size_t)(how->max_edges ? how->max_edges : vf_settings_default().max_edges);
    m->bend = 0;
    vf_new_shapes_free(m->moved);
    bool ok = vf_new_shapes_begin(m->run, m->shapes, m->moved);
    for (size_t f = 0; ok && f < m->shapes->feature_count; f++) {
        CPLErrorReset();
        ok = move_feature(m, f);
        m->most_bent = m->tracer.bend > m->bend ? f : m->most_bent;
        m->bend = vf_max(m->bend, m->tracer.bend);
    }
    CPLErrorReset();
    return ok;
}

/* In metres. */
static double largest_coordinate(const mover *m) {
    return vf_box_magnitude(vf_finite_extent(&m->moved->shapes)) * m->tracer.target_metres;
}

/* Without a tolerance, a first pass measures the edges to choose one. `unit` is a bend's. */
static bool follow(mover *m, double unit, vf_followed *followed) {
    vf_bends *met = m->tracer.met;
    double tolerance = m->how->tolerance * unit;
    bool is_done = false;
    if (tolerance == 0) {
        met->lists_all = true;
        if (!move_all(m, INFINITY, unit))
            return false;
        met->lists_all = false;
        for (size_t i = 0; i < met->all.count; i++)
            met->all.at[i] *= unit;
        tolerance = vf_following_tolerance(met->all.at, met->all.count, largest_coordinate(m));
        is_done = m->bend * unit <= VF_FOLLOW_SHARE * tolerance;
    }
    if (!is_done && !move_all(m, VF_FOLLOW_SHARE * tolerance, unit))
        return false;
    *followed = (vf_followed){tolerance, met->largest * unit, 0};
    if (!is_done && vf_point_count(&m->moved->shapes) > vf_point_count(m->shapes))
        followed->added_edges =
            vf_distinct_edges(m->run, &m->moved->shapes) - vf_distinct_edges(m->run, m->shapes);
    return !vf_failed(m->run);
}

static bool leave_bent(mover *m, double unit) {
    if (!move_all(m, INFINITY, unit))
        return false;
    double metres = m->bend * unit;
    if (metres > VF_FINE_TOLERANCE * largest_coordinate(m))
        vf_notice(m->run,
                  "reprojecting moves only the vertices, so edges lie up to %.3g %s from the "
                  "source's (FID %lld); a fit without --no-follow-edges follows them",
                  metres < 999 ? metres : metres / 1000, metres < 999 ? "m" : "km",
                  vf_shapes_id(m->shapes, m->most_bent));
    return true;
}

bool vf_transform_shapes(vf_run *run, const vf_shape_transform *how, const vorofit_shapes *shapes,
                         vf_new_shapes *moved, double *bend, vf_followed *followed) {
    mover m = {run,
               how,
               shapes,
               moved,
               vf_crs_transformation(run, how->from, how->to, how->srs_flag),
               .source_degrees = vf_crs_degrees_per_unit(how->from)};
    vf_bends met = {0};
    m.tracer = (vf_tracer){.run = run,
                           .place = place_directly,
                           .context = &m,
                           .source_metres = vf_crs_metres_per_unit(how->from),
                           .target_metres = vf_crs_metres_per_unit(how->to),
                           .on_sphere = how->on_sphere,
                           .keeps_edges = how->bent == VF_BENT_AS_DRAWN,
                           .met = &met};
    double unit = how->on_sphere ? 1 : m.tracer.target_metres;
    bool ok = m.transformation &&
              (how->bent == VF_BENT_FOLLOWED ? follow(&m, unit, followed) : leave_bent(&m, unit));
    *bend = m.bend;
    free(met.all.at);
    free(m.tracer.path.at);
    vf_seam_cutter_destroy(m.cutter);
    OCTDestroyCoordinateTransformation(m.transformation);
    return ok;
}
