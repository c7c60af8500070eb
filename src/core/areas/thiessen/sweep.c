/* The sweep of one shore. Where two positions have different stops, the place of the change is
 * found between just those two, and the tree is asked whether a third comes first there. Where they
 * have the same stop, the ground between their discs is searched for anything that hides in it. */
#include "core/areas/thiessen/shores.h"

/* By this share a curvature must be larger to count, so that a tie keeps the stop in hand. */
#define LEAD 0x1p-48
/* The finest step along a shore, whose length is at most 4. */
#define FINEST 0x1p-51
/* Steps for each link of the layer. A shore has a few stretches for each at the very most, so only
 * rounding that never settles can use them up. */
#define STEPS_PER_LINK 64
#define DEEPEST 32 /* of a tree whose items are counted in 32 bits */

typedef struct sweep {
    vf_sweeper *sweeper;
    const vf_shores *shores;
    const vf_shore *shore;
    const vf_vec3 *point;
    const vf_link *link;
    vf_stop limit;
    double least_lead;
} sweep;

static sweep sweep_of(vf_sweeper *sweeper, const vf_shore *shore) {
    const vf_linework *linework = &sweeper->shores->linework;
    sweep s = {sweeper,
               sweeper->shores,
               shore,
               linework->points.at,
               linework->links.at,
               sweeper->limit,
               linework->surface.sphere ? LEAD : 0};
    if (shore->link >= 0) /* an arc's normals all meet a quarter turn away */
        s.limit.curvature = vf_max(s.limit.curvature, 0);
    return s;
}

/* ---- One disc ---- */

static bool is_end_of(const sweep *s, int32_t point, int32_t link) {
    return point == s->link[link].from || point == s->link[link].to;
}

static bool is_own(const sweep *s, int32_t point) {
    return point == s->shore->from || point == s->shore->to;
}

static bool leads(const sweep *s, double curvature, const vf_stop *best) {
    return curvature > best->curvature + LEAD * fabs(best->curvature) + s->least_lead;
}

/* How far the disc's centre is along a line from one of its points, times the curvature. */
static double along(const sweep *s, const vf_contact *contact, double curvature, vf_vec3 normal,
                    int32_t point) {
    vf_vec3 way = vf_cross3(normal, vf_up_at(s->shores, s->point[point]));
    return vf_dot3(way, contact->normal) -
           curvature * vf_dot3(way, vf_from_contact(contact, s->point[point]));
}

/* Two features that share a corner halve the ground that is nearest to it. */
static int32_t feature_at(const sweep *s, const vf_contact *contact, const vf_stop *stop) {
    int32_t before = stop->point >= 0 ? s->shores->cape[stop->point] : -1;
    if (before < 0)
        return vf_shore_feature(s->shores, stop->link);
    int32_t after = s->shores->next[before];
    int32_t first = vf_shore_feature(s->shores, before / 2);
    int32_t second = vf_shore_feature(s->shores, after / 2);
    return first == second || along(s, contact, stop->curvature,
                                    vf_add3(vf_shore_normal(s->shores, before),
                                            vf_shore_normal(s->shores, after)),
                                    stop->point) < 0
               ? first
               : second;
}

/* True if the link need not be tried at its ends. A side and its own end differ by less than
 * rounding where one hands over to the other, so the side is preferred wherever it is touched. */
static bool try_side(const sweep *s, const vf_contact *contact, int32_t link, vf_stop *best) {
    vf_vec3 normal;
    double height = vf_height_over(s->shores, contact, link, &normal);
    double turn = vf_squared_gap(normal, contact->normal);
    if (height == 0 || turn < VF_STRAIGHT * VF_STRAIGHT)
        return false;
    double curvature = turn / (2 * height);
    if (!leads(s, curvature, best) && !(best->point >= 0 && is_end_of(s, best->point, link)))
        return true;
    bool is_left = vf_dot3(normal, s->shores->normal[link]) > 0;
    normal = s->shores->normal[link];
    if (along(s, contact, curvature, normal, s->link[link].from) <= 0 ||
        along(s, contact, curvature, normal, s->link[link].to) >= 0)
        return false;
    *best = (vf_stop){link, -1, VF_NO_FEATURE, is_left, curvature};
    return true;
}

static void try_end(const sweep *s, const vf_contact *contact, int32_t link, int32_t point,
                    vf_stop *best) {
    if (is_own(s, point))
        return;
    double curvature = vf_curvature_through(contact, s->point[point]);
    if (leads(s, curvature, best) &&
        !(best->link >= 0 && best->point < 0 && is_end_of(s, point, best->link)))
        *best = (vf_stop){link, point, VF_NO_FEATURE, false, curvature};
}

