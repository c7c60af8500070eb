#include "core/graph/repair/source.h"

#include <string.h>

#include "core/base/id_list.h"
#include "core/base/parallel.h"
#include "core/geom/fold.h"
#include "core/geom/point_table.h"
#include "core/graph/linework/linework.h"
#include "core/graph/repair/valid.h"
#include "core/model/following.h"
#include "core/model/long_edges.h"
#include "core/options/ground.h"

#define SMALLEST_EXTENT 1e-30 /* below it, products of a few lengths underflow doubles */
#define FEATURES_PER_TASK 32  /* about a millisecond of checking */

typedef struct copier {
    vf_run *run;
    const vorofit_shapes *shapes;
    const vf_settings *settings;
    vf_repairs *repairs;
    vf_geos geos;
    vf_rings rings;
    size_t *feature_offsets;
    bool *is_valid; /* per feature: whether it is known to be */
    vf_id_list not_finite, empty;
} copier;

/* Checks the entries *first .. *last, and moves both on to the array that they index. */
static bool follow_offsets(vf_run *run, const char *name, const size_t *offsets, size_t *first,
                           size_t *last) {
    if (*first == *last)
        return true;
    if (!offsets)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "the shapes have no %s", name);
    for (size_t i = *first; i < *last; i++)
        if (offsets[i] > offsets[i + 1])
            return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "%s[%zu] is below the offset before it",
                           name, i + 1);
    if (offsets[*last] > VF_MAX_LINKS)
        return vf_fail(run, VOROFIT_ERROR_LIMIT,
                       "%s reach %zu, more than any --max-edges allows; take a part of the layer",
                       name, offsets[*last]);
    *first = offsets[*first];
    *last = offsets[*last];
    return true;
}

static bool check_arrays(vf_run *run, const vorofit_shapes *shapes, size_t *point_count) {
    if (!shapes)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "no shapes were given");
    size_t first = 0, last = shapes->feature_count;
    if (last > VF_MAX_LINKS)
        return vf_fail(
            run, VOROFIT_ERROR_LIMIT,
            "%zu features are more than any --max-edges allows; take a part of the layer", last);
    if (!follow_offsets(run, "feature_offsets", shapes->feature_offsets, &first, &last) ||
        (vf_shapes_are_polygons(shapes) &&
         !follow_offsets(run, "part_offsets", shapes->part_offsets, &first, &last)) ||
        !follow_offsets(run, "ring_offsets", shapes->ring_offsets, &first, &last))
        return false;
    *point_count = last - first;
    return first == last || shapes->xy ||
           vf_fail(run, VOROFIT_ERROR_ARGUMENT, "the shapes have no xy");
}

static vf_vec2 point_at(const vorofit_shapes *shapes, size_t i) {
    return (vf_vec2){shapes->xy[2 * i], shapes->xy[2 * i + 1]};
}

static bool check_range(const copier *c, size_t feature, vf_vec2 p) {
    if (c->settings->metric == VF_METRIC_SPHERE &&
        (fabs(p.x) > VF_FARTHEST_LONGITUDE || fabs(p.y) > 90 + VF_DEGREES_OF_GRACE))
        return vf_fail(c->run, VOROFIT_ERROR_INPUT,
                       "feature %lld has the point (%.15g, %.15g), but --metric sphere needs "
                       "longitudes within 540 degrees and latitudes within 90; name the layer's "
                       "CRS with -s_srs, or reproject it with -t_srs EPSG:4326",
                       vf_shapes_id(c->shapes, feature), p.x, p.y);
    if (fabs(p.x) > VF_LARGEST_COORDINATE || fabs(p.y) > VF_LARGEST_COORDINATE)
        return vf_fail(c->run, VOROFIT_ERROR_INPUT,
                       "feature %lld has the point (%g, %g), but coordinates must be within %g; "
                       "repair it, or leave it out with -where",
                       vf_shapes_id(c->shapes, feature), p.x, p.y, VF_LARGEST_COORDINATE);
    return true;
}

