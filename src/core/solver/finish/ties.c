/* Breaks ties: works out how far each site may move, and moves it at random within that. */
#include "core/solver/finish/finish.h"

#include "core/base/parallel.h"
#include "core/base/random.h"
#include "core/geom/tie.h"

/* A disc with more sites on its rim is a star's centre, and they are its own. */
#define MOST_LEAVES 48
/* Sites searched for ties. Every four of them are tested, which is 35 tests. */
#define MOST_ON_RIM 7
#define LARGEST_SHAKE 1e-5 /* of a pair's distance from its edge: more would not help */

/* A draw rarely leaves a tie, so one that outlasts these has no room to be broken. */
#define MOST_REDRAWS 8

typedef struct quad {
    int32_t entry[4]; /* in the tree */
} quad;

typedef VF_LIST(quad) quad_list;

typedef struct shaking {
    vf_run *run;
    const solver_graph *graph;
    const cover *cover;
    site_set *set;
    tree sites;               /* where they stood before they were shaken */
    _Atomic float *max_shift; /* per site: how far it may move, in rounding errors */
    bool *may_tie;            /* per end of a piece: there are four sites on its disc's rim */
    quad_list *tied;          /* per task */
} shaking;

/* The sites within a little more than a disc. The next edge mostly starts where the last one ends,
 * so one search serves both. */
typedef struct rim {
    point centre;
    double reach; /* 0 if the search was cut short */
    size_t count;
    const tree_entry *site[MOST_LEAVES * LARGEST_LEAF];
} rim;

static void limit_shift(const shaking *job, int32_t site, double distance) {
    float wanted = (float)(distance / job->graph->error);
    float current = atomic_load_explicit(&job->max_shift[site], memory_order_relaxed);
    while (wanted < current &&
           !atomic_compare_exchange_weak(&job->max_shift[site], &current, wanted))
        continue;
}

/* The squared range within which a site counts as on a disc's rim. One that stands ten of the
 * largest shakes farther out cannot come onto it. */
static double rim_reach2(double radius, double width) {
    return square(radius + vf_min(width, 10 * LARGEST_SHAKE * radius));
}

static void find_rim(const shaking *job, point centre, double reach2, rim *found) {
    double reach = sqrt(reach2);
    if (sqrt(distance2(centre, found->centre)) + reach < found->reach)
        return;
    found->centre = centre;
    found->reach = reach + vf_min(job->graph->problem->settings->tolerance, LARGEST_SHAKE * reach);
    found->count = 0;
    double wider2 = vf_max(square(found->reach), reach2);
    tree_walk walk;
    tree_walk_start(&walk, &job->sites);
    int leaves = 0;
    for (; leaves < MOST_LEAVES && tree_next_in_disc(&walk, centre, wider2); leaves++)
        for (size_t i = walk.first; i < walk.end; i++) {
            found->site[found->count] = &job->sites.entry[i];
            found->count += distance2(job->sites.entry[i].at, centre) < wider2;
        }
    if (leaves == MOST_LEAVES)
        found->reach = 0;
}

/* The squared distance between the sites whose bisector a site on a piece's rim may turn. Where one
 * of the pair is to be dropped, the other takes over its ridges, with only that much to spare. */
static double lever2(const shaking *job, const piece *p, point site) {
    return job->graph->drops_outside
               ? distance2(p->site[LEFT], p->site[RIGHT])
               : vf_max(distance2(site, p->site[LEFT]), distance2(site, p->site[RIGHT]));
}

/* Moving a site by a turns its bisector with a site d away by a / d, which shows at the disc's
 * centre, and more at a tip. That goes for any site on the rim, not just the piece's own.
 * Returns whether those are enough for a tie. */
static bool limit_rim(const shaking *job, point centre, const piece *guards, int count,
                      double slack, rim *near) {
    /* Squaring leaves the two pairs a little unequal, and neither may be overtaken. */
    double radius = sqrt(vf_max(distance2(centre, guards[0].site[LEFT]),
                                distance2(centre, guards[count - 1].site[LEFT])));
    double tolerance = job->graph->problem->settings->tolerance;
    /* A site of another edge may have far more room to move than this one has slack. */
    double reach2 = rim_reach2(radius, VF_SHARE_OF_TIES * tolerance);
    find_rim(job, centre, rim_reach2(radius, tolerance), near);
    for (size_t i = 0; i < near->count; i++) {
        const tree_entry *e = near->site[i];
        double range = distance2(e->at, centre), across2 = HUGE_VAL;
        if (range >= reach2)
            continue;
        for (const piece *p = guards; p < guards + count; p++)
            across2 = vf_min(across2, lever2(job, p, e->at));
        limit_shift(job, e->item,
                    0.5 * (vf_max(sqrt(range) - radius, 0) + slack * sqrt(across2) / radius));
    }
    return near->count >= 4 || near->reach == 0;
}

