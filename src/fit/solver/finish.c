#include "fit/solver/finish.h"

#include "base/parallel.h"
#include "base/random.h"
#include "fit/solver/corner.h"

#define TASK_SIZE 2048
#define MOST_LEAVES                                                                                \
    48 /* a disc with more sites on its rim is a star's centre, and they its own                   \
        */
#define LARGEST_SHAKE 1e-5 /* of a pair's distance from its edge: more would not help */
#define SHARP 0.05
#define TIP_SHARE 0.6

typedef struct shaking {
    const net *net;
    const cover *cover;
    const roster *roster;
    tree sites;
    _Atomic float *play; /* per site: how far it may move, in rounding errors */
} shaking;

static void limit_play(const shaking *job, int32_t site, double distance) {
    float wanted = (float)(distance / job->net->error);
    float current = atomic_load_explicit(&job->play[site], memory_order_relaxed);
    while (wanted < current && !atomic_compare_exchange_weak(&job->play[site], &current, wanted))
        continue;
}

/* Moving a site by a turns its bisector with a site d away by a / d, which shows at the disc's
 * centre, and more at a tip. That goes for any site on the rim, not just the piece's own. */
static void limit_rim(const shaking *job, point centre, const piece *guards, int count,
                      double slack) {
    double radius = sqrt(distance2(centre, guards->site[LEFT]));
    double reach2 = square(radius + vf_min(slack, 10 * LARGEST_SHAKE * radius));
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
        double slack = n->boldness * SHARE_OF_TIES * n->edge.at[e].slack * n->edge.at[e].bluntness,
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

bool break_ties(vf_run *run, const net *n, const cover *c, roster *r) {
    shaking job = {n, c, r, {0}, VF_NEW(run, _Atomic float, r->site.count)};
    for (size_t i = 0; job.play && i < r->site.count; i++)
        atomic_init(&job.play[i], HUGE_VALF);
    bool ok = job.play && roster_plant(run, r, &job.sites) &&
              tree_fit(run, &job.sites, NULL, NULL, true) &&
              vf_parallel(run, n->edge.count / TASK_SIZE + 1, measure_play, &job);
    vf_random random = {3};
    for (size_t i = 0; ok && i < r->site.count; i++) {
        point shift;
        EACH_AXIS(k) shift.c[k] = 2 * vf_random_unit(&random) - 1;
        r->site.at[i].at =
            on_surface(moved(r->site.at[i].at, shift, job.play[i] * n->error / sqrt(DIMS)));
    }
    tree_free(&job.sites);
    free((void *)job.play);
    return ok;
}

/* The site on one side of a half-edge, at its start. */
static point *site_at(const cover *c, roster *r, int32_t half_edge, int side) {
    size_t p = half_edge & 1 ? c->first[(half_edge >> 1) + 1] - 1 : c->first[half_edge >> 1];
    return &r->site.at[r->of_piece[2 * p + (size_t)(side ^ (half_edge & 1))]].at;
}

void pull_in_tips(const net *n, const cover *c, roster *r) {
    for (int32_t h = 0; h < 2 * (int32_t)n->edge.count; h++) {
        int32_t other = net_turn(n, h);
        if (n->edge.at[h >> 1].bluntness > SHARP || net_sector(n, h) > 2 * SHARP)
            continue;
        point vertex = n->vertex.at[net_origin(n, h)];
        point *inner[2] = {site_at(c, r, h, RIGHT), site_at(c, r, other, LEFT)};
        const point *outer[2] = {site_at(c, r, h, LEFT), site_at(c, r, other, RIGHT)};
        double allowed = TIP_SHARE * n->edge.at[h >> 1].slack;
        /* A step away from the vertex moves the site's walls inward, by the rounding's own scale.
         */
        for (int steps = 0; steps < 8; steps++) {
            border walls[2] = {border_at(vertex, *inner[0], *outer[0]),
                               border_at(vertex, *inner[1], *outer[1])};
            if (tip_overshoot(walls[0], walls[1]) <= allowed)
                break;
            point *site = inner[walls[1].beyond > walls[0].beyond],
                  away = difference(*site, vertex);
            *site = moved(*site, away, 0.5 * n->error / sqrt(dot(away, away)));
        }
    }
}

static bool has_neighbour(const tree *sites, const tree_entry *site, double distance) {
    tree_walk walk;
    tree_walk_start(&walk, sites);
    while (tree_next_in_disc(&walk, site->at, distance * distance))
        for (const tree_entry *other = sites->entry + walk.first; other < sites->entry + walk.end;
             other++)
            if (other != site && distance2(other->at, site->at) < distance * distance)
                return true;
    return false;
}

bool count_crowded(vf_run *run, const roster *r, double distance, size_t *count) {
    tree sites = {0};
    bool ok = roster_plant(run, r, &sites) && tree_fit(run, &sites, NULL, NULL, true);
    for (size_t i = 0; ok && i < sites.count; i++) {
        *count += has_neighbour(&sites, &sites.entry[i], distance);
        ok = i % 65536 != 0 || vf_poll(run);
    }
    tree_free(&sites);
    return ok;
}