static void try_link(const sweep *s, const vf_contact *contact, int32_t link, vf_stop *best) {
    if (link < 0 || link == s->shore->link)
        return;
    int32_t from = s->link[link].from, to = s->link[link].to;
    if (try_side(s, contact, link, best))
        return;
    try_end(s, contact, link, from, best);
    try_end(s, contact, link, to, best);
}

static vf_stop named(const sweep *s, const vf_contact *contact, vf_stop stop) {
    if (stop.link >= 0)
        stop.feature = feature_at(s, contact, &stop);
    return stop;
}

static bool is_same(const vf_stop *a, const vf_stop *b) {
    return a->point == b->point && a->feature == b->feature &&
           (a->point >= 0 || (a->link == b->link && a->is_left == b->is_left));
}

/* The stop if there were only these two links. Either may be -1. */
static vf_sighted sight_among(const sweep *s, double at, int32_t one, int32_t other) {
    vf_contact contact = vf_contact_at(s->shores, s->shore, at);
    vf_stop best = s->limit;
    try_link(s, &contact, one, &best);
    if (other != one)
        try_link(s, &contact, other, &best);
    return (vf_sighted){at, named(s, &contact, best)};
}

static double square_to_box(const vf_box3 *box, vf_vec3 p) {
    return vf_squared_gap(p, (vf_vec3){vf_clamp(p.x, box->low.x, box->high.x),
                                       vf_clamp(p.y, box->low.y, box->high.y),
                                       vf_clamp(p.z, box->low.z, box->high.z)});
}

/* Shrinks the disc of a stop until it is empty. */
static vf_sighted sight(const sweep *s, vf_sighted known) {
    const vf_box_tree *tree = &s->shores->tree;
    const vf_box3 *bounds = s->shores->bounds;
    vf_contact contact = vf_contact_at(s->shores, s->shore, known.at);
    vf_vec3 place = vf_add3(contact.base, contact.offset);
    vf_stop best = known.stop;
    vf_vec3 centre = vf_disc_centre(s->shores, &contact, best.curvature);
    double square = vf_squared_gap(centre, place);
    int32_t stack[DEEPEST] = {1}, leaves = (int32_t)1 << tree->depth;
    for (int pending = 1; pending > 0;) {
        int32_t node = stack[--pending];
        if (square_to_box(&bounds[node], centre) > square)
            continue;
        if (node < leaves) {
            int32_t far = square_to_box(&bounds[2 * node], place) <
                          square_to_box(&bounds[2 * node + 1], place);
            stack[pending++] = 2 * node + far;
            stack[pending++] = 2 * node + !far;
            continue;
        }
        double before = best.curvature;
        int32_t end = vf_box_tree_start(tree, tree->depth, node - leaves + 1);
        for (int32_t i = vf_box_tree_start(tree, tree->depth, node - leaves); i < end; i++)
            try_link(s, &contact, tree->item[i], &best);
        if (best.curvature != before) {
            centre = vf_disc_centre(s->shores, &contact, best.curvature);
            square = vf_squared_gap(centre, place);
        }
    }
    return (vf_sighted){known.at, named(s, &contact, best)};
}

static vf_sighted sight_afresh(const sweep *s, double at) {
    vf_sighted seen = sight(s, sight_among(s, at, s->sweeper->hint, -1));
    s->sweeper->hint = seen.stop.link;
    return seen;
}

vf_stop vf_stop_at(vf_sweeper *sweeper, const vf_shore *shore, double at) {
    sweep s = sweep_of(sweeper, shore);
    return sight_afresh(&s, at).stop;
}

/* ---- The ground between two discs with one stop ---- */

/* The places p for which (p - origin) . normal is positive. */
typedef struct half_space {
    vf_vec3 origin, normal;
} half_space;

/* From a disc's contact to where it is stopped; for the limit, through the disc. */
typedef struct chord {
    vf_vec3 start, end;
    half_space ahead;
} chord;

static chord chord_at(const sweep *s, double at, const vf_stop *stop) {
    vf_contact contact = vf_contact_at(s->shores, s->shore, at);
    vf_vec3 start = vf_add3(contact.base, contact.offset), way = contact.normal, end = start;
    if (stop->point >= 0) {
        end = s->point[stop->point];
        way = vf_from_contact(&contact, end);
    } else if (stop->link >= 0) {
        vf_vec3 normal;
        double height = vf_height_over(s->shores, &contact, stop->link, &normal);
        way = vf_sub3(contact.normal, normal);
        end = vf_add3(start, vf_scale3(way, 2 * height / vf_dot3(way, way)));
    }
    return (chord){start, end, {start, vf_cross3(way, vf_up_at(s->shores, start))}};
}

static bool holds(const half_space *half, vf_vec3 p) {
    return vf_dot3(half->normal, vf_sub3(p, half->origin)) > 0;
}

