#include "core/graph/node/node.h"

#include <float.h>

#include "core/graph/node/snap.h"

/* Snapping can go round in circles where several short links cross; a shorter reach ends that. */
#define ROUNDS_AT_FULL_REACH 16
#define MOST_ROUNDS 64 /* only a bound on the work, well after the reach has shrunk */

typedef struct split {
    int32_t link, point;
    double along;
    bool crossing;
} split;

typedef struct noder {
    vf_run *run;
    vf_linework *linework;
    vf_snap_rules rules;
    bool dirty_only;
    vf_snapper snapper;
    VF_LIST(split) splits;
    int64_t crossings, most_crossings;
} noder;

static double reach_after(const noder *nodes, double spent) {
    return vf_clamp((nodes->rules.budget - spent) / 2, nodes->rules.reach / 16, nodes->rules.reach);
}

static bool note(const noder *nodes, vf_repair_kind kind, const vf_link *link, vf_vec3 where) {
    vf_repair repair = {kind, link->left >= 0 ? link->left : link->right,
                        vf_surface_xy(&nodes->linework->surface, where)};
    return !nodes->rules.repairs ||
           vf_repair_note(nodes->run, nodes->rules.settings, nodes->rules.repairs, repair);
}

typedef struct moved_point {
    vf_vec3 from;
    int32_t link;
} moved_point;

typedef VF_LIST(moved_point) moved_points;

static int compare_moved(const void *first, const void *second) {
    const moved_point *a = first, *b = second;
    if (a->from.x != b->from.x)
        return a->from.x < b->from.x ? -1 : 1;
    if (a->from.y != b->from.y)
        return a->from.y < b->from.y ? -1 : 1;
    return (a->link > b->link) - (a->link < b->link);
}

/* A vertex that several links share counts once. */
static bool note_moves(const noder *nodes, moved_points *moved) {
    if (moved->count > 1)
        qsort(moved->at, moved->count, sizeof *moved->at, compare_moved);
    for (size_t i = 0; i < moved->count; i++)
        if ((i == 0 || vf_squared_gap(moved->at[i - 1].from, moved->at[i].from) > 0) &&
            !note(nodes, VF_REPAIR_SNAPPED, &nodes->linework->links.at[moved->at[i].link],
                  moved->at[i].from))
            return false;
    return true;
}

static bool move_links(const noder *nodes, const vf_vec3 *before, const int32_t *renamed) {
    vf_linework *linework = nodes->linework;
    moved_points moved = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < linework->links.count; i++) {
        vf_link *link = &linework->links.at[i];
        int32_t *ends[2] = {&link->from, &link->to};
        double farthest = 0;
        for (int k = 0; k < 2; k++) {
            vf_vec3 old = before[*ends[k]];
            *ends[k] = renamed[*ends[k]];
            double gap = vf_squared_gap(old, linework->points.at[*ends[k]]);
            farthest = vf_max(farthest, gap);
            if (gap > 0 && nodes->rules.repairs)
                ok = ok && VF_PUSH(nodes->run, moved, (moved_point){old, (int32_t)i});
        }
        link->spent += sqrt(farthest);
        link->dirty |= farthest > 0;
    }
    ok = ok && note_moves(nodes, &moved);
    free(moved.at);
    return ok;
}

static bool make_stub(noder *nodes, vf_link *link) {
    const vf_surface *surface = &nodes->linework->surface;
    vf_chart chart = vf_chart_at(surface, nodes->linework->points.at[link->from]);
    vf_vec3 end =
        vf_surface_move(surface, chart.origin, vf_scale3(chart.x, 1.5 * nodes->rules.reach));
    link->to = vf_snap(nodes->run, &nodes->snapper, end, nodes->rules.reach);
    link->dirty = true;
    return link->to >= 0;
}

static bool is_line(const vf_linework *linework, const vf_link *link) {
    return linework->lines || link->extra_line;
}

/* A line that has shrunk to a point must still lie near an edge. Those at the point stand in for
 * it, and if there are none it becomes a stub. */
