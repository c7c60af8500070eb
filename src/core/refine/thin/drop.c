#include "core/refine/thin/drop.h"

#include "core/base/select.h"

/* In T: a free site minds its own walls this far beyond its cell. */
#define FORESIGHT 0.5
#define WORST_BREACH 0.1 /* in T: the solver's cells pass their walls by less */
/* The share of the way that the heir comes; at later tries, on average. Halfway would serve both
 * places alike, but it has walls of its own to guard. */
#define PULL 0.4
/* Each that fails teaches the local fit more walls, and costs a whole relaxing. */
#define MOST_CHECKS 3
/* On the sphere: the cosine of the angle to the farthest free site, which leaves it room to move on
 * the chart. */
#define LEAST_HEIGHT 0.5

/* Whether the site and all its neighbours are in the shard. */
static bool is_amid_shard(const vf_thin_cells *cells, int32_t site, int32_t shard) {
    const vf_thin_site *s = &cells->site[site];
    if (s->shard != shard || shard == VF_NO_SHARD)
        return false;
    for (int i = 0; i < s->neighbours.count; i++)
        if (cells->site[s->neighbours.at[i]].shard != shard)
            return false;
    return true;
}

static bool may_move(const vf_thin_cells *cells, int32_t site, int32_t shard) {
    return is_amid_shard(cells, site, shard) && !cells->site[site].is_pinned;
}

static double squared_gap(const vf_thin_cells *cells, int32_t one, int32_t other) {
    vf_vec3 gap = vf_sub3(cells->site[one].at, cells->site[other].at);
    return vf_dot3(gap, gap);
}

/* The nearest neighbour in the same face, or -1. With one, the face keeps a site. */
static int32_t heir_of(const vf_thin_cells *cells, int32_t site) {
    const vf_thin_site *s = &cells->site[site];
    int32_t heir = -1;
    for (const int32_t *n = s->neighbours.at; n < s->neighbours.at + s->neighbours.count; n++)
        if (cells->site[*n].face == s->face &&
            (heir < 0 || squared_gap(cells, site, *n) < squared_gap(cells, site, heir)))
            heir = *n;
    return heir;
}

bool vf_may_drop(const vf_thin_cells *cells, int32_t site) {
    return !cells->site[site].is_dropped && may_move(cells, site, cells->site[site].shard) &&
           heir_of(cells, site) >= 0;
}

/* A site is easily replaced if its heir is near, and if few cells of other labels border its own.
 */
