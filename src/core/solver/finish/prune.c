/* An outer border needs no guard, but no other polygon's cell may reach across it. So start from
 * the sites of the inner edges, and wherever a foreign one is nearest on an outer border, bring
 * back the site that guarded it. That one is nearest among all, so this ends. */
#include "core/solver/finish/finish.h"

#include <float.h>

#include "core/base/parallel.h"

/* Halvings of a piece by its owners. One with more gets its own site back, which is safe. */
#define MOST_HANDOVERS 4
#define NO_FACE (-1) /* no face has this index */
/* Of the slack: a foreign cell must stay this much farther off than the source's border can be. */
#define GRAZING (1.0 / 64)
/* Of a squared range: the rounding in two of them, with some to spare. */
#define TOLD_APART (8 * DBL_EPSILON)
/* One site often serves many pieces, so at first only one piece in so many gets its own. */
#define FIRST_STRIDE 256

typedef struct pruning {
    const solver_graph *graph;
    const cover *cover;
    const int32_t *face_feature;
    const site_set *set;
    bool *kept;    /* per site */
    bool *invaded; /* per piece */
    bool *abuts;   /* per site: it is the outer twin on a border or a stem of another face */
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
    return site >= 0 && face_left_of(p->graph, p->set->site.at[site].half_edge) == face;
}

/* Within a range, and of any face but one. */
static int32_t nearest_kept(const pruning *p, point to, double radius2, int32_t not_in) {
    int32_t nearest = -1;
    tree_walk walk;
    tree_walk_start(&walk, &p->sites);
    while (tree_next_in_disc(&walk, to, radius2))
        for (const tree_entry *e = p->sites.entry + walk.first; e < p->sites.entry + walk.end; e++)
            if (p->kept[e->item] && distance2(e->at, to) < radius2 &&
                !lies_in(p, e->item, not_in)) {
                radius2 = distance2(e->at, to);
                nearest = e->item;
            }
    return nearest;
}

/* An outer border, and the face inside it. */
typedef struct border {
    frame frame;
    int32_t face;
    point outwards; /* to just beyond where the source's border may run */
} border;

/* A position on a border, and the nearest kept site. */
typedef struct post {
    double at;
    int32_t site;
} post;

static post post_at(const pruning *p, const border *b, double s) {
    return (post){s, nearest_kept(p, frame_point(&b->frame, s), 1e300, NO_FACE)};
}

/* Whether a site is clearly nearer to a position than all foreign ones. A foreign cell that only
 * grazed the border would still take a strip of the polygon, however far from its own. */
static bool holds(const pruning *p, const border *b, int32_t site, double s) {
    for (int out = 0; out < 2; out++) {
        point place = moved(frame_point(&b->frame, s), b->outwards, out);
        double reach2 = (1 + TOLD_APART) * distance2(p->set->site.at[site].at, place);
        if (nearest_kept(p, place, reach2, b->face) >= 0)
            return false;
    }
    return true;
}

/* Whether only the face's own cells lie between two posts. */
static bool stays_own(const pruning *p, const border *b, post first, post last, int depth) {
    if (!lies_in(p, first.site, b->face) || !lies_in(p, last.site, b->face))
        return false;
    if (first.site != last.site) {
        double s = handover(frame_offset(&b->frame, p->set->site.at[first.site].at),
                            frame_offset(&b->frame, p->set->site.at[last.site].at));
        if (depth == MOST_HANDOVERS || !(s >= 0 && s <= b->frame.length))
            return false;
        post middle = post_at(p, b, s);
        if (middle.site != first.site && middle.site != last.site)
            return stays_own(p, b, first, middle, depth + 1) &&
                   stays_own(p, b, middle, last, depth + 1);
        if (!holds(p, b, first.site, s) || !holds(p, b, last.site, s))
            return false;
    }
    return holds(p, b, first.site, first.at) && holds(p, b, last.site, last.at);
}

