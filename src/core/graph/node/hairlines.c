/* Hairlines: gaps and slivers under twice the tolerance wide, as between borders that were rounded
 * apart. Each would take many sites and none needs any, since both its banks may move to the
 * middle.
 */

#include "core/graph/linework/faces.h"
#include "core/graph/node/node.h"

#define MOST_LOST (1.0 / 16) /* of the budget: how far an outer border may move inwards */

/* Points that move to one place. The disc holds them all, each grown by what its links had spent.
 */
typedef struct cluster {
    vf_vec3 centre;
    double radius;
    int32_t parent;
    int32_t next; /* of its points, which form a ring */
} cluster;

/* A link is to bend through the cluster of a point. */
typedef struct bend {
    int32_t link, point;
    double part;
} bend;

typedef struct closer {
    vf_run *run;
    vf_linework *linework;
    vf_hairline_rules rules;
    bool cramped;
    vf_near_misses misses;
    cluster *cluster;   /* per point */
    vf_buckets leaving; /* per point, with drop_outside: the half-edges */
    VF_LIST(bend) bends;
    vf_home *home; /* per link, once they have moved */
} closer;

static int32_t root_of(const closer *c, int32_t point) {
    while (c->cluster[point].parent != point)
        point = c->cluster[point].parent = c->cluster[c->cluster[point].parent].parent;
    return point;
}

/* With drop_outside, ground that a polygon loses to the outside has no site near it. */
static bool loses_ground(const closer *c, int32_t point, vf_vec3 target) {
    const vf_linework *linework = c->linework;
    vf_vec3 step = vf_sub3(target, linework->points.at[point]);
    for (int32_t i = c->leaving.start[point]; i < c->leaving.start[point + 1]; i++) {
        const vf_link *link = &linework->links.at[c->leaving.item[i] / 2];
        vf_vec3 left = vf_unit3(vf_surface_normal(
            &linework->surface, linework->points.at[link->from], linework->points.at[link->to]));
        int inwards = (link->right == VF_NO_FEATURE) - (link->left == VF_NO_FEATURE);
        if (inwards * vf_dot3(left, step) > MOST_LOST * c->rules.budget)
            return true;
    }
    return false;
}

static bool may_move(const closer *c, int32_t root, vf_vec3 target) {
    if (!c->rules.settings->drop_outside)
        return true;
    int32_t member = root;
    do {
        if (loses_ground(c, member, target))
            return false;
        member = c->cluster[member].next;
    } while (member != root);
    return true;
}

/* Grows a cluster to hold another disc, if it then stays within the budget. That disc is the
 * cluster of `other`, unless that is below 0. */
static bool absorb(closer *c, int32_t root, int32_t other, vf_vec3 centre, double radius) {
    cluster *own = &c->cluster[root];
    double apart = sqrt(vf_squared_gap(own->centre, centre));
    double both = vf_max(vf_max(own->radius, radius), (apart + own->radius + radius) / 2);
    if (both > c->rules.budget) {
        c->cramped |= apart <= 2 * c->rules.budget;
        return false;
    }
    if (apart > 0)
        centre = vf_surface_between(&c->linework->surface, own->centre, centre,
                                    vf_min((both - own->radius) / apart, 1));
    if (!may_move(c, root, centre) || (other >= 0 && !may_move(c, other, centre)))
        return false;
    own->centre = centre;
    own->radius = both;
    return true;
}

static bool note(const closer *c, vf_repair_kind kind, const vf_near_miss *miss) {
    const vf_link *link = &c->linework->links.at[miss->link];
    vf_repair repair = {kind, link->left >= 0 ? link->left : link->right,
                        vf_surface_xy(&c->linework->surface, c->linework->points.at[miss->point])};
    return vf_repair_note(c->run, c->rules.settings, c->rules.repairs, repair);
}

/* A link moves towards the point, so an outer border must have it outside. */
static bool may_close(const closer *c, const vf_near_miss *miss) {
    return !c->rules.settings->drop_outside || miss->label == VF_NO_FEATURE ||
           !vf_link_has(&c->linework->links.at[miss->link], VF_NO_FEATURE);
}

static bool join_to_end(closer *c, const vf_near_miss *miss) {
    const vf_link *link = &c->linework->links.at[miss->link];
    int32_t own = root_of(c, miss->point),
            end = root_of(c, miss->part < 0.5 ? link->from : link->to);
    if (own == end || !absorb(c, own, end, c->cluster[end].centre, c->cluster[end].radius))
        return true;
    int32_t next = c->cluster[end].next;
    c->cluster[end].parent = own;
    c->cluster[end].next = c->cluster[own].next;
    c->cluster[own].next = next;
    return note(c, VF_REPAIR_SNAPPED, miss);
}