static bool skip_feature(copier *c, size_t feature, vf_repair_kind kind, vf_vec2 where) {
    vf_id_list_add(kind == VF_REPAIR_EMPTY ? &c->empty : &c->not_finite,
                   vf_shapes_id(c->shapes, feature));
    /* A feature without one finite point has no place to show. */
    if (!isfinite(where.x) || !isfinite(where.y)) {
        c->repairs->count[kind]++;
        return true;
    }
    return vf_repair_note(c->run, c->settings, c->repairs,
                          (vf_repair){kind, (int32_t)feature, where});
}

static bool copy_ring(copier *c, size_t ring, bool *kept) {
    for (size_t i = c->shapes->ring_offsets[ring]; i < c->shapes->ring_offsets[ring + 1]; i++)
        if (!vf_rings_add(c->run, &c->rings, point_at(c->shapes, i)))
            return false;
    return vf_rings_end_ring(c->run, &c->rings, vf_shapes_are_polygons(c->shapes), kept);
}

/* A ring of under three corners is dropped; a shell takes its holes with it. */
static bool copy_part(copier *c, size_t part, vf_validity *validity) {
    const vorofit_shapes *shapes = c->shapes;
    for (size_t ring = shapes->part_offsets[part]; ring < shapes->part_offsets[part + 1]; ring++) {
        bool kept;
        if (!copy_ring(c, ring, &kept))
            return false;
        if (!kept && shapes->ring_offsets[ring] < shapes->ring_offsets[ring + 1])
            *validity = (vf_validity){true, point_at(shapes, shapes->ring_offsets[ring])};
        if (!kept && ring == shapes->part_offsets[part])
            break;
    }
    return vf_rings_end_part(c->run, &c->rings);
}

static bool copy_parts(copier *c, size_t feature, vf_validity *validity) {
    const size_t *parts = &c->shapes->feature_offsets[feature];
    for (size_t part = parts[0]; part < parts[1]; part++)
        if (!copy_part(c, part, validity))
            return false;
    return true;
}

static bool copy_polygon(copier *c, size_t feature) {
    size_t first_part = vf_rings_part_count(&c->rings);
    vf_validity validity = {0};
    if (!copy_parts(c, feature, &validity))
        return false;
    if (c->is_valid[feature])
        vf_rings_orient(&c->rings, first_part);
    else if (vf_rings_part_count(&c->rings) > first_part &&
             !vf_make_valid(&c->geos, c->settings, vf_shapes_id(c->shapes, feature), &c->rings,
                            first_part, &validity))
        return false;
    if (c->settings->metric == VF_METRIC_SPHERE &&
        !vf_fold_last_parts(&c->geos, &c->rings, first_part))
        return false;
    c->feature_offsets[feature + 1] = vf_rings_part_count(&c->rings);
    return !validity.repaired || vf_rings_part_count(&c->rings) == first_part ||
           vf_repair_note(c->run, c->settings, c->repairs,
                          (vf_repair){VF_REPAIR_INVALID, (int32_t)feature, validity.where});
}

static bool copy_lines(copier *c, size_t feature) {
    const size_t *rings = &c->shapes->feature_offsets[feature];
    bool kept;
    for (size_t ring = rings[0]; ring < rings[1]; ring++)
        if (!copy_ring(c, ring, &kept) || (kept && c->settings->metric == VF_METRIC_SPHERE &&
                                           !vf_fold_last_path(c->run, &c->rings)))
            return false;
    c->feature_offsets[feature + 1] = c->rings.ring_offsets.count - 1;
    return true;
}

/* The feature's points are first .. *end - 1. No array is read for a feature that has none. */
static size_t find_points(const vorofit_shapes *shapes, size_t feature, size_t *end) {
    *end = 0;
    if (shapes->feature_offsets[feature] == shapes->feature_offsets[feature + 1] ||
        vf_first_ring(shapes, feature) == vf_first_ring(shapes, feature + 1))
        return 0;
    *end = shapes->ring_offsets[vf_first_ring(shapes, feature + 1)];
    return shapes->ring_offsets[vf_first_ring(shapes, feature)];
}

