/* Look-ups by nearest site against a GEOS STR tree over prepared polygons. CPU time, one thread
 * each. It fails if the two disagree farther than T from a border.
 *
 *     bench_locate POLYGONS [COUNT]
 *
 * GEOS is given every advantage: its points are made beforehand, each part of a multipolygon has
 * its own entry, and a first pass builds the indexes that it makes lazily. */
#include <stdio.h>
#include <time.h>

#include "core/base/random.h"
#include "core/geom/geos.h"
#include "core/pipeline/pipeline.h"
#include "gdal/jobs/requests.h"
#include "gdal/read/input.h"
#include "vorofit/sites.h"

typedef struct part {
    GEOSGeometry *shape;
    const GEOSPreparedGeometry *prepared;
    int32_t feature;
} part;

typedef struct peer {
    vf_geos geos;
    GEOSSTRtree *tree;
    const vorofit_shapes *shapes;
    part *parts;
    const GEOSGeometry *point;
    const part *found;
} peer;

static double cpu_seconds(void) {
    return (double)clock() / CLOCKS_PER_SEC;
}

static size_t part_count(const peer *p) {
    return p->shapes->feature_offsets[p->shapes->feature_count];
}

static bool index_parts(vf_run *run, peer *p) {
    const vorofit_shapes *shapes = p->shapes;
    p->parts = VF_NEW(run, part, part_count(p));
    if (!p->parts || !vf_geos_open(run, &p->geos))
        return false;
    p->tree = GEOSSTRtree_create_r(p->geos.handle, 10);
    vf_rings view = {.xy.at = (vf_vec2 *)shapes->xy,
                     .ring_offsets.at = (size_t *)shapes->ring_offsets,
                     .part_offsets.at = (size_t *)shapes->part_offsets};
    for (size_t f = 0; f < shapes->feature_count; f++) {
        for (size_t i = shapes->feature_offsets[f]; i < shapes->feature_offsets[f + 1]; i++) {
            view.part_offsets.count = i + 2;
            GEOSGeometry *shape = vf_geos_write(&p->geos, &view, i);
            if (!shape)
                return false;
            p->parts[i] = (part){shape, GEOSPrepare_r(p->geos.handle, shape), (int32_t)f};
            GEOSSTRtree_insert_r(p->geos.handle, p->tree, shape, &p->parts[i]);
        }
    }
    return true;
}

static void free_peer(peer *p) {
    if (p->tree)
        GEOSSTRtree_destroy_r(p->geos.handle, p->tree);
    for (size_t i = 0; p->parts && i < part_count(p) && p->parts[i].shape; i++) {
        GEOSPreparedGeom_destroy_r(p->geos.handle, p->parts[i].prepared);
        vf_geos_destroy(&p->geos, p->parts[i].shape);
    }
    free(p->parts);
    vf_geos_close(&p->geos);
}

static void try_part(void *item, void *context) {
    peer *p = context;
    const part *candidate = item;
    if (!p->found && GEOSPreparedIntersects_r(p->geos.handle, candidate->prepared, p->point) == 1)
        p->found = candidate;
}

static const part *look_up(peer *p, const GEOSGeometry *point) {
    p->point = point;
    p->found = NULL;
    GEOSSTRtree_query_r(p->geos.handle, p->tree, point, try_part, p);
    return p->found;
}

/* Whether the promise allows the site's answer where GEOS gave another. */
static bool excused(peer *p, const GEOSGeometry *point, int32_t feature, double tolerance) {
    double distance = INFINITY;
    if (feature < 0) {
        GEOSGeometry *border = GEOSBoundary_r(p->geos.handle, look_up(p, point)->shape);
        GEOSDistance_r(p->geos.handle, border, point, &distance);
        vf_geos_destroy(&p->geos, border);
        return distance <= tolerance;
    }
    const size_t *parts = p->shapes->feature_offsets + feature;
    for (size_t i = parts[0]; i < parts[1] && distance > tolerance; i++)
        GEOSDistance_r(p->geos.handle, p->parts[i].shape, point, &distance);
    return distance <= tolerance;
}

typedef struct query {
    GEOSGeometry *point;
    const part *found;
} query;

typedef struct race {
    peer peer;
    const vorofit_result *fit;
    vorofit_locator *locator;
    vorofit_options *one_thread;
    size_t count;
    vf_vec2 *xy;
    query *queries;
    int64_t *nearest;
} race;