static bool keep_short_lines(noder *nodes) {
    vf_linework *linework = nodes->linework;
    vf_link *end = linework->links.at + linework->links.count;
    bool *on_edge = VF_NEW(nodes->run, bool, linework->points.count);
    double *owed = VF_NEW(nodes->run, double, linework->points.count);
    bool ok = on_edge && owed;
    for (const vf_link *link = linework->links.at; ok && link < end; link++)
        if (is_line(linework, link) && link->from != link->to)
            on_edge[link->from] = on_edge[link->to] = true;
        else if (is_line(linework, link))
            owed[link->from] = vf_max(owed[link->from], link->spent);
    for (vf_link *link = linework->links.at; ok && link < end; link++) {
        if (!is_line(linework, link))
            continue;
        link->spent = vf_max(link->spent, vf_max(owed[link->from], owed[link->to]));
        if (!on_edge[link->from]) {
            on_edge[link->from] = true;
            ok = make_stub(nodes, link);
        }
    }
    free(on_edge);
    free(owed);
    return ok;
}

/* Per point; one that no link uses keeps 0. */
static void choose_reaches(const noder *nodes, double *reach) {
    for (size_t i = 0; i < nodes->linework->links.count; i++)
        for (int k = 0; k < 2; k++) {
            const vf_link *link = &nodes->linework->links.at[i];
            double *end = &reach[k ? link->to : link->from];
            if (nodes->dirty_only && !link->dirty)
                *end = vf_max(*end, DBL_MIN);
            else
                *end = vf_min(*end > DBL_MIN ? *end : INFINITY, reach_after(nodes, link->spent));
        }
}

/* Also drops the points that no link uses. */
static bool snap_points(noder *nodes) {
    vf_linework *linework = nodes->linework;
    vf_vec3_list before = linework->points;
    linework->points = (vf_vec3_list){0};
    double *reach = VF_NEW(nodes->run, double, before.count);
    int32_t *renamed = VF_NEW(nodes->run, int32_t, before.count);
    bool ok = reach && renamed &&
              vf_snapper_init(nodes->run, &nodes->snapper, &linework->points, before.count,
                              nodes->rules.reach);
    if (ok)
        choose_reaches(nodes, reach);
    for (size_t p = 0; ok && p < before.count; p++) {
        if (p + 8 < before.count)
            vf_snap_prefetch(&nodes->snapper, before.at[p + 8]);
        if (reach[p] > 0)
            renamed[p] = vf_snap(nodes->run, &nodes->snapper, before.at[p], reach[p]);
        ok = renamed[p] >= 0 && vf_poll_at(nodes->run, p);
    }
    ok = ok && move_links(nodes, before.at, renamed) &&
         (!(linework->lines || linework->has_extra_lines) || keep_short_lines(nodes));
    free(before.at);
    free(reach);
    free(renamed);
    return ok;
}

static bool too_many_edges(const noder *nodes) {
    return vf_fail(nodes->run, VOROFIT_ERROR_LIMIT,
                   "the edges cross or touch each other in more places than --max-edges %lld "
                   "allows; check the layer for scrambled or stacked geometries, or raise "
                   "--max-edges",
                   (long long)nodes->rules.settings->max_edges);
}

static bool add_split(noder *nodes, int32_t link, int32_t point, bool crossing) {
    const vf_link *own = &nodes->linework->links.at[link];
    const vf_vec3 *at = nodes->linework->points.at;
    if (point == own->from || point == own->to)
        return true;
    if ((int64_t)nodes->splits.count > 4 * nodes->most_crossings)
        return too_many_edges(nodes);
    double along = vf_dot3(vf_sub3(at[point], at[own->from]), vf_sub3(at[own->to], at[own->from]));
    return VF_PUSH(nodes->run, nodes->splits, (split){link, point, along, crossing});
}

