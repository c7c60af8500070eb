#include "core/solver/cover/check.h"

#include <float.h>

typedef struct checker {
    const solver_graph *graph;
    const cover *cover;
    const site_set *set;
    tree sites;
    vf_step_report worst;
} checker;

static void note(checker *k, const solver_edge *edge, point centre, point site, double depth) {
    /* The problem's slack, since the solver's copy shrinks as structure spends it. */
    double share = depth / (k->graph->problem->graph->slack[edge->source] + k->graph->leeway);
    if (share <= k->worst.depth)
        return;
    k->worst.depth = share;
    k->worst.edge = edge->source;
    k->worst.centre = point_to_layer(centre);
    k->worst.site = point_to_layer(site);
}

/* How far the site's cell reaches past the centre, towards the twin on the other side. For one of
 * the pair itself, that is how far their bisector misses the edge. */
static double depth_of(point centre, const point pair[2], point site) {
    point twin = pair[distance2(site, pair[RIGHT]) > distance2(site, pair[LEFT])];
    point across = difference(twin, site);
    point middle = moved(difference(site, centre), difference(twin, centre), 1);
    return 0.5 * dot(middle, across) / sqrt(dot(across, across));
}

intrusion deepest_intrusion(const tree *sites, point centre, const point pair[2]) {
    /* The margin is for rounding in the squared ranges. */
    double radius2 = (1 + 4 * DBL_EPSILON) *
                     vf_max(distance2(centre, pair[LEFT]), distance2(centre, pair[RIGHT]));
    intrusion deepest = {0, pair[LEFT]};
    tree_walk walk;
    tree_walk_start(&walk, sites);
    while (tree_next_in_disc(&walk, centre, radius2))
        for (const tree_entry *e = sites->entry + walk.first; e < sites->entry + walk.end; e++) {
            double depth = distance2(e->at, centre) < radius2 ? depth_of(centre, pair, e->at) : 0;
            if (depth > deepest.depth)
                deepest = (intrusion){depth, e->at};
        }
    return deepest;
}

static void check_disc(checker *k, const solver_edge *edge, point centre, const point pair[2]) {
    intrusion deepest = deepest_intrusion(&k->sites, centre, pair);
    note(k, edge, centre, deepest.site, deepest.depth);
}

static void check_edge(checker *k, size_t e) {
    const solver_edge *edge = &k->graph->edge.at[e];
    frame f = half_edge_frame(k->graph, 2 * (int32_t)e);
    point start = f.origin;
    for (size_t i = k->cover->first[e]; i < k->cover->first[e + 1]; i++) {
        const piece *p = &k->cover->piece[i];
        const int32_t *index = &k->set->of_piece[2 * i];
        point end = frame_point(&f, p->end);
        if (index[LEFT] == index[RIGHT]) { /* an open piece */
            note(k, edge, start, p->site[LEFT], HUGE_VAL);
        } else {
            point pair[2] = {k->set->site.at[index[LEFT]].at, k->set->site.at[index[RIGHT]].at};
            check_disc(k, edge, start, pair);
            check_disc(k, edge, end, pair);
        }
        start = end;
    }
}

static bool report(vf_run *run, const solver_graph *graph, const cover *c, const site_set *set,
                   const char *step, int pass) {
    checker k = {graph, c, set, {0}, {.step = step, .pass = pass, .edge = -1}};
    bool ok = site_set_tree(run, set, &k.sites) && tree_fit(run, &k.sites, NULL, NULL, true);
    for (size_t e = 0; ok && e < graph->edge.count; e++) {
        check_edge(&k, e);
        ok = vf_poll_at(run, e);
    }
    tree_free(&k.sites);
    if (ok)
        graph->problem->observer.after_step(&k.worst, graph->problem->observer.user);
    return ok;
}

bool check_sites(vf_run *run, const solver_graph *graph, const cover *c, const site_set *set,
                 const char *step) {
    return !graph->problem->observer.after_step || report(run, graph, c, set, step, 0);
}

bool check_cover(vf_run *run, const solver_graph *graph, const cover *c, const char *step,
                 int pass) {
    if (!graph->problem->observer.after_step)
        return true;
    site_set set = {0};
    bool ok = site_set_build(run, graph, c, &set) && report(run, graph, c, &set, step, pass);
    site_set_free(&set);
    return ok;
}
