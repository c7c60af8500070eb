/* Where the sentinel fit puts its pairs. */
#include "core/base/parallel.h"
#include "core/solver/sentinel/sentinel.h"

#define CIRCLE_SHARE 0.48 /* of a vertex's distance to other edges, so circles never meet */
/* Of the distance or the angle to the next edge: under half, so that edge's pair fits too. */
#define GAP_SHARE 0.3
/* As a sine: 30 degrees, so that a pair is well on its own edge's side of the vertex. */
#define WIDEST_BEARING 0.5
/* Of the way to the disc's centre: steps so short would take a thousand rounds. */
#define CREEPING 1e-3
/* After so many short steps, one is as long as the channel is wide. Until then they align. */
#define VERY_CROWDED 24
#define NO_EDGE (-1) /* the item of a standing site */
/* Of leaning, which spoils the alignment. Ordinary borders need fewer rounds. */
#define FIRST_ROUND 24
/* That a lean takes: the rest keeps the intruder off the new disc's rim. */
#define SHARE_OF_ROOM 0.9
/* A site from beyond several other edges leaves room for more than those can follow, and that
 * starts new trails. So such leans wait until the discs are small, when they break up spirals. */
#define FIRST_BOLD_ROUND 100
/* Of the site's distance from the edge: less clearance halfway to it shows an edge between. */
#define OPEN_GROUND 0.15

/* On the plane. In a fan the boxes of most edges hold the point, so they rule out few. */
static bool is_far_from_line(point p, point a, point b, double reach2) {
    point along = difference(b, a), aside = difference(p, a);
    return square(along.c[0] * aside.c[1] - along.c[1] * aside.c[0]) >
           2 * reach2 * dot(along, along);
}

double clearance_at(const sentinels *all, point p, double limit, int32_t own, int32_t vertex) {
    double nearest2 = limit * limit;
    if (all->graph->standing)
        (void)standing_nearest(all->graph->standing, p, &nearest2);
    tree_walk walk;
    tree_walk_start(&walk, &all->edges);
    while (tree_next_in_disc(&walk, p, nearest2))
        for (size_t i = walk.first; i < walk.end; i++) {
            int32_t edge = all->edges.entry[i].item;
            const int32_t *ends = all->graph->edge.at[edge].vertex;
            if (edge == own || ends[0] == vertex || ends[1] == vertex)
                continue;
            point a = all->graph->vertex.at[ends[0]], b = all->graph->vertex.at[ends[1]];
            box extent = box_union(box_around(a, 0), box_around(b, 0));
            if (DIMS == 2 &&
                (box_distance2(&extent, p) >= nearest2 || is_far_from_line(p, a, b, nearest2)))
                continue;
            frame f = frame_between(a, b);
            nearest2 = vf_min(nearest2, frame_distance2(&f, p));
        }
    return sqrt(nearest2);
}

/* Few distinct radii let the banks of spikes and corridors agree without further pairs. */
static double standard_radius(double radius) {
    int exponent;
    double mantissa = frexp(radius, &exponent);
    return ldexp(floor(mantissa * 8) / 8, exponent);
}

static void draw_circle(sentinels *all, int32_t vertex) {
    const solver_graph *graph = all->graph;
    point centre = graph->vertex.at[vertex];
    double shortest2 = HUGE_VAL;
    int32_t h = graph->outgoing[vertex], last = h;
    for (int32_t i = 0; i < graph->degree[vertex]; i++, last = h, h = half_edge_turn(graph, h))
        shortest2 =
            vf_min(shortest2, distance2(centre, graph->vertex.at[half_edge_origin(graph, h ^ 1)]));
    double clearance = clearance_at(all, centre, sqrt(shortest2), -1, vertex);
    double radius = standard_radius(vf_min(CIRCLE_SHARE * clearance, 0.9 * graph->max_radius));
    double before = half_edge_sector(graph, last);
    for (int32_t i = 0; i < graph->degree[vertex]; i++, h = half_edge_turn(graph, h)) {
        double after = half_edge_sector(graph, h);
        pair_row *row = &all->row[h >> 1];
        row_set_radius(row, h & 1, radius);
        row->sine[h & 1] = (float)vf_min(GAP_SHARE * vf_min(before, after), WIDEST_BEARING);
        before = after;
    }
}

static void draw_circles(void *context, size_t task, int worker) {
    (void)worker;
    sentinels *all = context;
    size_t count = all->graph->vertex.count;
    EACH_OF_TASK(v, task, count)
    draw_circle(all, (int32_t)v);
    (void)vf_progress(all->run, CIRCLES_DONE * (double)(task * TASK_SIZE) / (double)count);
}

