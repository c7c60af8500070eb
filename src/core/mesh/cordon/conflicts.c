/* The check that a tuned cordon guards its edges: every piece has a length, and no disc holds a
 * site or has one so near that a ridge between them would be tiny. */
#include <float.h>

#include "core/mesh/cordon/cordon.h"

/* At the full margin: a site's squared distance from a disc's centre passes the squared radius by
 * this times the squared height, ... */
#define DISC_MARGIN 0.25
/* ... and a piece is this long, in sizes. */
#define SHORTEST_PIECE 0.2
/* How far tuning may leave a site from its rules, in rounding steps. */
#define TUNING_ERROR 8

typedef struct checking {
    vf_run *run;
    const vf_mesh_cordon *cordon;
    const vf_vec2 *xy;
    double margin;
    vf_box_tree sites; /* the guards, then the kept points */
    vf_conflict_list *conflicts;
} checking;

static bool index_sites(checking *c) {
    const vf_mesh_brief *brief = c->cordon->edges->brief;
    size_t guards = c->cordon->guards.count, count = guards + brief->point_count;
    vf_box *boxes = VF_NEW(c->run, vf_box, count);
    for (size_t i = 0; boxes && i < count; i++) {
        vf_vec2 p = i < guards ? c->xy[i] : brief->points[i - guards];
        boxes[i] = (vf_box){p, p};
    }
    return vf_box_tree_take(c->run, boxes, count, &c->sites);
}

static bool check_disc(const checking *c, int32_t p, int32_t index) {
    const vf_mesh_cordon *cordon = c->cordon;
    vf_circle disc = cordon->discs.at[index];
    double height = cordon->guards.at[cordon->pairs.at[p].site[0]].height;
    double margin = c->margin * DISC_MARGIN, radius2 = disc.radius * disc.radius;
    vf_box_search search;
    vf_box_search_begin(
        &search, &c->sites,
        vf_box_around(disc.centre, disc.centre, sqrt(radius2 + margin * height * height)));
    for (int32_t site; (site = vf_box_search_next(&search)) >= 0;) {
        int32_t point = site - (int32_t)cordon->guards.count;
        if (point < 0 && vf_guard_is_on(cordon, site, index))
            continue;
        vf_vec2 at = point < 0 ? c->xy[site] : cordon->edges->brief->points[point];
        double lower = point < 0 ? vf_min(height, cordon->guards.at[site].height) : height;
        if (vf_distance2(at, disc.centre) < radius2 + margin * lower * lower)
            return VF_PUSH(c->run, *c->conflicts,
                           (vf_conflict){p, point < 0 ? site : -1, disc.centre});
    }
    return true;
}

static bool check_pair(const checking *c, int32_t p) {
    const vf_mesh_cordon *cordon = c->cordon;
    const vf_mesh_brief *brief = cordon->edges->brief;
    const vf_guard_pair *pair = &cordon->pairs.at[p];
    const vf_edge_frame *frame = &cordon->edges->frame[pair->edge];
    int32_t disc[2] = {brief->graph->vertex_count + p - 1, brief->graph->vertex_count + p};
    bool is_own[2] = {false, true}; /* so that each disc is checked once */
    for (int end = 0; end < 2; end++) {
        int32_t h = 2 * pair->edge + end;
        if (vf_end_pair(cordon, h) == p) {
            disc[end] = brief->graph->origin[h];
            is_own[end] = cordon->edges->outgoing[disc[end]] == h;
        }
    }
    vf_circle from = cordon->discs.at[disc[0]], to = cordon->discs.at[disc[1]];
    vf_vec2 at = vf_frame_offset(frame, c->xy[pair->site[0]]);
    double length = vf_dot(vf_sub(to.centre, from.centre), frame->along);
    double radius = vf_max(from.radius, to.radius);
    double stray = TUNING_ERROR * DBL_EPSILON * brief->scale * radius / at.y;
    bool in_order = p == cordon->first_pair[pair->edge] ||
                    vf_frame_offset(frame, c->xy[pair[-1].site[0]]).x < at.x;
    if (!(in_order && length > c->margin * SHORTEST_PIECE * vf_min(pair->size, frame->length) &&
          radius < 3 * pair->size && stray < brief->graph->slack[pair->edge]))
        return VF_PUSH(
            c->run, *c->conflicts,
            (vf_conflict){p, -1, vf_frame_place(frame, vf_clamp(at.x, 0, frame->length), 0)});
    return (!is_own[0] || check_disc(c, p, disc[0])) && (!is_own[1] || check_disc(c, p, disc[1]));
}

bool vf_cordon_conflicts(vf_run *run, vf_mesh_cordon *cordon, const vf_vec2 *xy, double margin,
                         vf_conflict_list *conflicts) {
    assert(margin >= 0 && margin <= 1);
    checking c = {run, cordon, xy, margin, .conflicts = conflicts};
    vf_cordon_measure_discs(cordon, xy);
    bool ok = index_sites(&c);
    for (size_t p = 0; ok && p < cordon->pairs.count; p++)
        ok = check_pair(&c, (int32_t)p) && vf_poll_at(run, p);
    vf_box_tree_free(&c.sites);
    return ok;
}
