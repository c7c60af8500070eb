/* A ridge is convex, so a stretch of a line is near it if both ends are. Each segment is halved
 * until that holds, or until no ridge is near. */
#include "core/reuse/old_ridges.h"

#include "core/diagram/nearest.h"
#include "core/diagram/ridge.h"

/* Of T. A stretch this short, or this little bent, is judged by its middle, with little error. */
#define SHORTEST_STRETCH 0.125
#define GREATEST_BEND 0.125 /* on the sphere */
/* Of T. A ridge's stretch passes the places that it serves by both of those. */
#define OVERHANG (SHORTEST_STRETCH + GREATEST_BEND)

typedef struct follower {
    const vf_graft_request *request;
    double tolerance;
    vf_old_cells *cells;
    vf_linework *linework;
    vf_box_tree links;
    int32_t line;
} follower;

/* A place on a line, with the nearest ridge of its old cell. */
typedef struct sample {
    vf_vec2 xy;
    vf_vec3 place;
    bool counts; /* with --outside drop, one outside does not */
    bool is_served;
    int32_t side; /* in the lower of the ridge's two cells */
    vf_ridge ridge;
} sample;

static double nearest_position(const vf_ridge *ridge, vf_vec3 place) {
    double middle = (ridge->from.at + ridge->to.at) / 2;
    return vf_max(ridge->from.at, vf_min(vf_ridge_position(ridge, place, middle), ridge->to.at));
}

static double gap_to(const vf_ridge *ridge, vf_vec3 place) {
    return sqrt(vf_squared_gap(place, vf_ridge_point(ridge, nearest_position(ridge, place))));
}

static sample sample_at(const follower *f, vf_vec2 xy) {
    const vf_vicinity *vicinity = f->request->vicinity;
    const vf_diagram *d = &f->cells->diagram;
    sample s = {xy, vf_to_space(d->metric, xy), .counts = true};
    if (f->request->settings->drop_outside && vf_shapes_are_polygons(vicinity->shapes))
        s.counts = vf_is_covered(vicinity, xy);
    int32_t cell = f->cells->cell[vf_nearest_site(d, xy)];
    double least = f->tolerance;
    for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++) {
        int32_t other = d->ring[side];
        if (other == VF_OPEN)
            continue;
        int32_t own = other > cell ? side : vf_side_towards(d, other, cell);
        vf_ridge ridge = vf_ridge_of(d, other > cell ? cell : other, own);
        double gap = gap_to(&ridge, s.place);
        if (gap <= least) {
            least = gap;
            s.is_served = true;
            s.side = own;
            s.ridge = ridge;
        }
    }
    return s;
}

/* Lets the ridge of `s` stand for the line beside a place. */
static void keep_ridge(const follower *f, const sample *s, vf_vec3 place) {
    vf_line_stretch *kept = &f->cells->along_line[s->side];
    double at = nearest_position(&s->ridge, place), overhang = OVERHANG * f->tolerance;
    if (!kept->extra_line)
        *kept = (vf_line_stretch){f->line + 1, at, at};
    kept->from = vf_max(s->ridge.from.at, vf_min(kept->from, at - overhang));
    kept->to = vf_min(s->ridge.to.at, vf_max(kept->to, at + overhang));
}

static int32_t line_along(const vf_graft_request *request, int32_t edge) {
    const vf_pslg *graph = request->graph;
    if (graph->edge_feature && graph->edge_feature[edge] >= 0)
        return graph->edge_feature[edge];
    return graph->edge_line && graph->edge_line[edge] >= 0
               ? vf_own_line_count(request->vicinity->source) + graph->edge_line[edge]
               : -1;
}

/* Keeps today's edges of lines within `reach` of the stretch from a to b. */
static void keep_edges(const follower *f, vf_vec3 a, vf_vec3 b, double reach) {
    const vf_surface *surface = &f->linework->surface;
    vf_box_search search;
    vf_shadow_search(surface, &search, &f->links, a, b, reach);
    for (int32_t edge; (edge = vf_box_search_next(&search)) >= 0;) {
        vf_link *link = &f->linework->links.at[edge];
        vf_vec3 from = f->linework->points.at[link->from], to = f->linework->points.at[link->to];
        if (vf_surface_distance(surface, vf_surface_between(surface, a, b, 0.5), from, to) <=
                reach ||
            vf_surface_distance(surface, vf_surface_between(surface, from, to, 0.5), a, b) <=
                reach ||
            vf_min(vf_surface_distance(surface, a, from, to),
                   vf_surface_distance(surface, b, from, to)) <= reach)
            link->extra_line = line_along(f->request, edge) + 1;
    }
}

static void follow(const follower *f, const sample *a, const sample *b) {
    const vf_surface *surface = &f->linework->surface;
    sample middle = sample_at(f, vf_scale(vf_add(a->xy, b->xy), 0.5));
    /* On the sphere, a source's segments are not arcs. */
    bool is_straight =
        !surface->sphere ||
        (vf_surface_spans(surface, a->place, b->place) && fabs(a->xy.x - b->xy.x) < 90 &&
         vf_surface_distance(surface, middle.place, a->place, b->place) <=
             GREATEST_BEND * f->tolerance);
    bool is_short =
        is_straight && sqrt(vf_squared_gap(a->place, b->place)) <= SHORTEST_STRETCH * f->tolerance;
    if (is_straight && middle.is_served &&
        (is_short || vf_max(gap_to(&middle.ridge, a->place), gap_to(&middle.ridge, b->place)) <=
                         f->tolerance)) {
        keep_ridge(f, &middle, a->place);
        keep_ridge(f, &middle, b->place);
    } else if (is_short || (is_straight && !a->is_served && !middle.is_served && !b->is_served)) {
        if (a->counts || middle.counts || b->counts)
            keep_edges(f, a->place, b->place, f->tolerance);
    } else {
        follow(f, a, &middle);
        follow(f, &middle, b);
    }
}

static bool follow_all(vf_run *run, follower *f, const vorofit_shapes *lines) {
    const vf_vec2 *xy = (const vf_vec2 *)lines->xy;
    for (size_t line = 0; line < lines->feature_count; line++, f->line++)
        for (size_t ring = vf_first_ring(lines, line); ring < vf_first_ring(lines, line + 1);
             ring++)
            for (size_t i = lines->ring_offsets[ring] + 1; i < lines->ring_offsets[ring + 1]; i++) {
                sample a = sample_at(f, xy[i - 1]), b = sample_at(f, xy[i]);
                follow(f, &a, &b);
                if (!vf_poll_at(run, i))
                    return false;
            }
    return true;
}

bool vf_follow_lines(vf_run *run, const vf_graft_request *request, double tolerance,
                     vf_old_cells *cells, vf_linework *linework) {
    const vf_source *source = request->vicinity->source;
    bool has_own = vf_shapes_are_lines(&source->shapes);
    if (!has_own && !source->lines)
        return true;
    linework->has_extra_lines = true;
    follower f = {request, tolerance, cells, linework, .line = 0};
    cells->along_line = VF_NEW(run, vf_line_stretch, cells->diagram.first[cells->diagram.count]);
    bool ok = cells->along_line && vf_linework_index(run, linework, &f.links) &&
              (!has_own || follow_all(run, &f, &source->shapes)) &&
              (!source->lines || follow_all(run, &f, &source->lines->shapes));
    for (size_t i = 0; ok && i < request->fault_count; i++) {
        vf_vec3 fault = vf_surface_point(&linework->surface, request->faults[i]);
        keep_edges(&f, fault, fault, VF_FAULT_REACH * tolerance);
    }
    vf_box_tree_free(&f.links);
    return ok;
}
