/* An outer border needs no guard, but no other polygon's cell may reach across it. So start from
 * the sites of the inner edges, and wherever a foreign one is nearest on an outer border, bring
 * back the site that guarded it. That one is nearest among all, so this ends. */
#include "core/solver/finish/prune.h"

#include <float.h>

#include "core/base/parallel.h"

#define TASK_SIZE 1024
#define MOST_HANDOVERS 4
#define GRAZING (1.0 / 64) /* of the slack */
#define TOLD_APART (8 * DBL_EPSILON) /* of a squared range */
#define FIRST_STRIDE 256 /* one site often serves many pieces, so few come back at first */

typedef struct pruning {
    const solver_graph *graph;
    const cover *cover;
    const int32_t *face_feature;
    const site_set *set;
    bool *kept;    /* per site */
    bool *invaded; /* per piece */
    tree sites;    /* all of them, with boxes round the kept ones */
    size_t stride;
} pruning;

static bool is_inside(const pruning *p, size_t edge, int side) {
    return p->face_feature[p->graph->edge.at[edge].face[side]] != VF_NO_FEATURE;
}

static box kept_box(const void *context, const tree_entry *entry) {
    return ((const pruning *)context)->kept[entry->item] ? box_around(entry->at, 0) : box_empty();
}

static bool lies_in(const pruning *p, int32_t site, int32_t face) {
    int32_t half_edge = site < 0 ? -1 : p->set->site.at[site].half_edge;
    return site >= 0 && p->graph->edge.at[half_edge >> 1].face[half_edge & 1] == face;
}

/* Of two that doubles can hardly tell apart, it is the one from another face. */
static int32_t nearest_kept(const pruning *p, int32_t face, point to) {
    int32_t nearest = -1;
    double radius2 = 1e300;
    tree_walk walk;
    tree_walk_start(&walk, &p->sites);
    while (tree_next_in_disc(&walk, to, radius2))
        for (const tree_entry *e = p->sites.entry + walk.first; e < p->sites.entry + walk.end;
             e++) {
            double range = distance2(e->at, to);
            if (!p->kept[e->item] || range >= radius2)
                continue;
            range *= lies_in(p, e->item, face) ? 1 + TOLD_APART : 1;
            if (range < radius2) {
                radius2 = range;
                nearest = e->item;
            }
        }
    return nearest;
}

/* Whether only the face's own cells lie between those of two of its sites. */
static bool stays_own(const pruning *p, const frame *f, int32_t face, int32_t first, int32_t last,
                      int depth) {
    if (!lies_in(p, first, face) || !lies_in(p, last, face))
        return false;
    if (first == last)
        return true;
    double s = handover(frame_offset(f, p->set->site.at[first].at),
                        frame_offset(f, p->set->site.at[last].at));
    if (depth == MOST_HANDOVERS || !(s >= 0 && s <= f->length))
        return false;
    int32_t middle = nearest_kept(p, face, frame_point(f, s));
    return middle == first || middle == last ||
           (stays_own(p, f, face, first, middle, depth + 1) &&
            stays_own(p, f, face, middle, last, depth + 1));
}

static bool is_invaded(const pruning *p, const frame *f, int32_t face, double from, double to) {
    return !stays_own(p, f, face, nearest_kept(p, face, frame_point(f, from)),
                      nearest_kept(p, face, frame_point(f, to)), 0);
}

/* The line just outside an outer border, beyond where the source's may run. A foreign cell that
 * only grazes the border would take a strip of the polygon, however far from its own. */
static frame just_outside(const pruning *p, size_t e, frame f, int inner_side) {
    double slack = p->graph->edge.at[e].slack;
    double out = p->graph->problem->settings->tolerance - (1 - GRAZING) * slack;
    f.origin = moved(f.origin, f.normal, inner_side == LEFT ? -out : out);
    return f;
}

static void find_invasions(void *context, size_t task, int worker) {
    (void)worker;
    const pruning *p = context;
    const cover *c = p->cover;
    for (size_t e = task * TASK_SIZE; e < p->graph->edge.count && e < (task + 1) * TASK_SIZE; e++) {
        if (is_inside(p, e, LEFT) == is_inside(p, e, RIGHT))
            continue;
        int side = is_inside(p, e, RIGHT);
        int32_t face = p->graph->edge.at[e].face[side];
        frame f = half_edge_frame(p->graph, 2 * (int32_t)e), outside = just_outside(p, e, f, side);
        for (size_t i = c->first[e]; i < c->first[e + 1]; i++) {
            if (i % p->stride != 0 || p->kept[p->set->of_piece[2 * i + (size_t)side]])
                continue;
            double from = i > c->first[e] ? c->piece[i - 1].end : 0, to = c->piece[i].end;
            p->invaded[i] =
                is_invaded(p, &f, face, from, to) || is_invaded(p, &outside, face, from, to);
        }
    }
}

/* Keeps the inside sites of inner edges and of invaded pieces; true if there were new ones. */
static bool keep_needed(const pruning *p) {
    bool added = false;
    for (size_t e = 0; e < p->graph->edge.count; e++)
        for (size_t i = p->cover->first[e]; i < p->cover->first[e + 1]; i++)
            for (int side = LEFT; side <= RIGHT; side++) {
                bool *kept = &p->kept[p->set->of_piece[2 * i + (size_t)side]];
                if (!*kept && is_inside(p, e, side) && (p->invaded[i] || is_inside(p, e, !side)))
                    added = *kept = true;
            }
    return added;
}

static bool restore_borders(vf_run *run, pruning *p) {
    if (!site_set_tree(run, p->set, &p->sites))
        return false;
    keep_needed(p);
    for (p->stride = FIRST_STRIDE;; p->stride = (p->stride + 1) / 2) {
        if (!tree_fit(run, &p->sites, kept_box, p, true) ||
            !vf_parallel(run, p->graph->edge.count / TASK_SIZE + 1, find_invasions, p))
            return false;
        if (!keep_needed(p) && p->stride == 1)
            return true;
    }
}

static bool drop_others(vf_run *run, const pruning *p, site_set *set) {
    int32_t *new_index = VF_NEW(run, int32_t, set->site.count);
    if (!new_index)
        return false;
    size_t count = 0;
    for (size_t i = 0; i < set->site.count; i++) {
        new_index[i] = p->kept[i] ? (int32_t)count : DROPPED_SITE;
        if (p->kept[i])
            set->site.at[count++] = set->site.at[i];
    }
    set->site.count = count;
    for (size_t i = 0; i < 2 * p->cover->first[p->graph->edge.count]; i++)
        set->of_piece[i] = new_index[set->of_piece[i]];
    free(new_index);
    return true;
}

bool prune_outside(vf_run *run, const solver_graph *graph, const cover *c,
                   const int32_t *face_feature, site_set *set) {
    pruning p = {graph,
                 c,
                 face_feature,
                 set,
                 VF_NEW(run, bool, set->site.count),
                 VF_NEW(run, bool, c->first[graph->edge.count]),
                 {0},
                 1};
    bool ok = p.kept && p.invaded && restore_borders(run, &p) && drop_others(run, &p, set);
    free(p.kept);
    free(p.invaded);
    tree_free(&p.sites);
    return ok;
}