bool sentinels_start(sentinels *all) {
    const solver_graph *graph = all->graph;
    all->row = VF_NEW(all->run, pair_row, graph->edge.count);
    for (size_t e = 0; all->row && e < graph->edge.count; e++)
        all->row[e].count = 2;
    return all->row && edge_tree_build(all->run, graph, &all->edges) &&
           vf_parallel(all->run, task_count(graph->vertex.count), draw_circles, all);
}

void sentinels_free(sentinels *all) {
    for (size_t e = 0; all->row && e < all->graph->edge.count; e++)
        free(all->row[e].more);
    free(all->row);
    tree_free(&all->edges);
    for (int i = 0; i < all->sites.count; i++)
        tree_free(&all->sites.tree[i]);
}

/* Whether squaring would bring a site abreast of the gap's pairs, if it is nearly so. */
static bool joins_sections(const gap *g, const tree_entry *site) {
    const solver_graph *graph = g->all->graph;
    for (int end = 0; end < 2; end++)
        if (distance2(site->at, graph->vertex.at[graph->edge.at[site->item].vertex[end]]) <
            square(row_radius(&g->all->row[site->item], end) + ABREAST * graph->error))
            return false;
    return fabs(dot(g->frame.along, half_edge_frame(graph, 2 * site->item).normal)) < CHANNEL_ANGLE;
}

/* With `only_unsquared`, it passes over the sites that join sections. `room` is storage for a
 * standing site, whose item is NO_EDGE. */
static const tree_entry *deepest_intruder(const gap *g, int first_tree, double radius2,
                                          bool only_unsquared, tree_entry *room) {
    const tree_entry *deepest = NULL;
    point centre = frame_point(&g->frame, g->centre);
    const standing *st = g->all->graph->standing;
    int32_t site = st ? standing_nearest(st, centre, &radius2) : NO_SITE;
    if (site != NO_SITE) {
        *room = (tree_entry){st->site.at[site].at, NO_EDGE};
        deepest = room;
    }
    for (int i = first_tree; i < g->all->sites.count; i++) {
        const tree *t = &g->all->sites.tree[i];
        tree_walk walk;
        tree_walk_start(&walk, t);
        while (tree_next_in_disc(&walk, centre, radius2))
            for (size_t k = walk.first; k < walk.end; k++) {
                double depth = distance2(t->entry[k].at, centre);
                if (depth < radius2 && t->entry[k].item != g->edge &&
                    !(only_unsquared && joins_sections(g, &t->entry[k]))) {
                    radius2 = depth;
                    deepest = &t->entry[k];
                }
            }
    }
    return deepest;
}

offset gap_place(const gap *g, double t, double wanted) {
    const pair_row *row = &g->all->row[g->edge];
    double length = g->frame.length, spacing = g->after.at.t - g->before.at.t;
    t = vf_clamp(t, vf_min(0.999999 * row_radius(row, 0), g->centre), length);
    double clearance =
        clearance_at(g->all, frame_point(&g->frame, vf_min(t, length)), spacing, g->edge, -1);
    /* Lower wastes the room, and higher leaves the next edge none. */
    double h =
        wanted > 0.1 * clearance && wanted < 0.4 * clearance ? wanted : GAP_SHARE * clearance;
    offset at = frame_beside(&g->frame, t, vf_min(h, 0.5 * g->all->graph->max_radius));
    /* It may touch the vertices' circles, as the pairs of a spike do, but not enter them. */
    if (range2(at, 0) < square(row_radius(row, 0)))
        at = frame_beside(&g->frame, row_radius(row, 0), at.h);
    if (range2(at, length) < square(row_radius(row, 1)))
        at = frame_beside(&g->frame, length - row_radius(row, 1), at.h);
    return at;
}

/* The intruder's image in the line midway between the two edges. A pair there is on one circle
 * with it about the point where the edges' lines meet, so neither spoils the other. */
static offset aligned_with(const gap *g, const tree_entry *intruder, double least_agreement) {
    offset here = frame_offset(&g->frame, intruder->at);
    if (intruder->item == NO_EDGE)
        return (offset){here.t, 0, 0};
    frame other = half_edge_frame(g->all->graph, 2 * intruder->item);
    double agreement = dot(other.normal, g->frame.normal), sign = agreement < 0 ? -1 : 1;
    if (fabs(agreement) < least_agreement)
        return (offset){here.t, 0, 0};
    point normal = moved(g->frame.normal, other.normal, sign);
    double side = here.h + sign * frame_offset(&other, intruder->at).h;
    return frame_offset(&g->frame, moved(intruder->at, normal, -2 * side / dot(normal, normal)));
}

static bool is_across_open_ground(const gap *g, offset site) {
    point halfway = moved(frame_point(&g->frame, site.t), g->frame.normal, site.h / 2);
    double wanted = OPEN_GROUND * fabs(site.h);
    return clearance_at(g->all, halfway, 2 * wanted, g->edge, -1) >= wanted;
}

