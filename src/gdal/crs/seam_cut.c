#include "gdal/crs/seam_cut.h"

#include "core/geom/fold.h"
#include "core/geom/predicates.h"

#define POLE_SNAP 1e-8 /* degrees */
/* Degrees. PROJ puts a place on a seam at either side, so a gore's rim is drawn this far in. */
#define RIM_INSET 2e-10
#define RIM_BEND 100 /* metres: how closely a curved rim is followed without a limit */

struct vf_seam_cutter {
    vf_run *run;
    vf_geos geos;
    OGRCoordinateTransformationH to_map;
    OGRCoordinateTransformationH from_map; /* NULL if the target is the map */
    double degrees;                        /* per unit of the map's CRS */
    vf_vec2 poles[2];                      /* south and north, in the source's CRS, or NaN */
    double far_meridian;                   /* opposite the target's central one */
    vf_tracer tracer;
    vf_gore gore; /* in hand */
    vf_rings traced, folded;
};

vf_seam_cutter *vf_seam_cutter_create(vf_run *run, OGRSpatialReferenceH from,
                                      OGRSpatialReferenceH to) {
    vf_seam_cutter *c = VF_NEW(run, vf_seam_cutter, 1);
    if (!c)
        return NULL;
    OGRSpatialReferenceH map = OSRIsGeographic(to) ? OSRClone(to) : OSRCloneGeogCS(to);
    c->run = run;
    if (map || vf_fail(run, VOROFIT_ERROR_INPUT, "%s has no longitudes; give another -t_srs",
                       OSRGetName(to))) {
        OSRSetAxisMappingStrategy(map, OAMS_TRADITIONAL_GIS_ORDER);
        c->degrees = vf_crs_degrees_per_unit(map);
        c->to_map = vf_crs_transformation(run, from, map, NULL);
        c->from_map = OSRIsGeographic(to) ? NULL : vf_crs_transformation(run, map, to, NULL);
        c->far_meridian = 180 + OSRGetNormProjParm(to, SRS_PP_CENTRAL_MERIDIAN, 0, NULL);
        c->poles[0].y = -90 / c->degrees;
        c->poles[1].y = 90 / c->degrees;
        vf_crs_transform(run, map, from, NULL, c->poles, 2);
        OSRRelease(map);
    }
    if (!vf_failed(run) && vf_geos_open(run, &c->geos) && vf_rings_init(run, &c->traced) &&
        vf_rings_init(run, &c->folded))
        return c;
    vf_seam_cutter_destroy(c);
    return NULL;
}

void vf_seam_cutter_destroy(vf_seam_cutter *cutter) {
    if (!cutter)
        return;
    OCTDestroyCoordinateTransformation(cutter->to_map);
    OCTDestroyCoordinateTransformation(cutter->from_map);
    vf_geos_close(&cutter->geos);
    vf_rings_free(&cutter->traced);
    vf_rings_free(&cutter->folded);
    free(cutter);
}

static vf_vec2 projected(const vf_seam_cutter *c, vf_vec2 degrees) {
    vf_vec2 xy = {degrees.x / c->degrees, degrees.y / c->degrees};
    if (c->from_map)
        vf_crs_apply(c->from_map, &xy, 1);
    return xy;
}

/* A place on a seam goes to its eastern side, or an edge along it would jump at every step. */
static void place_from_source(void *context, vf_sample *samples, int count) {
    const vf_seam_cutter *c = context;
    for (vf_sample *s = samples; s < samples + count; s++) {
        s->map = s->source;
        vf_crs_apply(c->to_map, &s->map, 1);
        s->map = vf_scale(s->map, c->degrees);
        if (90 - fabs(s->map.y) < POLE_SNAP)
            s->map.y = copysign(90, s->map.y);
        vf_vec2 drawn = s->map;
        for (int i = 0; i < c->tracer.seam_count; i++) {
            if (fabs(remainder(s->map.x - c->tracer.seams[i], 360)) < VF_SEAM_REACH) {
                s->map.x = c->tracer.seams[i];
                drawn.x = s->map.x + RIM_INSET;
            }
        }
        s->target = projected(c, drawn);
    }
}

static void place_from_gore(void *context, vf_sample *samples, int count) {
    const vf_seam_cutter *c = context;
    double inset = c->from_map ? RIM_INSET : 0;
    for (vf_sample *s = samples; s < samples + count; s++)
        s->target = projected(
            c, (vf_vec2){vf_clamp(s->source.x, c->gore.west + inset, c->gore.east - inset),
                         s->source.y});
}