static bool copy_feature(copier *c, size_t feature) {
    c->feature_offsets[feature + 1] = c->feature_offsets[feature];
    size_t end, first = find_points(c->shapes, feature, &end);
    vf_vec2 place = {NAN, NAN};
    bool finite = true;
    for (size_t i = first; i < end; i++) {
        vf_vec2 p = point_at(c->shapes, i);
        if (isfinite(p.x) && isfinite(p.y))
            place = p;
        else
            finite = false;
    }
    if (!finite)
        return skip_feature(c, feature, VF_REPAIR_NOT_FINITE, place);
    for (size_t i = first; i < end; i++)
        if (!check_range(c, feature, point_at(c->shapes, i)))
            return false;
    if (first < end &&
        !(vf_shapes_are_polygons(c->shapes) ? copy_polygon(c, feature) : copy_lines(c, feature)))
        return false;
    return c->feature_offsets[feature + 1] > c->feature_offsets[feature] ||
           skip_feature(c, feature, VF_REPAIR_EMPTY, place);
}

/* Checking takes longer than all the copying, so threads do it beforehand. They leave whatever is
 * wrong with a feature to be found in its turn. */
static void screen_features(void *context, size_t task, int worker) {
    (void)worker;
    const copier *whole = context;
    copier c = {.run = whole->run, .shapes = whole->shapes};
    bool ok = vf_rings_init(c.run, &c.rings) && vf_geos_open(c.run, &c.geos);
    for (size_t f = task * FEATURES_PER_TASK;
         ok && f < c.shapes->feature_count && f < (task + 1) * FEATURES_PER_TASK; f++) {
        size_t end, i = find_points(c.shapes, f, &end);
        bool is_tame = i < end;
        for (; is_tame && i < end; i++)
            is_tame = fabs(point_at(c.shapes, i).x) + fabs(point_at(c.shapes, i).y) <=
                      VF_LARGEST_COORDINATE;
        vf_rings_truncate(&c.rings, 0);
        whole->is_valid[f] = is_tame && copy_parts(&c, f, &(vf_validity){0}) &&
                             vf_rings_part_count(&c.rings) > 0 &&
                             vf_is_plainly_valid(&c.geos, &c.rings);
        ok = vf_poll(c.run);
    }
    vf_geos_close(&c.geos);
    vf_rings_free(&c.rings);
}

static bool count_edges(const copier *c, vf_source *source) {
    const vf_rings *rings = &c->rings;
    bool fits = rings->xy.count <= VF_MAX_LINKS;
    vf_point_table seen;
    bool ok = vf_point_table_init(c->run, fits ? rings->xy.count : 0, &seen);
    source->edge_count = 0;
    for (size_t ring = 0; ok && fits && ring + 1 < rings->ring_offsets.count; ring++)
        for (size_t i = rings->ring_offsets.at[ring];
             ok && fits && i + 1 < rings->ring_offsets.at[ring + 1]; i++) {
            if (i + 9 < rings->xy.count)
                vf_point_table_prefetch(&seen, vf_hash_segment(rings->xy.at + i + 8));
            source->edge_count += vf_segment_is_new(&seen, rings->xy.at, i);
            fits = source->edge_count <= c->settings->max_edges;
            ok = vf_poll_at(c->run, i);
        }
    free(seen.slot);
    return ok && (fits || vf_fail(c->run, VOROFIT_ERROR_LIMIT,
                                  "the layer has more than %lld edges; take a part of it (-where, "
                                  "-spat) or raise --max-edges",
                                  (long long)c->settings->max_edges));
}

bool vf_refuse_empty_source(vf_run *run) {
    return vf_fail(run, VOROFIT_ERROR_INPUT,
                   "there is nothing to fit: no polygon has any area and no line any length");
}