static bool join_to_side(closer *c, const vf_near_miss *miss) {
    const vf_linework *linework = c->linework;
    const vf_link *link = &linework->links.at[miss->link];
    int32_t own = root_of(c, miss->point);
    vf_vec3 from = linework->points.at[link->from], to = linework->points.at[link->to];
    vf_vec3 foot = vf_surface_between(&linework->surface, from, to, miss->part);
    /* So near an end, a bend would only leave a stub beside it. */
    double room2 = vf_min(vf_squared_gap(foot, from), vf_squared_gap(foot, to));
    if (own == root_of(c, link->from) || own == root_of(c, link->to) ||
        room2 < c->rules.budget * c->rules.budget || !absorb(c, own, -1, foot, link->spent))
        return true;
    return VF_PUSH(c->run, c->bends, (bend){miss->link, miss->point, miss->part}) &&
           note(c, VF_REPAIR_T_JUNCTION, miss);
}

/* Ends first, since joining them takes no new vertex. */
static bool form_clusters(closer *c) {
    const vf_linework *linework = c->linework;
    c->cluster = VF_NEW(c->run, cluster, linework->points.count);
    if (!c->cluster ||
        (c->rules.settings->drop_outside && !vf_linework_leaving(c->run, linework, &c->leaving)))
        return false;
    for (size_t p = 0; p < linework->points.count; p++)
        c->cluster[p] = (cluster){linework->points.at[p], 0, (int32_t)p, (int32_t)p};
    for (size_t i = 0; i < linework->links.count; i++) {
        const vf_link *link = &linework->links.at[i];
        c->cluster[link->from].radius = vf_max(c->cluster[link->from].radius, link->spent);
        c->cluster[link->to].radius = vf_max(c->cluster[link->to].radius, link->spent);
    }
    for (int sides = 0; sides < 2; sides++)
        for (size_t i = 0; i < c->misses.count; i++) {
            const vf_near_miss *miss = &c->misses.at[i];
            if (!vf_poll_at(c->run, i) ||
                (may_close(c, miss) && !(sides ? join_to_side : join_to_end)(c, miss)))
                return false;
        }
    return true;
}

static int compare_bends(const void *first, const void *second) {
    const bend *a = first, *b = second;
    if (a->link != b->link)
        return a->link < b->link ? -1 : 1;
    if (a->part != b->part)
        return a->part < b->part ? -1 : 1;
    return (a->point > b->point) - (a->point < b->point);
}

/* Replaces a link by pieces from cluster to cluster. The last takes its place in the list. */
static bool move_link(closer *c, size_t index, const bend *bends, size_t count) {
    vf_linework *linework = c->linework;
    vf_link whole = linework->links.at[index], piece = whole;
    vf_vec3 from = linework->points.at[whole.from], to = linework->points.at[whole.to];
    piece.from = root_of(c, whole.from);
    double before = vf_squared_gap(c->cluster[piece.from].centre, from);
    vf_vec3 start = from;
    for (size_t i = 0; i <= count; i++) {
        piece.to = root_of(c, i < count ? bends[i].point : whole.to);
        vf_vec3 old =
            i < count ? vf_surface_between(&linework->surface, from, to, bends[i].part) : to;
        double after = vf_squared_gap(c->cluster[piece.to].centre, old);
        piece.spent = whole.spent + sqrt(vf_max(before, after));
        piece.dirty = count > 0 || before + after > 0;
        linework->changes += piece.dirty;
        c->home[i == count ? index : linework->links.count] = (vf_home){{start, old}, whole.spent};
        start = old;
        if (i == count)
            linework->links.at[index] = piece;
        else if (!VF_PUSH(c->run, linework->links, piece))
            return false;
        piece.from = piece.to;
        before = after;
    }
    return true;
}

static bool move_all(closer *c) {
    vf_linework *linework = c->linework;
    c->home = VF_NEW(c->run, vf_home, linework->links.count + c->bends.count);
    if (!c->home)
        return false;
    if (c->bends.count > 1)
        qsort(c->bends.at, c->bends.count, sizeof *c->bends.at, compare_bends);
    for (size_t i = 0, count = linework->links.count, end = 0; i < count; i++) {
        size_t first = end;
        while (end < c->bends.count && (size_t)c->bends.at[end].link == i)
            end++;
        if (!move_link(c, i, end > first ? &c->bends.at[first] : NULL, end - first))
            return false;
    }
    for (size_t p = 0; p < linework->points.count; p++)
        linework->points.at[p] = c->cluster[p].centre;
    return vf_linework_reopen_wedges(c->run, linework, c->home, c->rules.reopened_angle,
                                     c->rules.budget);
}

bool vf_linework_close_hairlines(vf_run *run, vf_linework *linework, vf_hairline_rules rules,
                                 bool *cramped) {
    assert(!linework->surface.sphere);
    closer c = {.run = run, .linework = linework, .rules = rules};
    bool ok = vf_linework_near_misses(run, linework, 2 * rules.budget, &c.misses) &&
              (c.misses.count == 0 || (form_clusters(&c) && move_all(&c)));
    *cramped = c.cramped;
    free(c.misses.at);
    free(c.cluster);
    vf_buckets_free(&c.leaving);
    free(c.bends.at);
    free(c.home);
    return ok;
}
