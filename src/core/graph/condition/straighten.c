/* Straightening: replacing each chain by few links that stay near it. It is the main step of
 * simplifying.
 *
 * A breadth-first search for the fewest links, after Imai and Iri. Each vertex has a disc that the
 * new path must pass through, and offers a few spots in it for a new vertex. From one spot, the
 * rays that meet every disc so far form a cone, so a single sweep finds all that it can reach. */
#include "core/graph/condition/condition.h"

#include "core/base/parallel.h"
#include "core/graph/linework/chains.h"

#define SPOTS 11           /* in a vertex's disc: those of spot_offset */
#define BEAM 32            /* the spots that are kept for each number of links */
#define WINDOW 8           /* they come from this many vertices behind the farthest one reached */
#define PIECE 16384        /* longer chains are cut, to bound the memory */
#define BATCH 1024         /* links for one task: about a millisecond */
#define LONGEST_RECHECK 32 /* vertices; without a limit, the search would be quadratic */

/* Along the path and across it, as parts of the disc's radius. */
static const vf_vec2 spot_offset[SPOTS] = {{0, 0},       {0, 0.5},   {0, -0.5},   {0, 1},
                                           {0, -1},      {0.7, 0.7}, {0.7, -0.7}, {-0.7, 0.7},
                                           {-0.7, -0.7}, {1, 0},     {-1, 0}};

typedef struct corner {
    vf_vec3 at, along, across;
    double spent, radius;
    unsigned reached; /* a bit for each spot */
} corner;

typedef struct visit {
    int32_t corner, spot, parent;
    int32_t moves; /* how many of the path's vertices are new */
} visit;

typedef struct cone {
    bool bounded;
    vf_vec2 right, left;
    double farthest; /* the squared distance of the farthest disc's centre */
} cone;

typedef struct straightener {
    vf_run *run;
    const vf_linework *linework;
    const vf_straighten_rules *rules;
    VF_LIST(corner) corners;
    VF_LIST(visit) visits;
    int32_t frontier; /* the farthest corner reached */
    size_t steps;
    vf_links links;      /* that it has made, */
    vf_vec3_list points; /* and their new points, which are numbered on from the linework's */
} straightener;

/* Some chains, which one task straightens. */
typedef struct batch {
    size_t first_chain, end_chain;
    vf_links links;
    vf_vec3_list points;
    VF_LIST(vf_link) closed; /* a link of each ring of which nothing is left */
} batch;

typedef struct straightening {
    vf_run *run;
    vf_linework *linework;
    const vf_straighten_rules *rules;
    vf_chains chains;
    VF_LIST(batch) batches;
} straightening;

static vf_vec3 spot_at(const straightener *s, int32_t index, int32_t spot) {
    const corner *c = &s->corners.at[index];
    if (spot == 0)
        return c->at;
    return vf_surface_move(&s->linework->surface, c->at,
                           vf_add3(vf_scale3(c->along, spot_offset[spot].x),
                                   vf_scale3(c->across, spot_offset[spot].y)));
}

static bool between(vf_vec2 right, vf_vec2 left, vf_vec2 ray) {
    return vf_min(vf_cross(right, ray), vf_cross(ray, left)) >= 0 &&
           vf_max(vf_dot(ray, right), vf_dot(ray, left)) > 0;
}

/* Keeps the rays that meet the disc; false if none does. */
static bool narrow_cone(cone *c, vf_vec2 centre, double radius) {
    double squared = vf_dot(centre, centre);
    if (squared <= radius * radius)
        return true;
    c->farthest = vf_max(c->farthest, squared);
    vf_vec2 ahead = vf_scale(centre, sqrt(squared - radius * radius));
    vf_vec2 aside = {-centre.y * radius, centre.x * radius};
    vf_vec2 right = vf_sub(ahead, aside), left = vf_add(ahead, aside);
    if (!c->bounded) {
        *c = (cone){true, right, left, squared};
        return true;
    }
    bool new_right = between(c->right, c->left, right), new_left = between(c->right, c->left, left);
    if (!new_right && !new_left)
        return between(right, left, c->right);
    c->right = new_right ? right : c->right;
    c->left = new_left ? left : c->left;
    return true;
}