static bool measure(const copier *c, vf_source *source) {
    if (c->rings.xy.count == 0)
        return true;
    double largest = 0;
    for (size_t i = 0; i < c->rings.xy.count; i++)
        largest = vf_max(largest, vf_max(fabs(c->rings.xy.at[i].x), fabs(c->rings.xy.at[i].y)));
    source->largest_coordinate = largest;
    if (largest < SMALLEST_EXTENT)
        return vf_fail(c->run, VOROFIT_ERROR_INPUT,
                       "every coordinate is below %g; scale the layer up", SMALLEST_EXTENT);
    return count_edges(c, source);
}

static bool copy_ids(vf_run *run, const vorofit_shapes *shapes, vorofit_shapes *copy) {
    if (!shapes->ids)
        return true;
    int64_t *ids = VF_NEW(run, int64_t, shapes->feature_count);
    if (ids)
        memcpy(ids, shapes->ids, shapes->feature_count * sizeof *ids);
    copy->ids = ids;
    return ids != NULL;
}

static bool copy_features(copier *c, size_t point_count) {
    size_t count = c->shapes->feature_count;
    c->feature_offsets = VF_NEW(c->run, size_t, count + 1);
    c->is_valid = VF_NEW(c->run, bool, count);
    if (!c->feature_offsets || !c->is_valid || !vf_rings_init(c->run, &c->rings) ||
        !VF_RESERVE(c->run, c->rings.xy, point_count + point_count / 64) ||
        !vf_geos_open(c->run, &c->geos))
        return false;
    if (vf_shapes_are_polygons(c->shapes) && count > FEATURES_PER_TASK &&
        vf_worker_count(c->run) > 1 &&
        !vf_parallel(c->run, (count - 1) / FEATURES_PER_TASK + 1, screen_features, c))
        return false;
    for (size_t feature = 0; feature < count; feature++)
        if (!vf_progress(c->run, 0.2 * (double)feature / (double)count) ||
            !copy_feature(c, feature))
            return false;
    vf_id_list_announce(c->run, &c->not_finite, "skipped", "with NaN or infinite coordinates");
    vf_id_list_announce(c->run, &c->empty, "skipped",
                        vf_shapes_are_polygons(c->shapes) ? "with no area" : "with no length");
    return true;
}

static bool check_long_edges(vf_run *run, const vorofit_shapes *shapes) {
    vf_id_list found = vf_find_long_edges(shapes, 1);
    return found.count == 0 || !vf_box_is_on_globe(vf_shapes_box(shapes)) ||
           vf_fail(run, VOROFIT_ERROR_INPUT,
                   "an edge that spans over 180 degrees of longitude could go either way round the "
                   "globe; cut it at the antimeridian, or give --keep-long-edges to take it as "
                   "drawn: FID %s",
                   vf_names_finish(&found));
}

bool vf_source_build_part(vf_run *run, const vorofit_shapes *shapes, const vf_settings *settings,
                          vf_source *source, vf_repairs *repairs) {
    size_t point_count = 0;
    if (!check_arrays(run, shapes, &point_count) ||
        (settings->refuses_long_edges && !check_long_edges(run, shapes)))
        return false;
    copier c = {.run = run, .shapes = shapes, .settings = settings, .repairs = repairs};
    bool ok = copy_features(&c, point_count) && measure(&c, source);
    const int64_t *added = settings->following.added_edges;
    if (ok && (added[VOROFIT_FOLLOWED_SOURCE] > 0 || added[VOROFIT_FOLLOWED_LINES] > 0)) {
        source->given_edges = vf_distinct_edges(run, shapes);
        ok = !vf_failed(run);
    }
    vf_geos_close(&c.geos);
    free(c.is_valid);
    source->shapes = (vorofit_shapes){.feature_count = shapes->feature_count,
                                      .feature_offsets = c.feature_offsets,
                                      .ring_offsets = c.rings.ring_offsets.at,
                                      .xy = (const double *)c.rings.xy.at};
    if (vf_shapes_are_polygons(shapes))
        source->shapes.part_offsets = c.rings.part_offsets.at;
    else
        free(c.rings.part_offsets.at);
    return ok && copy_ids(run, shapes, &source->shapes);
}