typedef struct ground {
    vf_sighted from, to;
    vf_vec3 centre;
    double square; /* of a radius round it */
    half_space side[4];
    int sides;
} ground;

static ground ground_between(const sweep *s, vf_sighted from, vf_sighted to) {
    chord first = chord_at(s, from.at, &from.stop), last = chord_at(s, to.at, &from.stop);
    vf_contact contact = vf_contact_at(s->shores, s->shore, (from.at + to.at) / 2);
    ground g = {from, to, .side = {first.ahead, {last.start, vf_scale3(last.ahead.normal, -1)}},
                .sides = 2};
    if (s->shore->link >= 0)
        g.side[g.sides++] = (half_space){contact.base, contact.normal};
    if (from.stop.link >= 0 && from.stop.point < 0) {
        g.side[g.sides].origin = s->point[s->link[from.stop.link].from];
        (void)vf_height_over(s->shores, &contact, from.stop.link, &g.side[g.sides++].normal);
    }
    g.centre = vf_surface_between(&s->shores->linework.surface, first.start, last.end, 0.5);
    g.square =
        vf_max(vf_max(vf_squared_gap(g.centre, first.start), vf_squared_gap(g.centre, last.start)),
               vf_max(vf_squared_gap(g.centre, first.end), vf_squared_gap(g.centre, last.end)));
    if (from.stop.link < 0) {
        vf_vec3 centre = vf_disc_centre(s->shores, &contact, from.stop.curvature);
        double radius = sqrt(g.square) + 2 * vf_length3(vf_from_contact(&contact, centre));
        g.square = radius * radius;
    } else if (s->shores->linework.surface.sphere && !(g.square < 2)) {
        g.centre = first.start; /* a cap past a hemisphere is not convex */
        g.square = INFINITY;
    }
    return g;
}

static bool meets_box(const ground *g, const vf_box3 *box) {
    if (square_to_box(box, g->centre) > g->square)
        return false;
    for (int i = 0; i < g->sides; i++) {
        vf_vec3 n = g->side[i].normal;
        if (!holds(&g->side[i],
                   (vf_vec3){n.x > 0 ? box->high.x : box->low.x, n.y > 0 ? box->high.y : box->low.y,
                             n.z > 0 ? box->high.z : box->low.z}))
            return false;
    }
    return true;
}

/* If a link's place lies in the ground, the disc whose chord passes through it is not empty. */
static bool hides_at(const sweep *s, const ground *g, int32_t link, vf_vec3 place,
                     vf_sighted *seen) {
    for (int i = 0; i < g->sides; i++)
        if (!holds(&g->side[i], place))
            return false;
    if (vf_squared_gap(g->centre, place) > g->square)
        return false;
    double low = g->from.at, high = g->to.at;
    while (high - low > FINEST) {
        chord middle = chord_at(s, (low + high) / 2, &g->from.stop);
        *(holds(&middle.ahead, place) ? &low : &high) = (low + high) / 2;
    }
    *seen = sight_among(s, low, g->from.stop.link, link);
    return low > g->from.at && !is_same(&seen->stop, &g->from.stop);
}

/* The place of a link that is nearest to the shore's vertex, if that is not an end. */
static bool foot_on(const sweep *s, int32_t link, vf_vec3 *foot) {
    vf_vec3 vertex = s->point[s->shore->from], normal = s->shores->normal[link];
    vf_vec3 a = s->point[s->link[link].from], b = s->point[s->link[link].to];
    *foot = vf_surface_move(&s->shores->linework.surface, vertex,
                            vf_scale3(normal, vf_dot3(normal, vf_sub3(a, vertex))));
    return vf_dot3(vf_sub3(a, *foot), vf_sub3(b, *foot)) < 0;
}

/* Between two empty discs, the shore and the stop, a link can hide only with an end. The limit
 * closes nothing off, so round a vertex a link may also cut across. */
static bool hides(const sweep *s, const ground *g, int32_t link, vf_sighted *seen) {
    int32_t from = s->link[link].from, to = s->link[link].to;
    if ((link == g->from.stop.link && g->from.stop.point < 0) || link == s->shore->link)
        return false;
    for (int end = 0; end < 2; end++) {
        int32_t point = end ? to : from;
        if (!is_own(s, point) && point != g->from.stop.point &&
            hides_at(s, g, link, s->point[point], seen))
            return true;
    }
    vf_vec3 foot;
    return s->shore->link < 0 && g->from.stop.link < 0 && !is_own(s, from) && !is_own(s, to) &&
           foot_on(s, link, &foot) && hides_at(s, g, link, foot, seen);
}