/* The pole that a ring round the globe touches or encloses. */
static double pole_of(const vf_seam_cutter *c, const vf_vec2 *ring, size_t count) {
    size_t first = c->traced.ring_offsets.at[c->traced.ring_offsets.count - 1];
    const vf_vec2 *traced = c->traced.xy.at + first;
    vf_box box = vf_box_of(traced, c->traced.xy.count - first);
    bool south = box.low.y == -90, north = box.high.y == 90;
    if (!south && !north) {
        south = vf_ring_encloses(ring, count, c->poles[0]);
        north = vf_ring_encloses(ring, count, c->poles[1]);
    }
    if (south != north)
        return north ? 90 : -90;
    return vf_fold_nearer_pole(traced, c->traced.xy.count - first);
}

/* Of the two sides of a jump, only the one on the seam is kept. */
static bool is_beside_seam(const vf_tracer *t, size_t i) {
    for (int k = 0; i > 0 && i + 1 < t->path.count && k < t->seam_count; k++) {
        double off = fabs(remainder(t->path.at[i].map.x - t->seams[k], 360));
        if (off > VF_SEAM_REACH / 2 && off < 4 * VF_SEAM_REACH)
            return true;
    }
    return false;
}

static vf_trace_end trace_ring(vf_seam_cutter *c, const vf_vec2 *ring, size_t count, bool closed) {
    vf_tracer *t = &c->tracer;
    vf_sample a = {.source = ring[0]};
    place_from_source(c, &a, 1);
    double lon = a.map.x;
    for (size_t i = 1; i < count + closed; i++) {
        vf_sample b = {.source = ring[i % count]};
        place_from_source(c, &b, 1);
        vf_trace_end end = vf_trace_edge(t, a, b);
        if (end)
            return end;
        double shift = 360 * round((lon - t->path.at[0].map.x) / 360);
        for (size_t k = i > 1; k < t->path.count; k++) {
            lon = t->path.at[k].map.x + shift;
            if (!is_beside_seam(t, k) &&
                !vf_rings_add(c->run, &c->traced, (vf_vec2){lon, t->path.at[k].map.y}))
                return VF_TRACE_FAILED;
        }
        a = b;
    }
    bool kept, ok = closed ? vf_fold_end_ring(c->run, &c->traced, pole_of(c, ring, count))
                           : vf_rings_end_ring(c->run, &c->traced, false, &kept);
    return ok ? VF_TRACE_DONE : VF_TRACE_FAILED;
}

static vf_trace_end trace_feature(vf_seam_cutter *c, const vorofit_shapes *shapes, size_t feature) {
    bool polygons = vf_shapes_are_polygons(shapes);
    vf_rings_truncate(&c->traced, 0);
    for (size_t p = shapes->feature_offsets[feature]; p < shapes->feature_offsets[feature + 1];
         p++) {
        size_t first = polygons ? shapes->part_offsets[p] : p;
        size_t shell = c->traced.ring_offsets.count;
        for (size_t r = first; r < (polygons ? shapes->part_offsets[p + 1] : p + 1); r++) {
            vf_trace_end end =
                trace_ring(c, (const vf_vec2 *)shapes->xy + shapes->ring_offsets[r],
                           shapes->ring_offsets[r + 1] - shapes->ring_offsets[r], polygons);
            if (end)
                return end;
            if (c->traced.ring_offsets.count == shell) /* it has no area, nor have its holes */
                break;
        }
        if (!vf_rings_end_part(c->run, &c->traced))
            return VF_TRACE_FAILED;
    }
    return VF_TRACE_DONE;
}

/* Keeps the list in order. A seam is nearly always at a round longitude. */
static bool add_seam(vf_tracer *t, double lon) {
    double rounded = round(lon * 3600) / 3600;
    lon = remainder(fabs(lon - rounded) < VF_SEAM_REACH / 2 ? rounded : lon, 360);
    lon = lon == 180 ? -180 : lon;
    if (t->seam_count == VF_MOST_SEAMS)
        return false;
    int i = t->seam_count++;
    for (; i > 0 && t->seams[i - 1] > lon; i--)
        t->seams[i] = t->seams[i - 1];
    t->seams[i] = lon;
    return true;
}

static bool runs_along_rim(vf_gore gore, vf_vec2 a, vf_vec2 b) {
    return (a.x == b.x && (a.x == gore.west || a.x == gore.east)) ||
           (a.y == b.y && fabs(a.y) == 90);
}

