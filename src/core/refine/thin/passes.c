/* Each pass divides the sites into shards, in other places than the last. A site may move or go
 * only if all its neighbours are in its shard, so shards cannot disturb each other, and their order
 * does not matter. Effort is counted in work, never by the clock. */

#include "core/base/parallel.h"
#include "core/geom/hilbert.h"
#include "core/refine/thin/drop.h"

/* In sites. Those on a shard's rim must stay, and they would be too many of a smaller one's, ... */
#define SMALLEST_SHARD 400
/* ... while larger ones would leave threads idle. */
#define LARGEST_SHARD 4000
#define LEAST_MARGIN 0.005 /* in T: what the check needs, and some to spare */

#define WORK_PER_TRY 2000 /* about; for the progress bar */
#define MOST_OF_BAR 0.8   /* of what is left of it, for one pass: another may follow */

/* How hard a pass tries each site. */
typedef struct zeal {
    int free_count, most_steps;
} zeal;

#define ZEALS 3 /* a quick pass, a middling one, and the thorough ones */

/* A unit of work takes about a tenth of a microsecond. */
typedef struct effort_level {
    zeal zeal[ZEALS]; /* most sites that can go at all do so with few others moving */
    bool sees_far;
    double least_gain;
    int most_passes;
    int patience;       /* a shard stops after so many failures in a row */
    double least_yield; /* thorough passes stop after one that drops less than this share */
    /* Work for each edge of the source. A small layer gets a bonus, as nobody waits for it. */
    double work_per_edge, bonus_per_edge, most_bonus;
} effort_level;

static const effort_level normal_effort = {.zeal = {{3, 5}, {7, 12}, {12, 16}},
                                           .least_gain = 0.2,
                                           .most_passes = 5,
                                           .patience = 300,
                                           .least_yield = 0.01,
                                           .work_per_edge = 400,
                                           .bonus_per_edge = 6000,
                                           .most_bonus = 4e6};

static const effort_level best_effort = {.zeal = {{4, 10}, {12, 40}, {16, 40}},
                                         .sees_far = true,
                                         .least_gain = 0.05,
                                         .most_passes = 12,
                                         .patience = 1000,
                                         .least_yield = 0.002,
                                         .work_per_edge = 1000,
                                         .bonus_per_edge = 30000,
                                         .most_bonus = 6e7};

typedef struct candidate {
    int tries;
    double difficulty;
    int32_t site;
} candidate;

typedef struct pass {
    vf_run *run;
    vf_thin_cells *cells;
    const effort_level *effort;
    int number;
    vf_hilbert_item *order; /* the sites, shard by shard */
    size_t shard_count;
    double work_per_site; /* that this pass may do */
    double progress_from, progress_to;
    candidate *candidates; /* room for each shard's, as in `order` */
    int64_t *work;         /* per shard: what it did */
} pass;

static size_t shard_start(const pass *p, size_t shard) {
    return (size_t)p->cells->count * shard / p->shard_count;
}

static bool find_neighbours(vf_run *run, const vf_sites *sites, vf_thin_cells *cells) {
    vf_diagram diagram;
    vf_metric metric = cells->scale.sphere ? VF_METRIC_SPHERE : VF_METRIC_PLANE;
    vf_progress_part whole = vf_narrow_progress(run, 0, 0);
    bool ok = vf_diagram_build(run, metric, sites->xy, sites->count, &diagram);
    run->part = whole;
    for (int32_t i = 0; i < cells->count; i++)
        cells->site[i].shard = VF_NO_SHARD;
    for (int32_t cell = 0; ok && cell < diagram.count; cell++) {
        vf_thin_site *site = &cells->site[diagram.site[cell]];
        site->neighbours.count = 0;
        if (site->is_astray || diagram.first[cell + 1] - diagram.first[cell] > VF_MOST_BOUNDS)
            continue;
        site->shard = 0;
        for (int32_t side = diagram.first[cell]; side < diagram.first[cell + 1]; side++)
            if (diagram.ring[side] != VF_OPEN)
                site->neighbours.at[site->neighbours.count++] = diagram.site[diagram.ring[side]];
    }
    vf_diagram_free(&diagram);
    return ok;
}

static bool draw_shards(pass *p, const vf_sites *sites) {
    vf_random random = {(uint64_t)p->number};
    vf_box bounds = vf_box_of(sites->xy, sites->count);
    double size = vf_box_size(bounds);
    bounds.low.x -= size * vf_random_unit(&random);
    bounds.low.y -= size * vf_random_unit(&random);
    bounds.high = vf_add(bounds.low, (vf_vec2){2 * size, 2 * size});
    p->order = vf_hilbert_sort(p->run, sites->xy, sites->count, bounds);
    for (size_t shard = 0; p->order && shard < p->shard_count; shard++)
        for (size_t i = shard_start(p, shard); i < shard_start(p, shard + 1); i++) {
            vf_thin_site *site = &p->cells->site[p->order[i].index];
            site->shard = site->shard == VF_NO_SHARD ? VF_NO_SHARD : (int32_t)shard;
        }
    return p->order != NULL;
}

static int by_difficulty(const void *left, const void *right) {
    const candidate *a = left, *b = right;
    if (a->tries != b->tries)
        return a->tries - b->tries;
    return a->difficulty != b->difficulty ? (a->difficulty > b->difficulty ? 1 : -1)
                                          : a->site - b->site;
}