bool vf_source_build(vf_run *run, const vorofit_shapes *shapes, const vf_settings *settings,
                     vf_source *source, vf_repairs *repairs) {
    return vf_source_build_part(run, shapes, settings, source, repairs) &&
           (source->edge_count > 0 || vf_refuse_empty_source(run));
}

bool vf_source_build_side(vf_run *run, const vorofit_shapes *shapes, vf_shape_kind kind,
                          const vf_settings *settings, vf_source *source) {
    static const size_t start[] = {0};
    vorofit_shapes none = {0, start, kind == VF_SHAPES_POLYGONS ? start : NULL, start, NULL, NULL};
    shapes = shapes->feature_count > 0 ? shapes : &none;
    if (vf_shapes_kind(shapes) != kind)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                       "polygons must have part_offsets, and lines must have none");
    vf_repairs unreported = {0};
    bool ok = vf_source_build_part(run, shapes, settings, source, &unreported);
    free(unreported.places.at);
    return ok;
}

bool vf_source_add_lines(vf_run *run, const vorofit_shapes *lines, const vf_settings *settings,
                         vf_source *source) {
    source->lines = VF_NEW(run, vf_source, 1);
    return source->lines &&
           vf_source_build_side(run, lines, VF_SHAPES_LINES, settings, source->lines) &&
           (source->lines->edge_count > 0 || vf_refuse_empty_source(run));
}

static bool add_points(vf_run *run, const vorofit_extras *extras, const vf_settings *settings,
                       vf_source *source) {
    const vf_kept_points *points = &extras->points;
    assert(vf_shapes_are_polygons(&source->shapes));
    if (points->count > VF_MAX_LINKS / 4)
        return vf_fail(run, VOROFIT_ERROR_LIMIT, "%zu points are too many to keep; take a part",
                       points->count);
    vf_vec2 *xy = VF_NEW(run, vf_vec2, points->count);
    int64_t *ids = VF_NEW(run, int64_t, points->count);
    source->points = (vf_kept_points){points->count, xy, ids};
    for (size_t p = 0; xy && ids && p < points->count; p++) {
        xy[p] = points->xy[p];
        ids[p] = vf_kept_point_id(points, p);
    }
    return xy && ids &&
           (!extras->match.of_points || !extras->match.of_polygons ||
            vf_matches_build(run, extras, source->shapes.feature_count, settings->metric,
                             &source->matches));
}

bool vf_source_add_extras(vf_run *run, const vorofit_extras *extras, const vf_settings *settings,
                          vf_source *source) {
    return !extras || ((extras->lines.feature_count == 0 ||
                        vf_source_add_lines(run, &extras->lines, settings, source)) &&
                       (!extras->points.xy || add_points(run, extras, settings, source)));
}

/* All but the ids. */
static void free_arrays(vorofit_shapes *shapes) {
    free((void *)shapes->feature_offsets);
    free((void *)shapes->part_offsets);
    free((void *)shapes->ring_offsets);
    free((void *)shapes->xy);
    *shapes = (vorofit_shapes){0};
}

void vf_source_drop_shown(vf_source *source) {
    free_arrays(&source->shown);
    source->shown_spent = 0;
}

void vf_source_free(vf_source *source) {
    free((void *)source->points.xy);
    free((void *)source->points.ids);
    vf_matches_free(&source->matches);
    if (source->lines)
        vf_source_free(source->lines);
    free(source->lines);
    free((void *)source->shapes.ids);
    free_arrays(&source->shapes);
    free_arrays(&source->shown);
    *source = (vf_source){0};
}
