#include "core/areas/divider.h"
#include "core/base/parallel.h"
#include "core/diagram/nearest.h"

static void build_diagram(void *context, size_t polygon, int worker) {
    (void)worker;
    const vf_divider *d = context;
    const vf_buckets *members = &d->areas->members;
    const int32_t *member = members->item + members->start[polygon];
    int32_t count = members->start[polygon + 1] - members->start[polygon];
    vf_vec2 *xy = count > 1 ? VF_NEW(d->run, vf_vec2, count) : NULL;
    if (!xy)
        return;
    for (int32_t i = 0; i < count; i++)
        xy[i] = d->source->points.xy[member[i]];
    (void)vf_diagram_build(d->run, d->settings->metric, xy, (size_t)count,
                           &d->areas->diagram[polygon]);
    free(xy);
}

static bool divide(void *context, vf_linework *linework, double reach) {
    vf_divider *d = context;
    d->linework = linework;
    d->reach = reach;
    vf_division frame = d->areas->frame;
    return vf_finder_build(d->run, linework, &d->finder) && vf_find_homes(d) &&
           vf_parallel(d->run, d->source->shapes.feature_count, build_diagram, d) &&
           vf_add_divides(d) &&
           (!frame.add_fences || frame.add_fences(frame.context, linework, reach));
}

/* A face's rim, added up. */
typedef struct rim {
    vf_vec3 middles; /* of its edges, each times its length */
    vf_vec3 turns;   /* on the sphere: the cross products of its edges' ends */
    double length;
} rim;

static rim *measure_rims(vf_run *run, const vf_pslg *graph) {
    rim *rims = VF_NEW(run, rim, graph->face_count);
    vf_vec3 *place = rims ? VF_NEW(run, vf_vec3, graph->vertex_count) : NULL;
    for (int32_t v = 0; place && v < graph->vertex_count; v++)
        place[v] = vf_to_space(graph->metric, graph->vertex[v]);
    for (int32_t h = 0; place && h < 2 * graph->edge_count; h++) {
        vf_vec3 a = place[graph->origin[h]], b = place[graph->origin[h ^ 1]];
        double length = sqrt(vf_squared_gap(a, b));
        rim *r = &rims[graph->face[h]];
        r->middles = vf_add3(r->middles, vf_scale3(vf_add3(a, b), length / 2));
        r->turns = vf_add3(r->turns, vf_cross3(a, b));
        r->length += length;
    }
    free(place);
    return rims;
}

/* A face lies in one cell, and a cell is convex, so it holds the centre of the face's rim. The rim
 * of half the sphere has no centre, but there the centre of the face itself is easy to find. */
static vf_vec2 centre_of(vf_metric metric, const rim *r) {
    vf_vec3 centre = vf_scale3(r->middles, 1 / r->length);
    bool is_huge = metric == VF_METRIC_SPHERE && r->length > 3;
    return vf_from_space(metric, is_huge && vf_length3(r->turns) > 1 ? r->turns : centre);
}

int32_t vf_nearest_point(const vf_areas *areas, int32_t polygon, vf_vec2 place) {
    const int32_t *start = areas->members.start;
    if (!start || polygon == VF_NO_FEATURE || start[polygon] == start[polygon + 1])
        return VF_NO_POINT;
    const vf_diagram *diagram = &areas->diagram[polygon];
    int64_t member = diagram->count > 1 ? vf_nearest_site(diagram, place) : 0;
    return areas->members.item[start[polygon] + member];
}

int32_t vf_area_of_site(const vf_areas *areas, const vf_sites *sites, size_t site) {
    if (!areas->face_point)
        return VF_NO_POINT;
    if (!vf_site_is_fixed(sites, site))
        return areas->face_point[sites->cell[site]];
    assert(vf_same_point(sites->xy[site], areas->fixed_xy[sites->origin[site]]));
    return areas->fixed_point[sites->origin[site]];
}

static bool label_faces(const vf_divider *d, const vf_pslg *graph) {
    int32_t *face_point = d->areas->face_point = VF_NEW(d->run, int32_t, graph->face_count);
    rim *rims = face_point ? measure_rims(d->run, graph) : NULL;
    for (int32_t face = 0; rims && face < graph->face_count && vf_poll_at(d->run, (size_t)face);
         face++) {
        vf_vec2 centre =
            rims[face].length > 0 ? centre_of(graph->metric, &rims[face]) : (vf_vec2){0};
        face_point[face] = vf_nearest_point(d->areas, graph->face_feature[face], centre);
    }
    free(rims);
    return !vf_failed(d->run);
}

bool vf_areas_build(vf_run *run, const vf_source *source, const vf_settings *settings,
                    const vf_narrows *narrows, vf_pslg *graph, vf_repairs *repairs,
                    vf_areas *areas) {
    vf_divider d = {.run = run, .source = source, .settings = settings, .areas = areas};
    areas->polygon_count = source->shapes.feature_count;
    areas->diagram = VF_NEW(run, vf_diagram, areas->polygon_count);
    bool ok = areas->diagram &&
              vf_graph_build_divided(run, source, settings, narrows, (vf_division){divide, &d},
                                     graph, repairs) &&
              label_faces(&d, graph);
    vf_finder_free(&d.finder);
    return ok;
}

void vf_areas_free(vf_areas *areas) {
    for (size_t f = 0; areas->diagram && f < areas->polygon_count; f++)
        vf_diagram_free(&areas->diagram[f]);
    free(areas->diagram);
    vf_buckets_free(&areas->members);
    free(areas->home);
    free(areas->is_away);
    free(areas->face_point);
    free(areas->fixed_xy);
    free(areas->fixed_point);
    *areas = (vf_areas){0};
}