/* Both new links must be shorter than the old, or two links could swap ends for ever. */
static bool lies_on(const noder *nodes, const vf_link *link, int32_t point) {
    if (point == link->from || point == link->to)
        return false;
    const vf_vec3 *at = nodes->linework->points.at;
    vf_vec3 a = at[link->from], b = at[link->to], p = at[point];
    vf_vec3 span = vf_sub3(b, a), from_a = vf_sub3(p, a), from_b = vf_sub3(p, b);
    return vf_dot3(from_b, vf_add3(from_a, span)) < 0 &&
           vf_dot3(from_a, vf_sub3(from_b, span)) < 0 &&
           vf_surface_distance(&nodes->linework->surface, p, a, b) <
               reach_after(nodes, link->spent);
}

static bool links_cross(const vf_linework *linework, const vf_link *first, const vf_link *second) {
    if (first->from == second->from || first->from == second->to || first->to == second->from ||
        first->to == second->to)
        return false;
    const vf_surface *surface = &linework->surface;
    const vf_vec3 *at = linework->points.at;
    vf_vec3 a = at[first->from], b = at[first->to], c = at[second->from], d = at[second->to];
    int side = vf_surface_orient(surface, a, b, c);
    return side != 0 && vf_surface_orient(surface, a, b, d) == -side &&
           vf_surface_orient(surface, c, d, b) == side &&
           vf_surface_orient(surface, c, d, a) == -side;
}

static bool add_crossing(noder *nodes, int32_t first, int32_t second) {
    const vf_linework *linework = nodes->linework;
    const vf_link *one = &linework->links.at[first], *other = &linework->links.at[second];
    if (++nodes->crossings > nodes->most_crossings)
        return too_many_edges(nodes);
    vf_vec3 a = linework->points.at[one->from], b = linework->points.at[one->to];
    vf_vec3 c = linework->points.at[other->from];
    vf_vec3 normal = vf_surface_normal(&linework->surface, c, linework->points.at[other->to]);
    double before = fabs(vf_dot3(normal, vf_sub3(a, c)));
    double total = before + fabs(vf_dot3(normal, vf_sub3(b, c)));
    vf_vec3 where = vf_surface_between(&linework->surface, a, b, total > 0 ? before / total : 0.5);
    size_t known = linework->points.count;
    int32_t point = vf_snap(nodes->run, &nodes->snapper, where,
                            reach_after(nodes, vf_max(one->spent, other->spent)));
    return point >= 0 && ((size_t)point < known || note(nodes, VF_REPAIR_CROSSING, one, where)) &&
           add_split(nodes, first, point, true) && add_split(nodes, second, point, true);
}

static bool links_meet(const void *context, int32_t first, int32_t second) {
    const noder *nodes = context;
    const vf_link *a = &nodes->linework->links.at[first], *b = &nodes->linework->links.at[second];
    return lies_on(nodes, a, b->to) || lies_on(nodes, a, b->from) || lies_on(nodes, b, a->to) ||
           lies_on(nodes, b, a->from) || links_cross(nodes->linework, a, b);
}

static bool examine_pair(void *context, int32_t first, int32_t second) {
    noder *nodes = context;
    const vf_link *link = nodes->linework->links.at;
    bool touch = false;
    for (int k = 0; k < 4; k++) {
        int32_t own = k < 2 ? first : second, other = k < 2 ? second : first;
        int32_t point = k % 2 ? link[other].from : link[other].to;
        if (lies_on(nodes, &link[own], point)) {
            touch = true;
            if (!add_split(nodes, own, point, false))
                return false;
        }
    }
    return touch || !links_cross(nodes->linework, &link[first], &link[second]) ||
           add_crossing(nodes, first, second);
}

static int compare_splits(const void *first, const void *second) {
    const split *a = first, *b = second;
    if (a->link != b->link)
        return a->link < b->link ? -1 : 1;
    if (a->along != b->along)
        return a->along < b->along ? -1 : 1;
    if (a->point != b->point)
        return a->point < b->point ? -1 : 1;
    return b->crossing - a->crossing;
}

