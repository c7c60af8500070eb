#include "core/refine/thin/drop.h"

/* In T: a free site minds the walls this far beyond its cell, and no part that is farther: that may
 * be guarded by a site that the local fit lacks, and would only mislead. */
#define FORESIGHT 0.2
/* The share of the way that the heir comes; at later tries, on average. Halfway would serve both
 * places alike, but it has walls of its own to guard. */
#define PULL 0.4
/* Each that fails teaches the local fit more walls, and costs a whole relaxing. */
#define MOST_CHECKS 3
/* On the sphere: the cosine of the angle to the farthest free site, which leaves it room to move on
 * the chart. */
#define LEAST_HEIGHT 0.5

/* Whether the site is not pinned, and it and all its neighbours are in the shard. */
static bool may_move(const vf_thin_cells *cells, int32_t site, int32_t shard) {
    const vf_neighbours *list = &cells->neighbours[site];
    if (cells->site[site].shard != shard || shard == VF_NO_SHARD || cells->site[site].is_pinned)
        return false;
    bool is_amid = true;
    for (int i = 0; i < list->count; i++)
        is_amid &= cells->site[list->at[i]].shard == shard;
    return is_amid;
}

static double squared_gap(const vf_thin_cells *cells, int32_t one, int32_t other) {
    vf_vec3 gap = vf_sub3(cells->site[one].at, cells->site[other].at);
    return vf_dot3(gap, gap);
}

/* The nearest neighbour in the same face, or -1. With one, the face keeps a site. */
static int32_t heir_of(const vf_thin_cells *cells, int32_t site) {
    const vf_neighbours *list = &cells->neighbours[site];
    int32_t heir = -1;
    double least = INFINITY;
    for (const int32_t *n = list->at; n < list->at + list->count; n++) {
        double gap = squared_gap(cells, site, *n);
        bool is_nearer = (cells->site[*n].face == cells->site[site].face) & (gap < least);
        heir = is_nearer ? *n : heir;
        least = is_nearer ? gap : least;
    }
    return heir;
}

/* A site is easily replaced if its heir is near, if few cells of other labels border its own, and
 * if it has not been tried in vain. */
double vf_drop_difficulty(const vf_thin_cells *cells, int32_t site) {
    const vf_thin_site *s = &cells->site[site];
    const vf_neighbours *list = &cells->neighbours[site];
    int32_t heir = !s->is_dropped && may_move(cells, site, s->shard) ? heir_of(cells, site) : -1;
    if (heir < 0)
        return INFINITY;
    int borders = 1;
    for (int i = 0; i < list->count; i++)
        borders += !vf_same_names(cells->site[list->at[i]].names, s->names);
    return squared_gap(cells, site, heir) * (borders * borders * borders) * (1 << s->tries);
}

/* The sites round the middle one, while the free ones are chosen among them. */
typedef struct vicinity {
    int count;
    int32_t site[VF_MOST_LOCAL];
    double remoteness[VF_MOST_LOCAL]; /* infinite once it is free, or if it cannot be */
    bool is_free[VF_MOST_LOCAL];
} vicinity;

/* Adds all of the site's neighbours, or none if they do not fit. */
static bool add_neighbours(const vf_thin_cells *cells, int32_t middle, int32_t site, vicinity *v) {
    const vf_neighbours *list = &cells->neighbours[site];
    int count = v->count;
    for (const int32_t *n = list->at; n < list->at + list->count; n++) {
        int i = 0;
        while (i < count && v->site[i] != *n)
            i++;
        if (i < count || *n == middle)
            continue;
        if (count == VF_MOST_LOCAL - 1)
            return false;
        v->site[count] = *n;
        v->is_free[count] = false;
        v->remoteness[count++] = squared_gap(cells, middle, *n);
    }
    v->count = count;
    return true;
}

/* Frees the nearest sites, from neighbour to neighbour. The one in the middle is left out. */
static void set_sites(vf_dropper *d, int32_t middle) {
    const vf_thin_cells *cells = d->cells;
    vf_local_fit *local = &d->local;
    vicinity v = {.remoteness = {INFINITY}};
    (void)add_neighbours(cells, middle, middle, &v);
    while (local->free_count < d->free_count) {
        int best = 0;
        for (int i = 1; i < v.count; i++)
            best = v.remoteness[i] < v.remoteness[best] ? i : best;
        if (isinf(v.remoteness[best]))
            break;
        v.remoteness[best] = INFINITY;
        v.is_free[best] =
            may_move(cells, v.site[best], cells->site[middle].shard) &&
            vf_chart_height(&local->chart, cells->site[v.site[best]].at) > LEAST_HEIGHT &&
            add_neighbours(cells, middle, v.site[best], &v);
        if (v.is_free[best])
            d->site[local->free_count++] = v.site[best];
    }
    for (int i = 0, known = v.count; d->sees_far && i < known; i++)
        if (!v.is_free[i] && cells->site[v.site[i]].shard == cells->site[middle].shard)
            (void)add_neighbours(cells, middle, v.site[i], &v);
    int count = local->free_count;
    for (int i = 0; i < v.count; i++)
        if (!v.is_free[i])
            d->site[count++] = v.site[i];
    for (int i = 0; i < count; i++)
        vf_local_add_site(local, cells->site[d->site[i]].at, cells->site[d->site[i]].names);
}