/* Measuring and looking for ties each fill half of the bar. */
static void report_task(const shaking *job, size_t task, int half) {
    (void)vf_progress(job->run,
                      (half + (double)(task * TASK_SIZE) / (double)job->graph->edge.count) / 2);
}

static void measure_shifts(void *context, size_t task, int worker) {
    (void)worker;
    const shaking *job = context;
    const solver_graph *graph = job->graph;
    rim near = {0};
    EACH_OF_TASK(e, task, graph->edge.count) {
        frame f = half_edge_frame(graph, 2 * (int32_t)e);
        double slack = vf_max(graph->slack_use, VF_LEAST_TIE_USE) * VF_SHARE_OF_TIES *
                       edge_spare_slack(graph, &graph->edge.at[e]) * graph->edge.at[e].bluntness,
               start = 0;
        size_t first = job->cover->first[e], end = job->cover->first[e + 1];
        job->may_tie[e + first] =
            limit_rim(job, f.origin, &job->cover->piece[first], 1, slack, &near);
        for (size_t i = first; i < end; i++) {
            const piece *p = &job->cover->piece[i];
            offset at = frame_offset(&f, p->site[LEFT]);
            double range =
                sqrt(square(vf_max(fabs(at.t - start), fabs(at.t - p->end))) + square(at.h));
            for (size_t k = 2 * i; k < 2 * i + 2; k++)
                limit_shift(job, job->set->of_piece[k],
                            fabs(at.h) * vf_min(slack / range, LARGEST_SHAKE));
            job->may_tie[e + i + 1] =
                limit_rim(job, frame_point(&f, p->end), p, i + 1 < end ? 2 : 1, slack, &near);
            start = p->end;
        }
    }
    report_task(job, task, 0);
}

/* A new site may also be on the rim of a disc that stands beside the graph. */
static bool limit_by_standing(const shaking *job) {
    const standing *st = job->graph->standing;
    rim near = {0};
    double share = vf_max(job->graph->slack_use, VF_LEAST_TIE_USE) * VF_SHARE_OF_TIES;
    for (int32_t e = 0; st && e < (int32_t)st->whole->edge.count; e++) {
        const solver_edge *edge = &st->whole->edge.at[e];
        double slack = share * edge_spare_slack(st->whole, edge) * edge->bluntness;
        for (size_t i = 0; i < st->of_edge[e].count; i++) {
            const int32_t *pair = st->piece.at[st->of_edge[e].first + i].site;
            piece guards = {.site = {st->site.at[pair[LEFT]].at, st->site.at[pair[RIGHT]].at}};
            limit_rim(job, standing_disc(st, e, i).centre, &guards, 1, slack, &near);
            limit_rim(job, standing_disc(st, e, i + 1).centre, &guards, 1, slack, &near);
        }
        if (!vf_poll_at(job->run, (size_t)e))
            return false;
    }
    return true;
}

/* Called on the plane only. */
static bool is_tied(const shaking *job, quad q) {
    vf_vec2 site[4];
    for (int k = 0; k < 4; k++)
        site[k] = point_to_layer(job->set->site.at[job->sites.entry[q.entry[k]].item].at);
    return fabs(vf_tie_of(site).margin) < VF_TIE_CLEARANCE * job->graph->error;
}

