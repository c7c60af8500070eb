#include "core/solver/finish/finish.h"

#include "core/base/parallel.h"
#include "core/base/random.h"

#define TASK_SIZE 2048
/* A disc with more sites on its rim is a star's centre, and they are its own. */
#define MOST_LEAVES 48
#define MOST_ON_RIM 7
#define LARGEST_SHAKE 1e-5 /* of a pair's distance from its edge: more would not help */

#define CLEAR_OF_TIE 12 /* rounding errors: how far off a circle a site must be for GEOS */
#define MOST_REDRAWS 8

typedef struct quad {
    int32_t site[4];
} quad;

typedef VF_LIST(quad) quad_list;

typedef struct shaking {
    vf_run *run;
    const net *net;
    const cover *cover;
    const roster *roster;
    tree sites;
    _Atomic float *play; /* per site: how far it may move, in rounding errors */
    point *shaken;       /* per site */
    quad_list *tied;     /* per task */
} shaking;

static void limit_play(const shaking *job, int32_t site, double distance) {
    float wanted = (float)(distance / job->net->error);
    float current = atomic_load_explicit(&job->play[site], memory_order_relaxed);
    while (wanted < current && !atomic_compare_exchange_weak(&job->play[site], &current, wanted))
        continue;
}

/* The squared range within which a site counts as on a disc's rim. */
static double rim_reach2(double radius, double slack) {
    return square(radius + vf_min(slack, 10 * LARGEST_SHAKE * radius));
}

/* Moving a site by a turns its bisector with a site d away by a / d, which shows at the disc's
 * centre, and more at a tip. That goes for any site on the rim, not just the piece's own. */
static void limit_rim(const shaking *job, point centre, const piece *guards, int count,
                      double slack) {
    double radius = sqrt(distance2(centre, guards->site[LEFT]));
    double reach2 = rim_reach2(radius, slack);
    tree_walk walk;
    tree_walk_start(&walk, &job->sites);
    for (int leaves = 0; leaves < MOST_LEAVES && tree_next_in_disc(&walk, centre, reach2); leaves++)
        for (const tree_entry *e = job->sites.entry + walk.first; e < job->sites.entry + walk.end;
             e++) {
            double range = distance2(e->at, centre), across2 = HUGE_VAL;
            if (range >= reach2)
                continue;
            for (const piece *p = guards; p < guards + count; p++)
                across2 = vf_min(across2, vf_max(distance2(e->at, p->site[LEFT]),
                                                 distance2(e->at, p->site[RIGHT])));
            limit_play(job, e->item,
                       0.5 * (vf_max(sqrt(range) - radius, 0) + slack * sqrt(across2) / radius));
        }
}

static void measure_play(void *context, size_t task, int worker) {
    (void)worker;
    const shaking *job = context;
    const net *n = job->net;
    for (size_t e = task * TASK_SIZE; e < n->edge.count && e < (task + 1) * TASK_SIZE; e++) {
        frame f = net_frame(n, 2 * (int32_t)e);
        double slack =
                   n->boldness * VF_SHARE_OF_TIES * n->edge.at[e].slack * n->edge.at[e].bluntness,
               start = 0;
        size_t end = job->cover->first[e + 1];
        limit_rim(job, f.origin, &job->cover->piece[job->cover->first[e]], 1, slack);
        for (size_t i = job->cover->first[e]; i < end; i++) {
            const piece *p = &job->cover->piece[i];
            offset at = frame_offset(&f, p->site[LEFT]);
            double range =
                sqrt(square(vf_max(fabs(at.t - start), fabs(at.t - p->end))) + square(at.h));
            for (size_t k = 2 * i; k < 2 * i + 2; k++)
                limit_play(job, job->roster->of_piece[k],
                           fabs(at.h) * vf_min(slack / range, LARGEST_SHAKE));
            limit_rim(job, frame_point(&f, p->end), p, i + 1 < end ? 2 : 1, slack);
            start = p->end;
        }
    }
}