static void draw_points(race *r, const vf_input *input, bool inside_only) {
    vf_random random = {1};
    vf_vec2 size = vf_sub(input->extent.high, input->extent.low);
    for (size_t i = 0; i < r->count;) {
        r->xy[i].x = input->extent.low.x + size.x * vf_random_unit(&random);
        r->xy[i].y = input->extent.low.y + size.y * vf_random_unit(&random);
        GEOSGeometry *point =
            GEOSGeom_createPointFromXY_r(r->peer.geos.handle, r->xy[i].x, r->xy[i].y);
        if (look_up(&r->peer, point) || !inside_only)
            r->queries[i++].point = point;
        else
            vf_geos_destroy(&r->peer.geos, point);
    }
}

/* Returns the number of disagreements. */
static size_t run_race(race *r, const char *title) {
    double start = cpu_seconds();
    for (size_t i = 0; i < r->count; i++)
        r->queries[i].found = look_up(&r->peer, r->queries[i].point);
    double geos = cpu_seconds() - start;
    for (size_t i = 0; i < r->count; i++)
        vorofit_locate(r->locator, &r->xy[i].x, 1, r->one_thread, &r->nearest[i], NULL);
    double singly = cpu_seconds() - start - geos;
    vorofit_locate(r->locator, &r->xy->x, r->count, r->one_thread, r->nearest, NULL);
    double together = cpu_seconds() - start - geos - singly;
    size_t wrong = 0;
    for (size_t i = 0; i < r->count; i++) {
        query q = r->queries[i];
        int32_t feature = vorofit_result_features(r->fit)[r->nearest[i]];
        wrong += feature != (q.found ? q.found->feature : -1) &&
                 !excused(&r->peer, q.point, feature, vorofit_result_tolerance(r->fit));
        vf_geos_destroy(&r->peer.geos, q.point);
    }
    printf("| %s | %.2f | %.2f | %.1f | %.2f | %zu |\n", title, geos, together, geos / together,
           singly, wrong);
    return wrong;
}

static bool compare(vf_run *run, race *r, const vf_input *input) {
    r->xy = VF_NEW(run, vf_vec2, r->count);
    r->queries = VF_NEW(run, query, r->count);
    r->nearest = VF_NEW(run, int64_t, r->count);
    r->peer.shapes = &r->fit->source.shapes;
    if (!r->xy || !r->queries || !r->nearest || !index_parts(run, &r->peer))
        return false;
    size_t sites = vorofit_result_count(r->fit), wrong = 0;
    double start = cpu_seconds();
    vorofit_error error;
    if (vorofit_locator_create(vorofit_result_xy(r->fit), sites, NULL, &r->locator, &error))
        return vf_fail(run, error.status, "%s", error.message);
    printf("%zu sites, indexed in %.2f s; GEOS %s\n\n", sites, cpu_seconds() - start,
           GEOSversion());
    printf("| %zu points | GEOS, s | vorofit, s | Times as fast | One per call, s | Disagree |\n"
           "|---|--:|--:|--:|--:|--:|\n",
           r->count);
    for (int inside_only = 0; inside_only < 2; inside_only++) {
        draw_points(r, input, inside_only);
        wrong += run_race(r, inside_only ? "inside polygons" : "all over the extent");
    }
    return wrong == 0 || vf_fail(run, VOROFIT_ERROR_UNVERIFIED, "the answers differ");
}

int main(int argc, char **argv) {
    if (argc < 2) {
        fprintf(stderr, "usage: %s POLYGONS [COUNT]\n", argv[0]);
        return 2;
    }
    vf_call call;
    vf_run *run = vf_call_begin(&call, NULL);
    vf_input input = {0};
    vf_settings settings = vf_settings_default();
    vorofit_result *fit = NULL;
    race r = {.count = argc > 2 ? strtoul(argv[2], NULL, 10) : 1000000,
              .one_thread = vorofit_options_create()};
    vorofit_options_set(r.one_thread, "threads", "1", NULL);
    if (vf_input_read(run, &(vf_read_request){.path = argv[1], .skip_attributes = true}, &input) &&
        (!vf_shapes_are_lines(&input.shapes) ||
         vf_fail(run, VOROFIT_ERROR_INPUT, "it needs polygons")))
        r.fit = fit = vf_pipeline_run(run, &input.shapes, NULL, &settings);
    if (!fit || !compare(run, &r, &input))
        fprintf(stderr, "%s\n", run->error.message);
    free_peer(&r.peer);
    free(r.xy);
    free(r.queries);
    free(r.nearest);
    vorofit_locator_destroy(r.locator);
    vorofit_options_destroy(r.one_thread);
    vorofit_result_destroy(fit);
    vf_input_free(&input);
    return vf_call_end(&call, NULL) != VOROFIT_OK;
}