static border border_of(const pruning *p, size_t e, int inner_side) {
    const solver_edge *edge = &p->graph->edge.at[e];
    frame f = half_edge_frame(p->graph, 2 * (int32_t)e);
    double out = p->graph->problem->settings->tolerance - (1 - GRAZING) * edge->slack;
    return (border){f, edge->face[inner_side], scaled(f.normal, inner_side == LEFT ? -out : out)};
}

static void find_invasions(void *context, size_t task, int worker) {
    (void)worker;
    const pruning *p = context;
    const cover *c = p->cover;
    EACH_OF_TASK(e, task, p->graph->edge.count) {
        if (is_inside(p, e, LEFT) == is_inside(p, e, RIGHT))
            continue;
        int side = is_inside(p, e, RIGHT);
        border b = border_of(p, e, side);
        for (size_t i = c->first[e]; i < c->first[e + 1]; i++) {
            if (i % p->stride != 0 || p->kept[p->set->of_piece[2 * i + (size_t)side]])
                continue;
            post first = post_at(p, &b, i > c->first[e] ? c->piece[i - 1].end : 0);
            p->invaded[i] = !stays_own(p, &b, first, post_at(p, &b, c->piece[i].end), 0);
        }
    }
}

/* Marks the sites on one side of an edge that are not of the face on its other side. */
static void mark_abutting(const pruning *p, size_t e, int side) {
    for (size_t i = p->cover->first[e]; i < p->cover->first[e + 1]; i++) {
        int32_t site = p->set->of_piece[2 * i + (size_t)side];
        p->abuts[site] |= !lies_in(p, site, p->graph->edge.at[e].face[!side]);
    }
}

static void find_abutting(const pruning *p) {
    for (size_t e = 0; e < p->graph->edge.count; e++) {
        const int32_t *face = p->graph->edge.at[e].face;
        for (int side = LEFT; side <= RIGHT; side++)
            if (is_inside(p, e, !side) && (!is_inside(p, e, side) || face[LEFT] == face[RIGHT]))
                mark_abutting(p, e, side);
    }
}

/* The sites of a blunted spike's stem stand outside, but name its polygon. One whose cell would
 * graze another polygon leaves the stem to its twin. */
static bool yields_stem(const pruning *p, size_t e, size_t index, int side) {
    const int32_t *face = p->graph->edge.at[e].face, *site = &p->set->of_piece[2 * index];
    return face[LEFT] == face[RIGHT] && p->abuts[site[side]] && !p->abuts[site[!side]];
}

/* Keeps the inside sites of inner edges and of invaded pieces; true if there were new ones. */
static bool keep_needed(const pruning *p) {
    bool added = false;
    for (size_t e = 0; e < p->graph->edge.count; e++)
        for (size_t i = p->cover->first[e]; i < p->cover->first[e + 1]; i++)
            for (int side = LEFT; side <= RIGHT; side++) {
                bool *kept = &p->kept[p->set->of_piece[2 * i + (size_t)side]];
                if (!*kept && is_inside(p, e, side) &&
                    (p->invaded[i] || (is_inside(p, e, !side) && !yields_stem(p, e, i, side))))
                    added = *kept = true;
            }
    return added;
}

static bool restore_borders(vf_run *run, pruning *p) {
    if (!site_set_tree(run, p->set, &p->sites))
        return false;
    find_abutting(p);
    keep_needed(p);
    for (p->stride = FIRST_STRIDE;; p->stride = (p->stride + 1) / 2) {
        if (!tree_fit(run, &p->sites, kept_box, p, true) ||
            !vf_parallel(run, task_count(p->graph->edge.count), find_invasions, p))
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
                 VF_NEW(run, bool, set->site.count),
                 {0},
                 1};
    bool ok =
        p.kept && p.invaded && p.abuts && restore_borders(run, &p) && drop_others(run, &p, set);
    free(p.kept);
    free(p.invaded);
    free(p.abuts);
    tree_free(&p.sites);
    return ok;
}