static bool note_ties(const shaking *job, disc circle, double slack, quad_list *tied) {
    point centre = circle.centre;
    double reach2 = rim_reach2(sqrt(circle.radius2), slack);
    int32_t on_rim[MOST_ON_RIM];
    int count = 0;
    tree_walk walk;
    tree_walk_start(&walk, &job->sites);
    while (count < MOST_ON_RIM && tree_next_in_disc(&walk, centre, reach2))
        for (size_t i = walk.first; i < walk.end && count < MOST_ON_RIM; i++)
            if (distance2(job->sites.entry[i].at, centre) < reach2)
                on_rim[count++] = (int32_t)i;
    for (unsigned subset = 15; subset < 1U << count; subset++) {
        if (__builtin_popcount(subset) != 4)
            continue;
        quad q = {{0}};
        for (unsigned left = subset, k = 0; left; left &= left - 1)
            q.entry[k++] = on_rim[__builtin_ctz(left)];
        if (is_tied(job, q) && !VF_PUSH(job->run, *tied, q))
            return false;
    }
    return true;
}

static void find_ties(void *context, size_t task, int worker) {
    (void)worker;
    const shaking *job = context;
    const solver_graph *graph = job->graph;
    const cover *c = job->cover;
    EACH_OF_TASK(e, task, graph->edge.count) {
        frame f = half_edge_frame(graph, 2 * (int32_t)e);
        for (size_t i = cover_first_disc(graph, c, e); i < cover_disc_end(graph, c, e); i++)
            if (job->may_tie[e + i] &&
                !note_ties(job, cover_disc(c, e, &f, i), graph->edge.at[e].slack, &job->tied[task]))
                return;
    }
    report_task(job, task, 1);
}

static void shake(const shaking *job, tree_entry site, vf_random *random) {
    point shift;
    EACH_AXIS(k) shift.c[k] = 2 * vf_random_unit(random) - 1;
    double distance = job->max_shift[site.item] * job->graph->error / sqrt(DIMS);
    point to = on_surface(moved(site.at, shift, distance));
    /* Rounding may have made a whole step of a small part of one. */
    job->set->site.at[site.item].at =
        distance2(site.at, to) <= DIMS * square(distance) ? to : site.at;
}

/* The sites of a tie draw again, if they have room enough to break it. Returns how many did. */
static size_t redraw_tie(const shaking *job, quad q, vf_random *random) {
    size_t drawn = 0;
    for (int k = 0; k < 4; k++)
        if (job->max_shift[job->sites.entry[q.entry[k]].item] > 0.25 * VF_TIE_CLEARANCE) {
            shake(job, job->sites.entry[q.entry[k]], random);
            drawn++;
        }
    return drawn;
}

/* Among many circles, chance leaves a few as good as exact. */
static bool redraw(const shaking *job, size_t tasks, vf_random *random) {
    if (!vf_parallel(job->run, tasks, find_ties, (void *)job))
        return false;
    for (size_t round = 0, drawn = 1; drawn > 0 && round < MOST_REDRAWS; round++) {
        drawn = 0;
        for (const quad_list *list = job->tied; list < job->tied + tasks; list++)
            for (size_t i = 0; i < list->count; i++)
                if (is_tied(job, list->at[i]))
                    drawn += redraw_tie(job, list->at[i], random);
    }
    return true;
}

bool break_ties(vf_run *run, const solver_graph *graph, const cover *c, site_set *set) {
    size_t tasks = task_count(graph->edge.count);
    shaking job = {run,
                   graph,
                   c,
                   set,
                   {0},
                   VF_NEW(run, _Atomic float, set->site.count),
                   VF_NEW(run, bool, graph->edge.count + c->first[graph->edge.count]),
                   VF_NEW(run, quad_list, tasks)};
    for (size_t i = 0; job.max_shift && i < set->site.count; i++)
        atomic_init(&job.max_shift[i], site_is_given(graph, set, i) ? 0 : HUGE_VALF);
    bool ok = job.max_shift && job.may_tie && job.tied && site_set_tree(run, set, &job.sites) &&
              tree_fit(run, &job.sites, NULL, NULL, true) &&
              vf_parallel(run, tasks, measure_shifts, &job) && limit_by_standing(&job);
    vf_random random = {3};
    for (size_t i = 0; ok && i < set->site.count; i++)
        shake(&job, (tree_entry){set->site.at[i].at, (int32_t)i}, &random);
    /* The programs that mind ties are planar. */
    ok = ok && (DIMS == 3 || redraw(&job, tasks, &random));
    for (size_t i = 0; job.tied && i < tasks; i++)
        free(job.tied[i].at);
    tree_free(&job.sites);
    free((void *)job.max_shift);
    free(job.may_tie);
    free(job.tied);
    return ok;
}