static double stray_of(const straightener *s, int32_t index, vf_vec3 from, vf_vec3 to) {
    return vf_surface_distance(&s->linework->surface, s->corners.at[index].at, from, to);
}

/* For a link that ends before the farthest disc's centre, where the cone does not decide. */
static bool meets_discs(const straightener *s, int32_t first, int32_t last, vf_vec3 from,
                        vf_vec3 to) {
    if (last - first > LONGEST_RECHECK)
        return false;
    for (int32_t i = last - 1; i > first; i--)
        if (stray_of(s, i, from, to) > s->corners.at[i].radius)
            return false;
    return true;
}

static bool visit_spots(straightener *s, int32_t parent, const vf_chart *chart, const cone *rays,
                        int32_t index) {
    corner *c = &s->corners.at[index];
    visit from = s->visits.at[parent];
    unsigned open = (!s->rules->free || c->radius == 0 ? 1 : (1U << SPOTS) - 1) & ~c->reached;
    if (!open)
        return true;
    vf_vec2 centre = vf_chart_place(chart, c->at);
    vf_vec2 along = {vf_dot3(c->along, chart->x), vf_dot3(c->along, chart->y)};
    vf_vec2 across = {vf_dot3(c->across, chart->x), vf_dot3(c->across, chart->y)};
    for (; open; open &= open - 1) {
        int32_t spot = __builtin_ctz(open);
        vf_vec2 end = vf_add(centre, vf_add(vf_scale(along, spot_offset[spot].x),
                                            vf_scale(across, spot_offset[spot].y)));
        if (rays->bounded && !between(rays->right, rays->left, end))
            continue;
        if (vf_dot(end, end) < rays->farthest &&
            !meets_discs(s, from.corner, index, chart->origin, spot_at(s, index, spot)))
            continue;
        c->reached |= 1U << spot;
        s->frontier = index > s->frontier ? index : s->frontier;
        if (!VF_PUSH(s->run, s->visits, (visit){index, spot, parent, from.moves + (spot > 0)}))
            return false;
    }
    return true;
}

static bool sweep(straightener *s, int32_t parent) {
    visit from = s->visits.at[parent];
    vf_chart chart = vf_chart_at(&s->linework->surface, spot_at(s, from.corner, from.spot));
    cone rays = {0};
    for (int32_t i = from.corner + 1; i < (int32_t)s->corners.count; i++) {
        const corner *c = &s->corners.at[i];
        if (i > from.corner + 1 && !vf_surface_spans(&s->linework->surface, chart.origin, c->at))
            break;
        if (!vf_poll_at(s->run, s->steps++) ||
            (i + WINDOW > s->frontier && !visit_spots(s, parent, &chart, &rays, i)))
            return false;
        if (!narrow_cone(&rays, vf_chart_place(&chart, c->at), c->radius))
            break;
    }
    return true;
}

static bool is_farther(visit a, visit b) {
    return a.corner != b.corner ? a.corner > b.corner : a.moves < b.moves;
}

static bool moves_less(visit a, visit b) {
    return a.moves < b.moves;
}

/* Sorts the best `kept` to the front, and overwrites the rest. */
static void keep_best(visit *list, size_t count, size_t kept, bool (*before)(visit, visit)) {
    for (size_t i = 1; i < count; i++) {
        visit moved = list[i];
        size_t j = i < kept ? i : kept - 1;
        if (i >= kept && !before(moved, list[j]))
            continue;
        for (; j > 0 && before(moved, list[j - 1]); j--)
            list[j] = list[j - 1];
        list[j] = moved;
    }
}

static void reverse_visits(visit *list, size_t count) {
    for (size_t i = 0; i < count / 2; i++) {
        visit moved = list[i];
        list[i] = list[count - 1 - i];
        list[count - 1 - i] = moved;
    }
}

/* Leaves the path's end as the last visit. The first to reach a spot keeps it, so those that
 * moved least go first: what gains nothing by moving stays where it is. */