static void add_wall(vf_dropper *d, vf_segment_part part) {
    vf_local_add_wall(&d->local, &d->cells->walls.at[part.index], part.from, part.to);
}

/* The walls that the sites guard, and those that they could come to break. False if too many. One
 * search serves all the sites, as most of a search is the way down the tree. */
static bool set_walls(vf_dropper *d, int32_t dropped) {
    const vf_thin_cells *cells = d->cells;
    vf_convex_region regions[VF_MOST_FREE + 1];
    int count = d->local.free_count + 1, run_count = 0, wall_count = 0;
    for (int i = 0; i < count; i++)
        vf_region_of_site(cells, i == 0 ? dropped : d->site[i - 1], &regions[i]);
    vf_segment_search search;
    vf_segment_search_in(&search, &cells->tree, cells->scale.sphere, regions, count,
                         VF_WALL_CLEARANCE * cells->scale.tolerance,
                         FORESIGHT * cells->scale.tolerance);
    while (wall_count < VF_MOST_LOCAL_WALLS && vf_segment_search_next(&search)) {
        vf_found_walls found = {vf_no_reaches(), search.run.first, 0};
        for (uint32_t left = search.met; left; left &= left - 1)
            found.walls |= vf_segments_in_region(&search, __builtin_ctz(left), &found.reaches);
        if (!found.walls)
            continue;
        wall_count += __builtin_popcount(found.walls);
        int i = run_count++;
        for (; i > 0 && d->found[i - 1].first > found.first; i--)
            d->found[i] = d->found[i - 1];
        d->found[i] = found;
    }
    d->local.work += search.visited + wall_count;
    if (wall_count >= VF_MOST_LOCAL_WALLS)
        return false;
    for (const vf_found_walls *f = d->found; f < d->found + run_count; f++)
        for (uint32_t left = f->walls; left; left &= left - 1)
            add_wall(d, vf_part_reached(&f->reaches, f->first, __builtin_ctz(left)));
    return true;
}

static bool has_site(const vf_dropper *d, int32_t site) {
    for (int i = 0; i < d->local.site_count; i++)
        if (d->site[i] == site)
            return true;
    return false;
}

/* Adds the walls that the local fit overlooked, and the sites that may guard them. Returns whether
 * there were any. */
static bool learn(vf_dropper *d, int32_t dropped, const vf_breaches *breaches) {
    const vf_thin_cells *cells = d->cells;
    vf_local_fit *local = &d->local;
    int known = local->wall_count;
    for (int i = 0; i < breaches->count && local->wall_count < VF_MOST_LOCAL_WALLS; i++) {
        add_wall(d, breaches->at[i].wall);
        const vf_neighbours *list = &cells->neighbours[breaches->at[i].site];
        for (const int32_t *n = list->at; n < list->at + list->count; n++)
            if (*n != dropped && !has_site(d, *n) && local->site_count < VF_MOST_LOCAL) {
                d->site[local->site_count] = *n;
                vf_local_add_site(local, cells->site[*n].at, cells->site[*n].names);
            }
    }
    return local->wall_count > known;
}

/* Relaxes the local fit from where its sites stand, and makes the change if the check allows. */
static bool conclude(vf_dropper *d, int32_t dropped) {
    vf_local_fit *local = &d->local;
    for (int round = 0; round < MOST_CHECKS && vf_relax(&d->relaxer, &d->rules, local); round++) {
        vf_change change = {.dropped = dropped};
        for (int i = 0; i < local->free_count; i++)
            if (!vf_same_point(local->site[i].at, d->start[i])) {
                change.moved[change.move_count] = d->site[i];
                change.to[change.move_count++] = vf_local_place(local, i);
            }
        vf_breaches breaches;
        bool is_made = vf_try_change(d->cells, &change, &breaches);
        local->work += breaches.work;
        if (is_made || !learn(d, dropped, &breaches))
            return is_made;
    }
    return false;
}

bool vf_try_drop(vf_dropper *d, int32_t site) {
    const vf_thin_cells *cells = d->cells;
    vf_local_fit *local = &d->local;
    vf_local_begin(
        local, vf_flat_chart_at(cells->scale.sphere, cells->site[site].at, cells->scale.tolerance));
    set_sites(d, site);
    if (!set_walls(d, site))
        return false;
    int32_t heir = heir_of(cells, site);
    double pull = cells->site[site].tries == 0 ? PULL : 2 * PULL * vf_random_unit(&d->random);
    for (int i = 0; i < local->free_count; i++) {
        d->start[i] = local->site[i].at;
        if (d->site[i] == heir)
            (void)vf_local_move_site(local, i, vf_scale(d->start[i], 1 - pull));
    }
    return conclude(d, site);
}
