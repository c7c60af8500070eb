/* Matching: finding the edges that the given sites guard already, and their pieces. The pair that
 * is nearest in the middle of an edge holds until another site takes over; what is left on either
 * side is matched in the same way. */
#include "core/base/parallel.h"
#include "core/model/tolerance.h"
#include "core/solver/given/refit.h"

/* Deeper pieces would be about as short as an edge's rounding, so the edge is wanted. */
#define MOST_HALVINGS 48
/* Each passes one intruder. Giving up only makes the edge wanted. */
#define MOST_RETREATS 64
#define MOST_LEAVES 256  /* a disc with more sites on its rim is a star's centre */
#define NEAR_MIDDLE 0.47 /* in the very middle, the pairs of a symmetrical edge tie */
/* In rounding errors: about twice the default T, which is never capped. */
#define FINE_SLACK 1e6
/* The bluntness above which a tip strays less than twice as far as its banks, and is not tested. */
#define SHARP 0.6
/* Of a strict spacing: less than the search ever yields to. */
#define CROWDED_PAIR 0.125

typedef VF_LIST(standing_piece) found_list;

typedef struct matching {
    refit *refit;
    found_list *found; /* per task */
} matching;

typedef struct matcher {
    vf_run *run;
    const standing *standing;
    frame frame;
    double allowed; /* how far a ridge may stray */
    double widest2; /* of any disc */
    const refit *refit;
    found_list *found;
} matcher;

static bool is_optional(const refit *r, int32_t edge) {
    return r->given->is_optional && r->given->is_optional[r->graph->edge.at[edge].source];
}

/* A cautious attempt accepts little more than rounding, of the edges that it answers for. */
static double allowed_stray(const refit *r, int32_t edge) {
    const solver_graph *graph = r->graph;
    double spare = VF_SHARE_OF_GIVEN - VF_SHARE_OF_ROUNDING;
    double use = is_optional(r, edge) ? 1 : graph->slack_use;
    return (VF_SHARE_OF_ROUNDING + use * spare) * graph->edge.at[edge].slack + graph->leeway;
}

/* Fill relies on every ridge being within half the largest distance of its sites. */
static double widest_disc(const vf_problem *problem) {
    double farthest = problem->settings->max_distance, largest = problem->whole.largest_radius;
    return vf_min(farthest > 0 ? 0.5 * farthest : HUGE_VAL,
                  largest > 0 ? VF_MATCHED_RADIUS * largest : HUGE_VAL);
}

/* A wide slack is more than small things can spare. A fine one is needed whole, for rounding. */
static double capped(const matcher *m, double most) {
    return vf_min(m->allowed, vf_max(most, FINE_SLACK * m->standing->whole->error));
}

/* The nearest site on either side of position s, if they are about equally near. */
static bool find_pair(const matcher *m, double s, int32_t pair[2]) {
    const tree *sites = &m->standing->sites[GIVEN_SITES];
    point centre = frame_point(&m->frame, s);
    double nearest2[2] = {HUGE_VAL, HUGE_VAL}, reach2 = HUGE_VAL;
    tree_walk walk;
    tree_walk_start(&walk, sites);
    while (tree_next_in_disc(&walk, centre, reach2))
        for (const tree_entry *e = sites->entry + walk.first; e < sites->entry + walk.end; e++) {
            double range = distance2(e->at, centre);
            if (range >= reach2)
                continue;
            int side = frame_offset(&m->frame, e->at).h < 0;
            if (range < nearest2[side]) {
                nearest2[side] = range;
                pair[side] = e->item;
                reach2 = vf_min(reach2, square(sqrt(range) + 2 * m->allowed));
            }
        }
    return nearest2[LEFT] <= reach2 && nearest2[RIGHT] <= reach2 && reach2 < HUGE_VAL;
}

/* What the disc on one position holds. */
typedef struct disc_test {
    bool holds;
    double radius2;             /* to the nearest site */
    const tree_entry *intruder; /* the nearest other site that reaches too far across the edge */
} disc_test;