/* Leaning. In a stack of long edges, each pair makes the next edge take one abreast of it, so
 * trails of pairs run across the stack. Round a star they never meet themselves, and wind on as a
 * spiral. A pair need not be exactly abreast, so it leans towards its nearer neighbour on the edge.
 * Trails then draw together, and where two meet only one goes on. */
static offset lean(const gap *g, offset at, offset intruder) {
    int round = g->all->round;
    if (round < FIRST_ROUND || (round < FIRST_BOLD_ROUND && !is_across_open_ground(g, intruder)))
        return at;
    bool back = at.t - g->before.at.t < g->after.at.t - at.t;
    /* The centre of the new disc that it leans away from, which the intruder must stay out of. */
    double centre = back ? handover(at, g->after.at) : handover(g->before.at, at);
    double room = (range2(intruder, centre) - range2(at, centre)) / (2 * fabs(centre - at.t));
    if (!(room > 0))
        return at;
    double step = vf_min(SHARE_OF_ROOM * room, at.h);
    offset leant = gap_place(g, back ? at.t - step : at.t + step, at.h);
    bool serves = leant.t > g->before.at.t && leant.t < g->after.at.t &&
                  range2(leant, centre) < range2(intruder, centre) &&
                  range2(leant, g->centre) < range2(intruder, g->centre);
    return serves ? leant : at;
}

/* A pair that splits a disc which is too large. */
static sentinel_pair halve(const gap *g) {
    offset at = gap_place(g, vf_clamp(g->centre, g->before.at.t, g->after.at.t), 0);
    double radius2 = frame_radius2(&g->frame, g->centre, range2(g->before.at, g->centre));
    return (sentinel_pair){.at = frame_beside(&g->frame, at.t, vf_min(at.h, 0.5 * sqrt(radius2)))};
}

/* Whether the intruder and a twin are a fixed pair of this edge, as two kept points are of their
 * divide. New pairs that shut them out would stand in the discs of all their other divides. */
static bool find_fixed_pair(const gap *g, point intruder, sentinel_pair *found) {
    const solver_graph *graph = g->all->graph;
    if (!graph->standing || g->before.is_fixed || g->after.is_fixed)
        return false;
    offset at = frame_offset(&g->frame, intruder);
    *found = (sentinel_pair){{at.t, fabs(at.h), at.q}, .is_fixed = true};
    limits l = edge_limits(graph, g->edge);
    point pair[2];
    if (!(at.t > g->before.at.t && at.t < g->after.at.t) ||
        !sites_of(graph, &g->frame, found, pair) || !same_point(pair[at.h < 0], intruder))
        return false;
    return are_twins(&l, at, frame_offset(&g->frame, pair[at.h >= 0]), 0, g->frame.length) &&
           fixed_pair_holds(graph, &g->frame, &l, pair, 0, g->frame.length);
}

/* A pair that is nearer to the disc's centre than the intruder, and aligned with it if possible. */
static sentinel_pair pair_against(const gap *g, const tree_entry *intruder, double lenience) {
    sentinel_pair fixed;
    if (intruder->item == NO_EDGE && find_fixed_pair(g, intruder->at, &fixed))
        return fixed;
    /* The search cannot take out squared pairs, so they are aligned at any angle. Others only
     * within 37 degrees, beyond which the image says little about this edge. */
    offset image = aligned_with(g, intruder, lenience > 0 ? 0 : 0.8),
           seen = frame_offset(&g->frame, intruder->at);
    const sentinel_pair *nearer = image.t < g->centre ? &g->before : &g->after;
    double inward = nearer == &g->before ? 1 : -1, step = (image.t - nearer->at.t) * inward;
    int crowding = 0;
    /* Several banks can pass a slight misalignment round for ever. Ever longer steps end that. */
    double to_centre = fabs(g->centre - nearer->at.t);
    if (step < vf_max(0.25 * fabs(seen.h), CREEPING * to_centre)) {
        crowding = nearer->crowding + (nearer->crowding < 2 * VERY_CROWDED);
        double least = vf_min(ldexp(fabs(seen.h), 2 * (crowding - VERY_CROWDED)),
                              vf_max(fabs(seen.h), 0.5 * to_centre));
        image.t = nearer->at.t + inward * vf_max(step, least);
    }
    double to_beat = range2(seen, g->centre) + lenience / 2;
    offset at = gap_place(g, image.t, fabs(image.h));
    if (!(range2(at, g->centre) <= to_beat) || at.t <= g->before.at.t || at.t >= g->after.at.t)
        at = gap_place(g, seen.t + inward * 0.5 * fabs(seen.h), 0);
    if (!(range2(at, g->centre) <= to_beat) || at.t <= g->before.at.t || at.t >= g->after.at.t)
        return halve(g);
    if (lenience == 0)
        at = lean(g, at, seen);
    sentinel_pair pair = lenience > 0 ? gap_station(g, at) : (sentinel_pair){.at = at};
    if (range2(pair.at, g->centre) > to_beat)
        pair = (sentinel_pair){.at = at};
    pair.crowding = crowding;
    return pair;
}