/* How far the site that matters most lies off the circle through the other three. */
static double off_circle(const shaking *job, quad q) {
    point d[3];
    for (int k = 0; k < 3; k++)
        d[k] = difference(job->shaken[q.site[k]], job->shaken[q.site[3]]);
    double lifted = 0, widest = 0;
    for (int k = 0; k < 3; k++) {
        point a = d[(k + 1) % 3], b = d[(k + 2) % 3];
        lifted += dot(d[k], d[k]) * (a.c[0] * b.c[1] - a.c[1] * b.c[0]);
        widest = vf_max(widest, dot(a, a) * dot(b, b) * distance2(a, b));
    }
    double sides = distance2(d[0], d[1]) * distance2(d[1], d[2]) * distance2(d[2], d[0]);
    return fabs(lifted) / sqrt(vf_max(widest, sides));
}

static bool is_tied(const shaking *job, quad q) {
    return off_circle(job, q) < CLEAR_OF_TIE * job->net->error;
}

static bool note_ties(const shaking *job, disc circle, double slack, quad_list *tied) {
    point centre = circle.centre;
    double reach2 = rim_reach2(sqrt(circle.radius2), slack);
    int32_t rim[MOST_ON_RIM];
    int count = 0;
    tree_walk walk;
    tree_walk_start(&walk, &job->sites);
    while (count < MOST_ON_RIM && tree_next_in_disc(&walk, centre, reach2))
        for (size_t i = walk.first; i < walk.end && count < MOST_ON_RIM; i++)
            if (distance2(job->sites.entry[i].at, centre) < reach2)
                rim[count++] = job->sites.entry[i].item;
    for (unsigned subset = 15; subset < 1U << count; subset++) {
        if (__builtin_popcount(subset) != 4)
            continue;
        quad q = {{0}};
        for (unsigned left = subset, k = 0; left; left &= left - 1)
            q.site[k++] = rim[__builtin_ctz(left)];
        if (is_tied(job, q) && !VF_PUSH(job->run, *tied, q))
            return false;
    }
    return true;
}

static void find_ties(void *context, size_t task, int worker) {
    (void)worker;
    const shaking *job = context;
    const net *n = job->net;
    const cover *c = job->cover;
    for (size_t e = task * TASK_SIZE; e < n->edge.count && e < (task + 1) * TASK_SIZE; e++) {
        frame f = net_frame(n, 2 * (int32_t)e);
        for (size_t i = cover_first_disc(n, c, e); i < cover_disc_end(n, c, e); i++)
            if (!note_ties(job, cover_disc(c, e, &f, i), n->edge.at[e].slack, &job->tied[task]))
                return;
    }
}

static void shake(const shaking *job, int32_t site, vf_random *random) {
    point shift;
    EACH_AXIS(k) shift.c[k] = 2 * vf_random_unit(random) - 1;
    double distance = job->play[site] * job->net->error / sqrt(DIMS);
    job->shaken[site] = on_surface(moved(job->roster->site.at[site].at, shift, distance));
}

/* The sites of a tie draw again, if they have room enough to break it. Returns how many did. */
static size_t redraw_tie(const shaking *job, quad q, vf_random *random) {
    size_t drawn = 0;
    for (int k = 0; k < 4; k++)
        if (job->play[q.site[k]] > 0.25 * CLEAR_OF_TIE) {
            shake(job, q.site[k], random);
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

bool break_ties(vf_run *run, const net *n, const cover *c, roster *r) {
    size_t tasks = n->edge.count / TASK_SIZE + 1;
    shaking job = {run,
                   n,
                   c,
                   r,
                   {0},
                   VF_NEW(run, _Atomic float, r->site.count),
                   VF_NEW(run, point, r->site.count),
                   VF_NEW(run, quad_list, tasks)};
    for (size_t i = 0; job.play && i < r->site.count; i++)
        atomic_init(&job.play[i], HUGE_VALF);
    bool ok = job.play && job.shaken && job.tied && roster_plant(run, r, &job.sites) &&
              tree_fit(run, &job.sites, NULL, NULL, true) &&
              vf_parallel(run, tasks, measure_play, &job);
    vf_random random = {3};
    for (size_t i = 0; ok && i < r->site.count; i++)
        shake(&job, (int32_t)i, &random);
    /* The programs that mind ties are planar. */
    ok = ok && (DIMS == 3 || redraw(&job, tasks, &random));
    for (size_t i = 0; ok && i < r->site.count; i++)
        r->site.at[i].at = job.shaken[i];
    for (size_t i = 0; job.tied && i < tasks; i++)
        free(job.tied[i].at);
    tree_free(&job.sites);
    free((void *)job.play);
    free(job.shaken);
    free(job.tied);
    return ok;
}
