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

/* A shard is tried from its easiest site on, for as long as that pays. Each site that goes earns a
 * price, in work, and the shard can save up no more than this many, which it starts with. */
#define MOST_SAVED 8
/* Of a shard's share of the work that is left. Most stop well short of theirs. */
#define MOST_SHARES 1.4
/* The more work there is for each site, the greater the loss, in squared T, that a try takes on. */
#define WORK_PER_LOSS 120
#define WORK_PER_TRY 500 /* about; for the progress bar */
#define MOST_OF_BAR 0.8  /* of what is left of it, for one pass: another may follow */

/* How hard a pass tries each site. */
typedef struct zeal {
    int free_count, most_steps;
    double price; /* times the work that is left for each site */
} zeal;

#define ZEALS 3 /* a quick pass, a middling one, and the thorough ones */

/* A unit of work takes about a twentieth of a microsecond. */
typedef struct effort_level {
    zeal zeal[ZEALS]; /* most sites that can go at all do so with few others moving */
    bool sees_far;
    double least_gain;
    int most_passes;
    double least_yield; /* thorough passes stop after one that drops less than this share */
    /* Work for each edge of the source. A small layer gets a bonus, as nobody waits for it. */
    double work_per_edge, bonus_per_edge, most_bonus;
} effort_level;

static const effort_level normal_effort = {.zeal = {{3, 8, 3.5}, {7, 16, 14}, {12, 16, 40}},
                                           .least_gain = 0.2,
                                           .most_passes = 6,
                                           .least_yield = 0.01,
                                           .work_per_edge = 250,
                                           .bonus_per_edge = 9000,
                                           .most_bonus = 8e6};

static const effort_level best_effort = {.zeal = {{3, 10, 20}, {8, 40, 100}, {16, 40, 400}},
                                         .sees_far = true,
                                         .least_gain = 0.05,
                                         .most_passes = 12,
                                         .least_yield = 0.001,
                                         .work_per_edge = 1200,
                                         .bonus_per_edge = 50000,
                                         .most_bonus = 1.2e8};

typedef struct candidate {
    double difficulty;
    int32_t site;
} candidate;

typedef struct pass {
    vf_run *run;
    vf_thin_cells *cells;
    const effort_level *effort;
    int number;
    vf_hilbert_item *order;         /* the sites, shard by shard, and those that have gone */
    size_t shard_count, site_count; /* the second is of those that are left */
    double work_per_site;           /* that is left */
    double progress_from, progress_to;
    candidate *candidates;   /* room for each shard's, as in `order` */
    int64_t *work, *dropped; /* per shard: what it did */
} pass;

static size_t shard_start(const pass *p, size_t shard) {
    return (size_t)p->cells->count * shard / p->shard_count;
}

bool vf_find_neighbours(vf_run *run, const vf_sites *sites, vf_thin_cells *cells) {
    vf_diagram diagram;
    vf_metric metric = cells->scale.sphere ? VF_METRIC_SPHERE : VF_METRIC_PLANE;
    bool ok = vf_diagram_build(run, metric, sites->xy, sites->count, &diagram);
    for (int32_t cell = 0; ok && cell < diagram.count; cell++) {
        vf_neighbours *list = &cells->neighbours[diagram.site[cell]];
        if (diagram.first[cell + 1] - diagram.first[cell] > VF_MOST_BOUNDS)
            continue;
        for (int32_t side = diagram.first[cell]; side < diagram.first[cell + 1]; side++)
            if (diagram.ring[side] != VF_OPEN)
                list->at[list->count++] = diagram.site[diagram.ring[side]];
    }
    vf_diagram_free(&diagram);
    return ok;
}

/* By where the sites stood at first. One without a list is a hub, or repeats another. */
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
            site->is_astray |= p->cells->neighbours[p->order[i].index].count == 0;
            site->shard = site->is_astray ? VF_NO_SHARD : (int32_t)shard;
        }
    return p->order != NULL;
}

static int by_difficulty(const void *left, const void *right) {
    const candidate *a = left, *b = right;
    return a->difficulty != b->difficulty ? (a->difficulty > b->difficulty ? 1 : -1)
                                          : a->site - b->site;
}

static size_t list_candidates(const pass *p, size_t first, size_t end) {
    candidate *list = p->candidates + first;
    size_t count = 0;
    for (size_t i = first; i < end; i++) {
        int32_t site = (int32_t)p->order[i].index;
        list[count] = (candidate){vf_drop_difficulty(p->cells, site), site};
        count += isfinite(list[count].difficulty);
    }
    qsort(list, count, sizeof *list, by_difficulty);
    return count;
}