static disc_test test_disc(const matcher *m, double s, const point pair[2]) {
    const tree *sites = &m->standing->sites[GIVEN_SITES];
    point centre = frame_point(&m->frame, s);
    double left2 = distance2(centre, pair[LEFT]), right2 = distance2(centre, pair[RIGHT]);
    double rim2 = vf_max(left2, right2), intruder2 = HUGE_VAL;
    /* Sites much nearer together than the slack would pass for twins wherever they stood. The
     * eighth is the allowance's. */
    double allowed = capped(m, 0.125 * sqrt(distance2(pair[LEFT], pair[RIGHT])));
    disc_test test = {fabs(bisector_at(centre, pair[LEFT], pair[RIGHT]).beyond) <= allowed &&
                          rim2 <= m->widest2,
                      vf_min(left2, right2), NULL};
    tree_walk walk;
    tree_walk_start(&walk, sites);
    for (int leaves = 0;
         leaves < MOST_LEAVES && tree_next_in_disc(&walk, centre, vf_min(rim2, intruder2));
         leaves++)
        for (const tree_entry *e = sites->entry + walk.first; e < sites->entry + walk.end; e++) {
            double range = distance2(e->at, centre);
            if (range >= vf_min(rim2, intruder2) || same_point(e->at, pair[LEFT]) ||
                same_point(e->at, pair[RIGHT]))
                continue;
            test.radius2 = vf_min(test.radius2, range);
            point twin = pair[distance2(e->at, pair[RIGHT]) > distance2(e->at, pair[LEFT])];
            if (bisector_at(centre, e->at, twin).beyond > allowed) {
                intruder2 = range;
                test.intruder = e;
                test.holds = false;
            }
        }
    return test;
}

/* Draws *end back towards `middle` until the pair holds there; false if it never does. */
static bool find_end(const matcher *m, const point pair[2], double middle, double *end,
                     double *radius2) {
    for (int i = 0; i < MOST_RETREATS; i++) {
        disc_test test = test_disc(m, *end, pair);
        if (test.holds) {
            /* Less the rounding, so that a new site may stand on its rim. */
            *radius2 = test.radius2 - 4 * m->standing->whole->error * sqrt(test.radius2);
            return true;
        }
        if (!test.intruder)
            return false;
        offset other = frame_offset(&m->frame, test.intruder->at);
        double s = handover(frame_offset(&m->frame, pair[other.h < 0]), other);
        if (!((s - middle) * (*end - s) > 0))
            return false;
        *end = s;
    }
    return false;
}

/* Hardening would take one of such a pair away, and leave its piece unguarded. */
static bool is_crowded(const refit *r, const int32_t site[2], const point pair[2]) {
    return r->graph->spacing_is_strict &&
           (is_offered(r, site[LEFT]) || is_offered(r, site[RIGHT])) &&
           distance2(pair[LEFT], pair[RIGHT]) < square(CROWDED_PAIR * r->graph->spacing);
}

/* Appends the pieces between two positions. */
static bool match_between(const matcher *m, double from, double to, int depth) {
    double middle = from + NEAR_MIDDLE * (to - from), start = from;
    standing_piece made = {.end = to};
    if (depth == MOST_HALVINGS || !find_pair(m, middle, made.site))
        return false;
    const standing_site *site = m->standing->site.at;
    point pair[2] = {site[made.site[LEFT]].at, site[made.site[RIGHT]].at};
    return !is_crowded(m->refit, made.site, pair) &&
           find_end(m, pair, middle, &start, &made.radius2[0]) &&
           find_end(m, pair, middle, &made.end, &made.radius2[1]) &&
           (start == from || match_between(m, from, start, depth + 1)) &&
           VF_PUSH(m->run, *m->found, made) &&
           (made.end == to || match_between(m, made.end, to, depth + 1));
}