static bool find_hidden(const sweep *s, vf_sighted from, vf_sighted to, vf_sighted *seen) {
    /* Discs through two points lie within the first and the last. */
    if (to.at - from.at <= 2 * FINEST || (s->shore->link < 0 && from.stop.point >= 0))
        return false;
    ground g = ground_between(s, from, to);
    const vf_box_tree *tree = &s->shores->tree;
    int32_t stack[DEEPEST] = {1}, leaves = (int32_t)1 << tree->depth;
    for (int pending = 1; pending > 0;) {
        int32_t node = stack[--pending];
        if (!meets_box(&g, &s->shores->bounds[node]))
            continue;
        if (node < leaves) {
            stack[pending++] = 2 * node + 1;
            stack[pending++] = 2 * node;
            continue;
        }
        int32_t end = vf_box_tree_start(tree, tree->depth, node - leaves + 1);
        for (int32_t i = vf_box_tree_start(tree, tree->depth, node - leaves); i < end; i++)
            if (hides(s, &g, tree->item[i], seen))
                return true;
    }
    return false;
}

/* ---- The sweep ---- */

/* Pushes the positions on both sides of a change of stop, or one that has a third stop. */
static bool push_change(const sweep *s, vf_sighted from, vf_sighted to) {
    vf_sweeper *sweeper = s->sweeper;
    vf_sighted low = from, high = to;
    while (high.at - low.at > FINEST) {
        vf_sighted middle = sight_among(s, (low.at + high.at) / 2, from.stop.link, to.stop.link);
        *(is_same(&middle.stop, &from.stop) ? &low : &high) = middle;
    }
    vf_sighted seen = high.at < to.at ? sight(s, high) : to;
    return (high.at == to.at || VF_PUSH(sweeper->run, sweeper->ahead, seen)) &&
           (!is_same(&seen.stop, &high.stop) || low.at == from.at ||
            VF_PUSH(sweeper->run, sweeper->ahead, low));
}

static bool add_stretch(vf_sweeper *sweeper, vf_sighted from, vf_sighted to, double curvature) {
    size_t count = sweeper->stretches.count;
    if (count == 0 || !is_same(&sweeper->stretches.at[count - 1].stop, &from.stop))
        return VF_PUSH(sweeper->run, sweeper->stretches,
                       (vf_stretch){from.at, to.at, from.stop, curvature, to.stop.curvature});
    sweeper->stretches.at[count - 1].to = to.at;
    sweeper->stretches.at[count - 1].last_curvature = to.stop.curvature;
    return true;
}

static double square_to_stop(const sweep *s, vf_sighted seen) {
    chord c = chord_at(s, seen.at, &seen.stop);
    return seen.stop.link < 0 ? INFINITY : vf_squared_gap(c.start, c.end);
}

/* Where one stop hands over to another, both give the same disc, and the farther does so with less
 * rounding. */
static double hand_over(const sweep *s, vf_sighted from, vf_sighted to) {
    double curvature = (square_to_stop(s, from) > square_to_stop(s, to) ? from : to).stop.curvature;
    size_t count = s->sweeper->stretches.count;
    if (count > 0 && s->sweeper->stretches.at[count - 1].to == from.at)
        s->sweeper->stretches.at[count - 1].last_curvature = curvature;
    return curvature;
}

bool vf_sweep(vf_sweeper *sweeper, const vf_shore *shore) {
    sweep s = sweep_of(sweeper, shore);
    sweeper->stretches.count = sweeper->ahead.count = 0;
    vf_sighted from = sight_afresh(&s, 0), seen;
    int64_t most_steps = STEPS_PER_LINK * ((int64_t)s.shores->tree.count + STEPS_PER_LINK);
    double curvature = from.stop.curvature;
    bool ok = true;
    for (int64_t step = 1; ok && (sweeper->ahead.count || from.at < shore->length); step++) {
        if (sweeper->ahead.count == 0 &&
            !VF_PUSH(sweeper->run, sweeper->ahead, sight_afresh(&s, from.at + 1)))
            return false;
        vf_sighted to = sweeper->ahead.at[sweeper->ahead.count - 1];
        bool is_one = is_same(&from.stop, &to.stop), may_split = step < most_steps;
        if (may_split && is_one && find_hidden(&s, from, to, &seen)) {
            ok = VF_PUSH(sweeper->run, sweeper->ahead, sight(&s, seen));
        } else if (may_split && !is_one && to.at - from.at > FINEST) {
            ok = push_change(&s, from, to);
        } else {
            ok = !is_one || add_stretch(sweeper, from, to, curvature);
            curvature = is_one ? to.stop.curvature : hand_over(&s, from, to);
            from = to;
            sweeper->ahead.count--;
        }
        ok = ok && vf_poll_at(sweeper->run, (size_t)step);
    }
    return ok;
}