static bool search_path(straightener *s) {
    s->visits.count = 0;
    s->frontier = 0;
    if (!VF_PUSH(s->run, s->visits, (visit){0, 0, -1, 0}))
        return false;
    int32_t last = (int32_t)s->corners.count - 1;
    size_t beam = s->rules->free ? BEAM : 1;
    for (size_t first = 0;;) {
        size_t end = s->visits.count;
        for (size_t i = first; i < end; i++) {
            if (!sweep(s, (int32_t)i))
                return false;
            if (s->frontier == last)
                return true;
        }
        size_t found = s->visits.count - end, kept = found < beam ? found : beam;
        reverse_visits(s->visits.at + end, found);
        keep_best(s->visits.at + end, found, kept, is_farther);
        keep_best(s->visits.at + end, kept, kept, moves_less);
        s->visits.count = end + kept;
        first = end;
    }
}

static void aim_corner(const straightener *s, corner *c) {
    vf_vec3 heading =
        vf_add3(vf_unit3(vf_sub3(c->at, c[-1].at)), vf_unit3(vf_sub3(c[1].at, c->at)));
    vf_chart chart = vf_chart_at(&s->linework->surface, c->at);
    vf_vec2 flat = {vf_dot3(heading, chart.x), vf_dot3(heading, chart.y)};
    double length = vf_length(flat);
    flat = length > 1e-9 ? vf_scale(flat, c->radius / length) : (vf_vec2){c->radius, 0};
    c->along = vf_add3(vf_scale3(chart.x, flat.x), vf_scale3(chart.y, flat.y));
    c->across = vf_add3(vf_scale3(chart.x, -flat.y), vf_scale3(chart.y, flat.x));
}

static bool list_corners(straightener *s, const vf_link *link, size_t count) {
    if (!VF_RESERVE(s->run, s->corners, count + 1))
        return false;
    s->corners.count = count + 1;
    for (size_t i = 0; i <= count; i++) {
        double spent = vf_max(i > 0 ? link[i - 1].spent : 0, i < count ? link[i].spent : 0);
        double radius =
            i > 0 && i < count ? vf_clamp(s->rules->budget - spent, 0, s->rules->step) : 0;
        s->corners.at[i] =
            (corner){.at = s->linework->points.at[i < count ? link[i].from : link[i - 1].to],
                     .spent = spent,
                     .radius = radius};
    }
    for (size_t i = 1; s->rules->free && i < count; i++)
        aim_corner(s, &s->corners.at[i]);
    return true;
}

static double spent_between(const straightener *s, const vf_link *link, visit from, visit to) {
    vf_vec3 a = spot_at(s, from.corner, from.spot), b = spot_at(s, to.corner, to.spot);
    double spent =
        vf_max(link[from.corner].spent + sqrt(vf_squared_gap(a, s->corners.at[from.corner].at)),
               link[to.corner - 1].spent + sqrt(vf_squared_gap(b, s->corners.at[to.corner].at)));
    for (int32_t i = from.corner + 1; i < to.corner; i++)
        spent = vf_max(spent, s->corners.at[i].spent + stray_of(s, i, a, b));
    return spent;
}

static bool write_path(straightener *s, const vf_link *link) {
    int32_t end = link[s->corners.count - 2].to;
    for (visit to = s->visits.at[s->visits.count - 1]; to.parent >= 0;) {
        visit from = s->visits.at[to.parent];
        vf_link made = link[from.corner];
        if (from.spot > 0) {
            made.from = (int32_t)(s->linework->points.count + s->points.count);
            if (!VF_PUSH(s->run, s->points, spot_at(s, from.corner, from.spot)))
                return false;
        }
        made.to = end;
        made.spent = spent_between(s, link, from, to);
        made.dirty |= from.spot > 0 || to.spot > 0 || to.corner > from.corner + 1;
        if (!VF_PUSH(s->run, s->links, made))
            return false;
        end = made.from;
        to = from;
    }
    return true;
}