static void match_edges(void *context, size_t task, int worker) {
    (void)worker;
    const matching *job = context;
    refit *r = job->refit;
    matcher m = {.run = r->run,
                 .standing = &r->standing,
                 .widest2 = square(widest_disc(r->graph->problem)),
                 .refit = r,
                 .found = &job->found[task]};
    EACH_OF_TASK(e, task, r->graph->edge.count) {
        size_t first = m.found->count;
        m.frame = half_edge_frame(r->graph, 2 * (int32_t)e);
        m.allowed = allowed_stray(r, (int32_t)e);
        /* Any ridge that merely crosses an edge is within half its length of it. */
        m.allowed = capped(&m, 0.25 * m.frame.length);
        const solver_edge *edge = &r->graph->edge.at[e];
        if (edge_loses_twins(r->graph, edge) && !is_optional(r, (int32_t)e))
            m.allowed = capped(&m, edge_spare_slack(r->graph, edge));
        if (match_between(&m, 0, m.frame.length, 0))
            r->state[e] = EDGE_MATCHED;
        else
            m.found->count = first;
        if (r->state[e] == EDGE_WANTED && is_optional(r, (int32_t)e))
            r->state[e] = EDGE_EXEMPT;
        r->standing.of_edge[e].count = m.found->count - first;
    }
}

static bool gather(refit *r, const found_list *found, size_t tasks) {
    standing *st = &r->standing;
    size_t total = 0;
    for (size_t i = 0; i < tasks; i++)
        total += found[i].count;
    if (!VF_RESERVE(r->run, st->piece, total + 1))
        return false;
    for (const found_list *list = found; list < found + tasks; list++)
        for (size_t i = 0; i < list->count; i++) {
            st->piece.at[st->piece.count++] = list->at[i];
            st->site.at[list->at[i].site[LEFT]].uses++;
            st->site.at[list->at[i].site[RIGHT]].uses++;
        }
    for (size_t e = 0, first = 0; e < r->graph->edge.count; first += st->of_edge[e++].count) {
        st->of_edge[e].first = first;
        if (r->state[e] == EDGE_WANTED && !VF_PUSH(r->run, r->wanted, (int32_t)e))
            return false;
    }
    return true;
}

/* The ridge at a half-edge's start, as the cell on one side has it. One that is yet to be made may
 * stray as far as the search lets it. */
static bisector bank_at(const refit *r, int32_t half_edge, int side) {
    const standing *st = &r->standing;
    piece_range range = st->of_edge[half_edge >> 1];
    if (range.count == 0)
        return (bisector){
            scaled(half_edge_frame(r->graph, half_edge).normal, side == LEFT ? -1 : 1),
            0.5 * edge_limits(r->graph, half_edge >> 1).stray};
    const int32_t *pair = st->piece.at[range.first + (half_edge & 1 ? range.count - 1 : 0)].site;
    int own = side ^ (half_edge & 1);
    return bisector_at(r->graph->vertex.at[half_edge_origin(r->graph, half_edge)],
                       st->site.at[pair[own]].at, st->site.at[pair[!own]].at);
}

/* Two banks that both keep to their edges can still meet far beyond a sharp corner. */
static bool want_long_tips(refit *r) {
    const solver_graph *graph = r->graph;
    for (int32_t h = 0; h < 2 * (int32_t)graph->edge.count; h++) {
        if (graph->edge.at[h >> 1].bluntness > SHARP || is_optional(r, h >> 1))
            continue;
        int32_t other = half_edge_turn(graph, h);
        uint8_t first = r->state[h >> 1], second = r->state[other >> 1];
        if (first == EDGE_EXEMPT || second == EDGE_EXEMPT ||
            (first == EDGE_WANTED && second == EDGE_WANTED) ||
            half_edge_sector(graph, h) > VF_PI / 2)
            continue;
        if (tip_overshoot(bank_at(r, h, RIGHT), bank_at(r, other, LEFT)) >
                allowed_stray(r, h >> 1) &&
            !(refit_want(r, h >> 1) && refit_want(r, other >> 1)))
            return false;
    }
    return true;
}

bool match_given(refit *r) {
    size_t tasks = task_count(r->graph->edge.count);
    matching job = {r, VF_NEW(r->run, found_list, tasks)};
    bool ok = job.found && vf_parallel(r->run, tasks, match_edges, &job) &&
              gather(r, job.found, tasks) && want_long_tips(r);
    for (size_t i = 0; job.found && i < tasks; i++)
        free(job.found[i].at);
    free(job.found);
    return ok;
}