double vf_drop_difficulty(const vf_thin_cells *cells, int32_t site) {
    const vf_thin_site *s = &cells->site[site];
    double borders = 1;
    for (int i = 0; i < s->neighbours.count; i++)
        borders += !vf_same_names(cells->site[s->neighbours.at[i]].names, s->names);
    return squared_gap(cells, site, heir_of(cells, site)) * borders * borders * borders;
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
    const vf_neighbours *list = &cells->site[site].neighbours;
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

/* Frees the nearest sites, from neighbour to neighbour. The site in the middle comes last if it is
 * to go, and else is free too. */
static void set_sites(vf_dropper *d, int32_t middle, bool is_dropped) {
    const vf_thin_cells *cells = d->cells;
    vf_local_fit *local = &d->local;
    vicinity v = {.remoteness = {INFINITY}};
    (void)add_neighbours(cells, middle, middle, &v);
    if (!is_dropped)
        d->site[local->free_count++] = middle;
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
    if (is_dropped)
        d->site[count++] = middle;
    for (int i = 0; i < count; i++)
        vf_local_add_site(local, cells->site[d->site[i]].at, cells->site[d->site[i]].names);
}

/* The ground of a site that may change. */
typedef struct ground {
    vf_site_names names;
    vf_convex_region region;
    vf_block block;
} ground;

static void set_ground(const vf_thin_cells *cells, int32_t site, ground *g) {
    double foresight = FORESIGHT * cells->scale.tolerance;
    g->names = cells->site[site].names;
    vf_region_of_site(cells, site, &g->region);
    g->block = vf_region_block(&g->region, cells->scale.sphere, foresight / 100);
    g->block.half = vf_add3(g->block.half, (vf_vec3){foresight, foresight, foresight});
}

static bool is_near_ground(const vf_thin_cells *cells, const ground *g, const vf_wall *wall) {
    double growth = vf_wall_concerns(wall, g->names) ? FORESIGHT : VF_WALL_CLEARANCE;
    return vf_region_meets(&g->region, wall->segment, growth * cells->scale.tolerance);
}

/* The walls that the sites guard, and those that they could come to break. False if too many. One
 * search serves all the sites, as most of a search is the way down the tree. */
static bool find_walls(vf_dropper *d, int32_t dropped) {
    const vf_thin_cells *cells = d->cells;
    ground grounds[VF_MOST_FREE + 1];
    vf_search_area area[VF_MOST_FREE + 1];
    int count = d->local.free_count + (dropped >= 0);
    for (int i = 0; i < count; i++) {
        set_ground(cells, i < d->local.free_count ? d->site[i] : dropped, &grounds[i]);
        area[i] = (vf_search_area){&grounds[i].region, grounds[i].block};
    }
    vf_segment_search search;
    vf_segment_search_in(&search, &cells->tree, area, count, FORESIGHT * cells->scale.tolerance);
    d->found_count = 0;
    while (d->found_count < VF_MOST_LOCAL_WALLS && vf_segment_search_next(&search))
        for (int32_t i = search.run.first; i < search.run.end; i++) {
            uint32_t left = search.met;
            while (left &&
                   !is_near_ground(cells, &grounds[__builtin_ctz(left)], &cells->walls.at[i]))
                left &= left - 1;
            if (left && d->found_count < VF_MOST_LOCAL_WALLS)
                d->found[d->found_count++] = i;
        }
    d->local.work += search.visited;
    return d->found_count < VF_MOST_LOCAL_WALLS;
}

/* A wall that seems badly broken from the start is guarded by a site that the local fit lacks, and
 * would only mislead. */
static bool set_walls(vf_dropper *d, int32_t dropped) {
    vf_local_fit *local = &d->local;
    if (!find_walls(d, dropped))
        return false;
    qsort(d->found, (size_t)d->found_count, sizeof *d->found, vf_rising_indices);
    for (int i = 0; i < d->found_count; i++)
        vf_local_add_wall(local, &d->cells->walls.at[d->found[i]]);
    vf_measure_margins(local, 0, NULL);
    int count = 0;
    for (int i = 0; i < local->wall_count; i++)
        if (local->wall[i].margin > -WORST_BREACH)
            local->wall[count++] = local->wall[i];
    local->wall_count = count;
    return true;
}

static bool has_site(const vf_dropper *d, int32_t site) {
    for (int i = 0; i < d->local.site_count; i++)
        if (d->site[i] == site)
            return true;
    return false;
}

static bool has_wall(const vf_local_fit *local, const vf_wall *wall) {
    for (int i = 0; i < local->wall_count; i++)
        if (local->wall[i].wall == wall)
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
        const vf_wall *wall = &cells->walls.at[breaches->at[i].wall];
        if (has_wall(local, wall))
            continue;
        vf_local_add_wall(local, wall);
        const vf_neighbours *list = &cells->site[breaches->at[i].site].neighbours;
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
        vf_change change = {.dropped = dropped, .walls = d->found, .wall_count = d->found_count};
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

static bool set_local(vf_dropper *d, int32_t site, bool is_dropped) {
    const vf_thin_cells *cells = d->cells;
    vf_local_fit *local = &d->local;
    vf_local_begin(
        local, vf_flat_chart_at(cells->scale.sphere, cells->site[site].at, cells->scale.tolerance));
    set_sites(d, site, is_dropped);
    if (!set_walls(d, is_dropped ? site : -1))
        return false;
    if (is_dropped)
        vf_local_drop_last_site(local);
    for (int i = 0; i < local->free_count; i++)
        d->start[i] = local->site[i].at;
    return true;
}

bool vf_try_drop(vf_dropper *d, int32_t site) {
    vf_local_fit *local = &d->local;
    if (!set_local(d, site, true))
        return false;
    int32_t heir = heir_of(d->cells, site);
    double pull = d->cells->site[site].tries == 0 ? PULL : 2 * PULL * vf_random_unit(&d->random);
    for (int i = 0; i < local->free_count; i++)
        if (d->site[i] == heir)
            (void)vf_local_move_site(local, i, vf_scale(d->start[i], 1 - pull));
    return conclude(d, site);
}

void vf_mend(vf_dropper *d, int32_t site) {
    vf_thin_site *s = &d->cells->site[site];
    if (s->is_clear || !is_amid_shard(d->cells, site, s->shard))
        return;
    s->is_clear = vf_clears_walls(d->cells, site, &d->local.work);
    if (!s->is_clear && !s->is_pinned && set_local(d, site, false))
        (void)conclude(d, -1);
}