/* The feature's own edges have their vertices already; those that the cut made get theirs. */
static vf_trace_end project_ring(vf_seam_cutter *c, size_t ring, bool closed, vf_rings *out) {
    vf_tracer *t = &c->tracer;
    const size_t *offsets = c->folded.ring_offsets.at;
    vf_sample a = {0};
    for (size_t i = offsets[ring]; i < offsets[ring + 1]; i++) {
        vf_sample b = {.source = c->folded.xy.at[i]};
        place_from_gore(c, &b, 1);
        t->path.count = 0;
        t->stop = b;
        vf_trace_end end = isnan(b.target.x) ? VF_TRACE_LOST : VF_TRACE_DONE;
        if (!end && i > offsets[ring] && runs_along_rim(c->gore, a.source, b.source))
            end = vf_trace_edge(t, a, b);
        /* Mercator's scale has no bound at a pole, which looks like a jump; its rim is straight. */
        if (end == VF_TRACE_JUMPED && a.source.x == b.source.x &&
            90 - fabs(t->stop.source.y) < POLE_SNAP) {
            end = VF_TRACE_DONE;
            t->path.count = 0;
        }
        for (size_t k = 1; !end && k + 1 < t->path.count; k++)
            end = vf_rings_add(c->run, out, t->path.at[k].target) ? end : VF_TRACE_FAILED;
        if (end || !vf_rings_add(c->run, out, b.target))
            return end ? end : VF_TRACE_FAILED;
        a = b;
    }
    bool kept;
    return vf_rings_end_ring(c->run, out, closed, &kept) ? VF_TRACE_DONE : VF_TRACE_FAILED;
}

static vf_trace_end project_gore(vf_seam_cutter *c, bool polygons, vf_rings *out) {
    const size_t *offsets = c->traced.ring_offsets.at;
    vf_rings_truncate(&c->folded, 0);
    if (polygons)
        vf_fold_polygons(&c->geos, &c->traced, 0, c->gore, &c->folded);
    for (size_t r = 0; !polygons && r + 1 < c->traced.ring_offsets.count; r++)
        vf_fold_path(c->run, c->traced.xy.at + offsets[r], offsets[r + 1] - offsets[r], c->gore,
                     &c->folded);
    if (vf_failed(c->run) || !vf_rings_end_part(c->run, &c->folded))
        return VF_TRACE_FAILED;
    vf_trace_end end = VF_TRACE_DONE;
    for (size_t p = 0; !end && p < vf_rings_part_count(&c->folded); p++) {
        for (size_t r = c->folded.part_offsets.at[p]; !end && r < c->folded.part_offsets.at[p + 1];
             r++)
            end = project_ring(c, r, polygons, out);
        if (!end && !vf_rings_end_part(c->run, out))
            end = VF_TRACE_FAILED;
    }
    return end;
}

/* With the seams that are known so far. If it jumps, `lon` is where. */
static vf_trace_end try_cut(vf_seam_cutter *c, const vorofit_shapes *shapes, size_t feature,
                            vf_rings *out, double *lon) {
    vf_tracer *t = &c->tracer;
    t->place = place_from_source;
    t->has_map = true;
    vf_trace_end end = trace_feature(c, shapes, feature);
    *lon = t->stop.map.x;
    if (end)
        return end;
    if (t->seam_count == 0) /* it jumps only at a pole */
        add_seam(t, c->far_meridian);
    t->place = place_from_gore;
    t->has_map = false;
    if (!t->on_sphere)
        t->limit = vf_min(t->limit, RIM_BEND / t->target_metres);
    for (int i = 0; !end && i < t->seam_count; i++) {
        c->gore =
            (vf_gore){t->seams[i], i + 1 < t->seam_count ? t->seams[i + 1] : t->seams[0] + 360};
        end = project_gore(c, vf_shapes_are_polygons(shapes), out);
    }
    *lon = t->stop.source.x;
    return end;
}

vf_trace_end vf_seam_cut(vf_seam_cutter *cutter, vf_tracer *rules, const vorofit_shapes *shapes,
                         size_t feature, vf_rings *out) {
    vf_tracer *t = &cutter->tracer;
    size_t first_part = vf_rings_part_count(out);
    *t = *rules;
    t->context = cutter;
    vf_trace_end end;
    double lon;
    do {
        vf_rings_truncate(out, first_part);
        t->bend = 0;
        t->room = rules->room;
        t->limit = rules->limit;
        end = try_cut(cutter, shapes, feature, out, &lon);
    } while (end == VF_TRACE_JUMPED && add_seam(t, lon));
    rules->path = t->path;
    rules->bend = t->bend;
    rules->step = t->step;
    rules->room = t->room;
    rules->stop = t->stop;
    return end;
}