/* How far from the gap's centre the nearest of the last round's sites is, other than the edge's
 * own. */
static double range_of_fresh(const gap *g) {
    tree_entry room;
    const tree_entry *nearest =
        deepest_intruder(g, g->all->sites.count - 1, HUGE_VAL, false, &room);
    return nearest ? sqrt(distance2(nearest->at, frame_point(&g->frame, g->centre))) : HUGE_VAL;
}

/* In a stack of long edges, pairs pass from each to the next for as many rounds as there are edges.
 * Few discs are near a fresh site in any one round, so one search clears a whole run of them. */
static bool stays_clear(const gap *g, double radius2, double *clear_until) {
    if (!g->after.is_clear)
        return false;
    double end = g->centre + sqrt(radius2);
    if (end >= *clear_until)
        *clear_until = g->centre + 0.999 * range_of_fresh(g);
    return end < *clear_until;
}

/* The site that spoils the gap's disc, if any. Squaring brings abreast what is nearly so, which
 * earns the `lenience`. But a site that it does not move must be clear of the disc by as much. */
static const tree_entry *find_intruder(const gap *g, int first_tree, double radius2,
                                       bool is_squared, double *lenience, tree_entry *room) {
    const tree_entry *intruder = deepest_intruder(g, first_tree, radius2 - *lenience, false, room);
    if (intruder || !is_squared)
        return intruder;
    intruder = deepest_intruder(g, first_tree, radius2 + *lenience, true, room);
    if (intruder)
        *lenience *= -4;
    return intruder;
}

/* The squared radius of the gap's disc, and in `plain` the largest radius that rounded pairs may
 * have. A fixed pair is not rounded, and its own sites must not count as intruders. */
static double measure_gap(const gap *g, const limits *l, double *plain) {
    const sentinel_pair *a = &g->before, *b = &g->after;
    *plain =
        l->leverage * vf_min(a->is_fixed ? HUGE_VAL : a->at.h, b->is_fixed ? HUGE_VAL : b->at.h);
    double before2 = guard_radius2(&g->frame, l, a->at, g->centre),
           after2 = guard_radius2(&g->frame, l, b->at, g->centre);
    return a->is_fixed || b->is_fixed ? vf_min(before2, after2) : vf_max(before2, after2);
}

bool sentinels_refine(const sentinels *all, int32_t edge, int first_tree, pair_list *added) {
    gap g = {.all = all, .edge = edge, .frame = half_edge_frame(all->graph, 2 * edge)};
    limits l = edge_limits(all->graph, edge);
    sentinel_pair ends[2];
    const sentinel_pair *row = pairs_of(all, edge, &g.frame, ends);
    double clear_until = 0;
    /* The discs on the vertices need no test: no pair is ever put inside them. */
    for (int32_t i = 1; i < all->row[edge].count; i++) {
        g.before = row[i - 1];
        g.after = row[i];
        g.centre = vf_clamp(handover(g.before.at, g.after.at), 0, g.frame.length);
        double plain, radius2 = measure_gap(&g, &l, &plain);
        double largest = vf_min(all->graph->max_radius, plain);
        double lenience = radius2 > plain * plain ? ABREAST / 8.0 * l.noise * sqrt(radius2) : 0;
        bool is_wide = radius2 > largest * largest,
             is_squared =
                 is_wide && gap_is_in_reach(&g, sqrt(radius2)) && !gap_hides_narrowing(&g, row, i);
        tree_entry room;
        const tree_entry *intruder =
            stays_clear(&g, radius2 + lenience, &clear_until)
                ? NULL
                : find_intruder(&g, g.after.is_clear ? all->sites.count - 1 : first_tree, radius2,
                                is_squared, &lenience, &room);
        if (all->row[edge].more)
            all->row[edge].more[i].is_clear = !intruder && (g.after.is_clear || first_tree == 0);
        if (intruder ? lenience > 0 && gap_waits(&g, fabs(frame_offset(&g.frame, intruder->at).h))
                     : !is_wide || is_squared || gap_add_stations(&g, sqrt(radius2), added))
            continue;
        if (!VF_PUSH(all->run, *added, intruder ? pair_against(&g, intruder, lenience) : halve(&g)))
            return false;
    }
    return true;
}