/* Those that have been tried least come first, and of those the easiest. */
static size_t list_candidates(const pass *p, size_t first, size_t end) {
    candidate *list = p->candidates + first;
    size_t count = 0;
    for (size_t i = first; i < end; i++) {
        int32_t site = (int32_t)p->order[i].index;
        if (vf_may_drop(p->cells, site))
            list[count++] =
                (candidate){p->cells->site[site].tries, vf_drop_difficulty(p->cells, site), site};
    }
    qsort(list, count, sizeof *list, by_difficulty);
    return count;
}

static bool may_go_on(const pass *p, size_t shard, const vf_dropper *d, double share_tried) {
    double allowed = p->work_per_site * (double)(shard_start(p, shard + 1) - shard_start(p, shard));
    double spent = (double)d->local.work / allowed;
    double done = ((double)shard + vf_clamp(share_tried, spent, 1)) / (double)p->shard_count;
    return spent < 1 &&
           vf_progress(p->run, p->progress_from + (p->progress_to - p->progress_from) * done);
}

static void thin_shard(void *context, size_t shard, int worker) {
    (void)worker;
    const pass *p = context;
    const effort_level *effort = p->effort;
    vf_dropper *d = VF_NEW(p->run, vf_dropper, 1);
    if (!d)
        return;
    zeal own = effort->zeal[p->number < ZEALS ? p->number : ZEALS - 1];
    d->cells = p->cells;
    d->rules = (vf_relax_rules){LEAST_MARGIN, own.most_steps, effort->least_gain};
    d->free_count = own.free_count;
    d->sees_far = effort->sees_far;
    d->random.state = (uint64_t)p->number << 32 | shard;
    size_t first = shard_start(p, shard), end = shard_start(p, shard + 1);
    for (size_t i = first; i < end && may_go_on(p, shard, d, 0); i++)
        vf_mend(d, (int32_t)p->order[i].index);
    size_t count = list_candidates(p, first, end);
    int failures = 0;
    for (size_t i = 0; i < count && failures < effort->patience &&
                       may_go_on(p, shard, d, (double)i / (double)count);
         i++) {
        int32_t site = p->candidates[first + i].site;
        if (!vf_may_drop(p->cells, site))
            continue;
        failures = vf_try_drop(d, site) ? 0 : failures + 1;
        p->cells->site[site].tries++;
    }
    p->work[shard] = d->local.work;
    free(d);
}

static void keep_outcome(vf_thin_cells *cells, vf_sites *sites) {
    vf_metric metric = cells->scale.sphere ? VF_METRIC_SPHERE : VF_METRIC_PLANE;
    size_t count = 0;
    for (size_t i = 0; i < sites->count; i++) {
        vf_thin_site *site = &cells->site[i];
        if (site->is_dropped)
            continue;
        if (site->has_moved)
            sites->xy[i] = vf_from_space(metric, site->at);
        site->has_moved = false;
        cells->site[count] = *site;
        vf_sites_move(sites, i, count++);
    }
    sites->count = count;
    cells->count = (int32_t)count;
}

/* Takes what the pass has done from `work_left`. */
static bool run_pass(pass *p, vf_sites *sites, double *work_left) {
    size_t count = sites->count;
    p->shard_count = count / 2 < SMALLEST_SHARD ? 1 : 2 + count / 2 / LARGEST_SHARD * 2;
    p->work_per_site = *work_left / (double)count;
    p->candidates = VF_NEW(p->run, candidate, count);
    p->work = VF_NEW(p->run, int64_t, p->shard_count);
    p->order = NULL;
    bool ok = p->candidates && p->work && find_neighbours(p->run, sites, p->cells) &&
              draw_shards(p, sites) && vf_parallel(p->run, p->shard_count, thin_shard, p);
    for (size_t shard = 0; ok && shard < p->shard_count; shard++)
        *work_left -= (double)p->work[shard];
    keep_outcome(p->cells, sites);
    free(p->order);
    free(p->candidates);
    free(p->work);
    return ok;
}

bool vf_run_passes(vf_run *run, vf_effort effort, int64_t edge_count, vf_thin_cells *cells,
                   vf_sites *sites) {
    const effort_level *level = effort == VF_EFFORT_BEST ? &best_effort : &normal_effort;
    double edges = (double)edge_count;
    double budget =
        level->work_per_edge * edges + vf_min(level->bonus_per_edge * edges, level->most_bonus);
    double work_left = budget;
    pass p = {.run = run, .cells = cells, .effort = level};
    for (; p.number < level->most_passes && work_left > budget / 20; p.number++) {
        size_t before = sites->count;
        double expected = vf_min(work_left, WORK_PER_TRY * (double)before);
        p.progress_from = vf_max(p.progress_to, 1 - work_left / budget);
        p.progress_to =
            p.progress_from + vf_min(expected / budget, MOST_OF_BAR * (1 - p.progress_from));
        if (!run_pass(&p, sites, &work_left))
            return false;
        if (p.number >= ZEALS - 1 &&
            (double)(before - sites->count) <= level->least_yield * (double)before)
            break;
    }
    return true;
}