static bool may_go_on(const pass *p, size_t shard, const vf_dropper *d, double allowed,
                      double share_tried) {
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
    d->rules = (vf_relax_rules){LEAST_MARGIN, own.most_steps, p->work_per_site / WORK_PER_LOSS,
                                effort->least_gain};
    d->free_count = own.free_count;
    d->sees_far = effort->sees_far;
    d->random.state = (uint64_t)p->number << 32 | shard;
    size_t first = shard_start(p, shard), end = shard_start(p, shard + 1);
    size_t count = list_candidates(p, first, end);
    double allowed =
        MOST_SHARES * p->work_per_site * (double)p->site_count / (double)p->shard_count;
    double price = own.price * p->work_per_site, saved = MOST_SAVED * price;
    for (size_t i = 0;
         i < count && saved > 0 && may_go_on(p, shard, d, allowed, (double)i / (double)count);
         i++) {
        const candidate *next = &p->candidates[first + i];
        if (vf_drop_difficulty(p->cells, next->site) > 2 * next->difficulty)
            continue; /* its heir has gone, say */
        int64_t before = d->local.work;
        bool has_gone = vf_try_drop(d, next->site);
        saved += has_gone * price - (double)(d->local.work - before);
        saved = vf_min(saved, MOST_SAVED * price);
        p->cells->site[next->site].tries++;
        p->dropped[shard] += has_gone;
    }
    p->work[shard] = d->local.work;
    free(d);
}

static void keep_outcome(const vf_thin_cells *cells, vf_sites *sites) {
    vf_metric metric = cells->scale.sphere ? VF_METRIC_SPHERE : VF_METRIC_PLANE;
    size_t count = 0;
    for (size_t i = 0; i < sites->count; i++) {
        vf_thin_site *site = &cells->site[i];
        if (site->is_dropped)
            continue;
        if (site->has_moved)
            sites->xy[i] = vf_from_space(metric, site->at);
        vf_sites_move(sites, i, count++);
    }
    sites->count = count;
}

/* Takes what the pass has done from `work_left`. */
static bool run_pass(pass *p, const vf_sites *sites, double *work_left) {
    size_t count = p->site_count;
    p->shard_count = count / 2 < SMALLEST_SHARD ? 1 : 2 + count / 2 / LARGEST_SHARD * 2;
    p->work_per_site = *work_left / (double)count;
    p->candidates = VF_NEW(p->run, candidate, sites->count);
    p->work = VF_NEW(p->run, int64_t, p->shard_count);
    p->dropped = VF_NEW(p->run, int64_t, p->shard_count);
    p->order = NULL;
    bool ok = p->candidates && p->work && p->dropped && draw_shards(p, sites) &&
              vf_parallel(p->run, p->shard_count, thin_shard, p);
    for (size_t shard = 0; ok && shard < p->shard_count; shard++) {
        *work_left -= (double)p->work[shard];
        p->site_count -= (size_t)p->dropped[shard];
    }
    free(p->order);
    free(p->candidates);
    free(p->work);
    free(p->dropped);
    return ok;
}

bool vf_run_passes(vf_run *run, vf_effort effort, int64_t edge_count, vf_thin_cells *cells,
                   vf_sites *sites) {
    const effort_level *level = effort == VF_EFFORT_BEST ? &best_effort : &normal_effort;
    double edges = (double)edge_count;
    double budget =
        level->work_per_edge * edges + vf_min(level->bonus_per_edge * edges, level->most_bonus);
    double work_left = budget;
    pass p = {.run = run, .cells = cells, .effort = level, .site_count = sites->count};
    for (; p.number < level->most_passes && work_left > budget / 20; p.number++) {
        size_t before = p.site_count;
        double expected = vf_min(work_left, WORK_PER_TRY * (double)before);
        p.progress_from = vf_max(p.progress_to, 1 - work_left / budget);
        p.progress_to =
            p.progress_from + vf_min(expected / budget, MOST_OF_BAR * (1 - p.progress_from));
        if (!run_pass(&p, sites, &work_left))
            return false;
        if (p.number >= ZEALS - 1 &&
            (double)(before - p.site_count) <= level->least_yield * (double)before)
            break;
    }
    keep_outcome(cells, sites);
    return true;
}