/* Appends the link's pieces, and leaves it with no length for the merge to drop. */
static bool cut_link(noder *nodes, size_t index, const split *cuts, size_t count) {
    vf_linework *linework = nodes->linework;
    vf_link whole = linework->links.at[index], piece = whole;
    linework->links.at[index].to = whole.from;
    double last_stray = 0;
    for (size_t i = 0; i <= count; i++) {
        piece.to = i < count ? cuts[i].point : whole.to;
        if (piece.to == piece.from)
            continue;
        vf_vec3 end = linework->points.at[piece.to];
        double stray = vf_surface_distance(&linework->surface, end, linework->points.at[whole.from],
                                           linework->points.at[whole.to]);
        piece.spent = whole.spent + vf_max(last_stray, stray);
        piece.dirty = true;
        if (!VF_PUSH(nodes->run, linework->links, piece) ||
            (i < count && !cuts[i].crossing && (size_t)cuts->link == index &&
             !note(nodes, VF_REPAIR_T_JUNCTION, &whole, end)))
            return false;
        piece.from = piece.to;
        last_stray = stray;
    }
    return true;
}

static bool apply_splits(noder *nodes) {
    vf_linework *linework = nodes->linework;
    const split *splits = nodes->splits.at;
    linework->changes++;
    qsort(nodes->splits.at, nodes->splits.count, sizeof *splits, compare_splits);
    int64_t most_links = (int64_t)linework->links.count + 4 * nodes->most_crossings;
    for (size_t first = 0, end = 0, step = 0; first < nodes->splits.count; first = end) {
        while (end < nodes->splits.count && splits[end].link == splits[first].link)
            end++;
        size_t bundle_end = vf_bundle_end(linework, (size_t)splits[first].link);
        for (size_t link = (size_t)splits[first].link; link < bundle_end; link++) {
            if (!vf_poll_at(nodes->run, step++) ||
                !cut_link(nodes, link, splits + first, end - first))
                return false;
            if ((int64_t)linework->links.count > most_links || linework->links.count > VF_MAX_LINKS)
                return too_many_edges(nodes);
        }
    }
    return vf_linework_merge(nodes->run, linework);
}

static bool split_until_clean(noder *nodes) {
    vf_linework *linework = nodes->linework;
    for (int round = 1; round <= MOST_ROUNDS; round++) {
        nodes->splits.count = 0;
        if (!vf_linework_pairs(
                linework, 1.5 * nodes->rules.reach,
                (vf_pairing){nodes->run, examine_pair, links_meet, .context = nodes}))
            return false;
        for (size_t i = 0; i < linework->links.count; i++)
            linework->links.at[i].dirty = false;
        if (nodes->splits.count == 0)
            return true;
        if (!apply_splits(nodes))
            return false;
        if (round >= ROUNDS_AT_FULL_REACH && round % 4 == 0)
            nodes->rules.reach /= 2;
    }
    vf_vec2 where =
        vf_surface_xy(&linework->surface, linework->points.at[nodes->splits.at[0].point]);
    return vf_fail(nodes->run, VOROFIT_ERROR_INTERNAL,
                   "the edges near (%.15g, %.15g) cannot be untangled; try another --tolerance",
                   where.x, where.y);
}

static bool node(vf_run *run, vf_linework *linework, const vf_snap_rules *rules, bool dirty_only) {
    noder nodes = {.run = run, .linework = linework, .rules = *rules, .dirty_only = dirty_only};
    bool ok = snap_points(&nodes) && vf_linework_merge(run, linework);
    /* Real layers have fewer crossings than edges, so an explosion is stopped well before it
     * has used the whole limit. */
    int64_t limit =
        rules->settings->max_edges < VF_MAX_LINKS ? rules->settings->max_edges : VF_MAX_LINKS;
    nodes.most_crossings =
        (int64_t)linework->links.count + (limit / 50 > 1000000 ? limit / 50 : 1000000);
    if (nodes.most_crossings > limit)
        nodes.most_crossings = limit;
    ok = ok && split_until_clean(&nodes);
    vf_snapper_free(&nodes.snapper);
    free(nodes.splits.at);
    return ok;
}

bool vf_linework_node(vf_run *run, vf_linework *linework, const vf_snap_rules *rules) {
    return node(run, linework, rules, false);
}

bool vf_linework_node_dirty(vf_run *run, vf_linework *linework, const vf_snap_rules *rules) {
    return node(run, linework, rules, true);
}