static bool straighten_chain(straightener *s, const vf_link *link, size_t count) {
    if (count == 1 || (s->rules->keep_outside && vf_link_has(link, VF_NO_FEATURE))) {
        for (size_t i = 0; i < count; i++)
            if (!VF_PUSH(s->run, s->links, link[i]))
                return false;
        return true;
    }
    size_t pieces = count / PIECE + 1;
    for (size_t piece = 0; piece < pieces; piece++) {
        size_t first = piece * count / pieces, end = (piece + 1) * count / pieces;
        if (!list_corners(s, link + first, end - first) || !search_path(s) ||
            !write_path(s, link + first))
            return false;
    }
    return true;
}

static void straighten_batch(void *context, size_t task, int worker) {
    const straightening *all = context;
    batch *own = &all->batches.at[task];
    straightener s = {.run = all->run, .linework = all->linework, .rules = all->rules};
    const size_t *end = all->chains.ends.at;
    (void)worker;
    for (size_t i = own->first_chain; i < own->end_chain; i++) {
        size_t first = i > 0 ? end[i - 1] : 0, count = end[i] - first, before = s.links.count;
        const vf_link *link = all->chains.links.at + first;
        if (!straighten_chain(&s, link, count))
            break;
        if (s.links.count - before <= 2 && link->from == link[count - 1].to &&
            link->left != link->right && !VF_PUSH(s.run, own->closed, *link))
            break;
    }
    own->links = s.links;
    own->points = s.points;
    free(s.corners.at);
    free(s.visits.at);
}

static bool list_batches(straightening *all) {
    const size_t *end = all->chains.ends.at;
    for (size_t first = 0, i = 0; i < all->chains.ends.count; i++)
        if (end[i] - (first > 0 ? end[first - 1] : 0) >= BATCH || i + 1 == all->chains.ends.count) {
            if (!VF_PUSH(all->run, all->batches, (batch){.first_chain = first, .end_chain = i + 1}))
                return false;
            first = i + 1;
        }
    return true;
}

/* The linework has had `old_points`, and has room for the links. */
static bool add_batch(const straightening *all, const batch *own, int32_t old_points) {
    vf_linework *linework = all->linework;
    const vf_snap_rules *snap = all->rules->snap;
    int32_t shift = (int32_t)linework->points.count - old_points;
    for (size_t i = 0; i < own->links.count; i++) {
        vf_link link = own->links.at[i];
        link.from += link.from >= old_points ? shift : 0;
        link.to += link.to >= old_points ? shift : 0;
        linework->links.at[linework->links.count++] = link;
    }
    for (size_t i = 0; i < own->points.count; i++)
        if (!VF_PUSH(all->run, linework->points, own->points.at[i]))
            return false;
    for (size_t i = 0; snap && i < own->closed.count; i++) {
        const vf_link *link = &own->closed.at[i];
        vf_repair repair = {VF_REPAIR_SLIVER, link->left >= 0 ? link->left : link->right,
                            vf_surface_xy(&linework->surface, linework->points.at[link->from])};
        if (!vf_repair_note(all->run, snap->settings, snap->repairs, repair))
            return false;
    }
    return true;
}

bool vf_linework_straighten(vf_run *run, vf_linework *linework, const vf_straighten_rules *rules) {
    straightening all = {.run = run, .linework = linework, .rules = rules};
    bool ok = vf_linework_chains(run, linework, &all.chains) && list_batches(&all) &&
              vf_parallel(run, all.batches.count, straighten_batch, &all);
    size_t links = 0;
    for (size_t i = 0; i < all.batches.count; i++)
        links += all.batches.at[i].links.count;
    bool pays = (double)links <= (1 - rules->least_saving) * (double)linework->links.count;
    int32_t old_points = (int32_t)linework->points.count;
    if (ok && pays)
        linework->links.count = 0;
    for (size_t i = 0; i < all.batches.count; i++) {
        batch *own = &all.batches.at[i];
        ok = ok && (!pays || add_batch(&all, own, old_points));
        free(own->links.at);
        free(own->points.at);
        free(own->closed.at);
    }
    free(all.batches.at);
    free(all.chains.links.at);
    free(all.chains.ends.at);
    return ok;
}
