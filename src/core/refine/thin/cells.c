#include "core/refine/thin/cells.h"

#include "core/refine/thin/chart.h"

/* Sites, by one change: each has a bit of a 64-bit word. */
#define MOST_AFFECTED 64
#define MOST_SEARCHED 20 /* regions at once: those of most changes */
#define MOST_RIVALS (MOST_AFFECTED + VF_MOST_BOUNDS)

/* The sites whose regions a change alters, as they would be after it. The moved ones come first. */
typedef struct outcome {
    const vf_thin_cells *cells;
    const vf_change *change;
    int count;
    int32_t site[MOST_AFFECTED];
    vf_vec3 at[MOST_AFFECTED];
    uint64_t bounded_by[MOST_AFFECTED]; /* a bit for each of the others */
    vf_neighbours neighbours[MOST_AFFECTED];
    vf_breaches *breaches;
} outcome;

static void add_bisector(const vf_thin_cells *cells, vf_convex_region *region, vf_vec3 other) {
    vf_vec3 gap = vf_sub3(other, region->origin);
    double length = vf_length3(gap), per_length = 1 / length;
    region->bound[region->count++] =
        (vf_bound){vf_scale3(gap, per_length), length / 2 + 2 * cells->rounding,
                   2 * cells->rounding * per_length};
}

void vf_region_of_site(const vf_thin_cells *cells, int32_t site, vf_convex_region *region) {
    const vf_neighbours *list = &cells->neighbours[site];
    region->origin = cells->site[site].at;
    region->count = 0;
    for (int i = 0; i < list->count; i++)
        add_bisector(cells, region, cells->site[list->at[i]].at);
}

static bool is_affected(const outcome *o, int32_t site) {
    int found = site == o->change->dropped;
    for (int i = 0; i < o->count; i++)
        found |= o->site[i] == site;
    return found;
}

static bool add_neighbours_of(outcome *o, int32_t site) {
    const vf_neighbours *list = &o->cells->neighbours[site];
    for (const int32_t *n = list->at; n < list->at + list->count; n++) {
        if (is_affected(o, *n))
            continue;
        if (o->count == MOST_AFFECTED)
            return false;
        o->at[o->count] = o->cells->site[*n].at;
        o->site[o->count++] = *n;
    }
    return true;
}

static bool find_affected(outcome *o) {
    const vf_change *change = o->change;
    for (o->count = 0; o->count < change->move_count; o->count++) {
        o->site[o->count] = change->moved[o->count];
        o->at[o->count] = change->to[o->count];
    }
    for (int i = 0; i < change->move_count; i++)
        if (!add_neighbours_of(o, change->moved[i]))
            return false;
    return add_neighbours_of(o, change->dropped);
}

/* A site's rivals, inverted about it. Its neighbours are the corners of their convex hull. Floats
 * may miss one whose border is very short, which only makes the region larger. */
typedef struct images {
    int count;
    vf_floats x[MOST_RIVALS / VF_LANES + 1], y[MOST_RIVALS / VF_LANES + 1]; /* then zeros */
} images;

static vf_vec2 image_of(const images *all, int i) {
    return (vf_vec2){all->x[i / VF_LANES][i % VF_LANES], all->y[i / VF_LANES][i % VF_LANES]};
}

/* Anticlockwise if `sense` is 1. The count stands for infinity. */
static inline int next_corner(const images *all, int corner, float sense) {
    float x = (float)image_of(all, corner).x, y = (float)image_of(all, corner).y;
    vf_floats least = vf_in_all_lanes(INFINITY);
    vf_ints index = {0, 1, 2, 3}, next = {0};
    for (int i = 0; i * VF_LANES < all->count; i++, index += VF_LANES) {
        vf_floats aside = sense * (x * all->y[i] - y * all->x[i]);
        vf_floats turn = vf_unless((x * (x - all->x[i]) + y * (y - all->y[i])) / aside, aside <= 0);
        next ^= (next ^ index) & (turn < least);
        least = vf_lesser(turn, least);
    }
    int one = least[1] < least[0], other = 2 + (least[3] < least[2]);
    int lane = least[other] < least[one] ? other : one;
    return least[lane] < INFINITY ? next[lane] : all->count;
}

/* Marks the corners, starting at one that is known, and gives each the next, anticlockwise. */
static void wrap(const images *all, int first, bool *is_corner, int *after) {
    int corner = first;
    for (; corner < all->count && !is_corner[corner]; corner = after[corner]) {
        is_corner[corner] = true;
        after[corner] = next_corner(all, corner, 1);
    }
    if (corner < all->count)
        return;
    for (corner = first; corner < all->count;) {
        int before = next_corner(all, corner, -1);
        before = is_corner[before] ? all->count : before;
        is_corner[before] = true;
        after[before] = corner;
        corner = before;
    }
}

/* The sites that may bound one site's region. */
typedef struct rivals {
    int count;
    vf_vec3 at[MOST_RIVALS];
    int32_t site[MOST_RIVALS];
    uint64_t bit[MOST_RIVALS]; /* in an outcome's `bounded_by`; 0 if it is not affected */
} rivals;

/* The unaffected neighbours stay listed in any case, since their lists stay. */
static void find_rivals(outcome *o, int own, rivals *r) {
    const vf_neighbours *old = &o->cells->neighbours[o->site[own]];
    vf_neighbours *kept = &o->neighbours[own];
    kept->count = r->count = 0;
    for (int i = 0; i < o->count; i++)
        if (i != own) {
            r->site[r->count] = o->site[i];
            r->at[r->count] = o->at[i];
            r->bit[r->count++] = 1ULL << i;
        }
    for (const int32_t *n = old->at; own >= o->change->move_count && n < old->at + old->count; n++)
        if (!is_affected(o, *n)) {
            kept->at[kept->count++] = *n;
            r->site[r->count] = *n;
            r->at[r->count] = o->cells->site[*n].at;
            r->bit[r->count++] = 0;
        }
}

static bool is_foreign(const vf_thin_cells *cells, const rivals *r, int i, vf_site_names names) {
    return i < r->count && !vf_same_names(cells->site[r->site[i]].names, names);
}

/* A side of the hull that passes the site at a distance d is a corner of its cell, 1 / 2d away.
 * Images are in units of 1 / T. */
static bool is_corner_near(const vf_thin_cells *cells, vf_vec2 from, vf_vec2 to) {
    return 2 * cells->farthest_border * vf_cross(from, to) >=
           cells->scale.tolerance * vf_length(vf_sub(to, from));
}

static bool find_region(outcome *o, int own, vf_convex_region *region) {
    const vf_thin_cells *cells = o->cells;
    rivals r;
    find_rivals(o, own, &r);
    images all;
    all.count = r.count;
    all.x[r.count / VF_LANES] = all.y[r.count / VF_LANES] = (vf_floats){0};
    bool is_corner[MOST_RIVALS + 1] = {0};
    int after[MOST_RIVALS + 1];
    vf_flat_chart chart = vf_flat_chart_at(cells->scale.sphere, o->at[own], 1);
    double least2 = own < o->change->move_count ? cells->spacing * cells->spacing : 0;
    double nearest2 = INFINITY;
    int nearest = 0;
    for (int i = 0; i < r.count; i++) {
        vf_vec3 gap = vf_sub3(r.at[i], o->at[own]);
        double gap2 = vf_dot3(gap, gap);
        if (!(gap2 > least2))
            return false;
        nearest = gap2 < nearest2 ? i : nearest;
        nearest2 = vf_min(gap2, nearest2);
        vf_vec2 image = vf_scale(vf_chart_shadow(&chart, r.at[i]), cells->scale.tolerance / gap2);
        all.x[i / VF_LANES][i % VF_LANES] = (float)image.x;
        all.y[i / VF_LANES][i % VF_LANES] = (float)image.y;
    }
    wrap(&all, nearest, is_corner, after);
    vf_site_names names = cells->site[o->site[own]].names;
    for (int i = 0; cells->farthest_border > 0 && i <= r.count; i++)
        if (is_corner[i] &&
            (is_foreign(cells, &r, i, names) || is_foreign(cells, &r, after[i], names)) &&
            !is_corner_near(cells, image_of(&all, i), image_of(&all, after[i])))
            return false;
    region->origin = o->at[own];
    region->count = 0;
    o->bounded_by[own] = 0;
    int corners[MOST_RIVALS], count = 0;
    for (int i = 0; i < r.count; i++) {
        corners[count] = i;
        count += is_corner[i];
    }
    if (count > VF_MOST_BOUNDS)
        return false;
    for (int i = 0; i < count; i++) {
        add_bisector(cells, region, r.at[corners[i]]);
        o->bounded_by[own] |= r.bit[corners[i]];
    }
    o->breaches->work += r.count / 2;
    return true;
}

static bool breaks(const vf_wall_scale *scale, const vf_convex_region *region,
                   const vf_wall *wall) {
    double clearance = VF_WALL_CLEARANCE * scale->tolerance;
    switch (wall->kind) {
    case VF_WALL_LINE:
        return vf_region_meets(region, wall->segment, clearance - wall->give * scale->tolerance);
    case VF_WALL_GATE:
        return vf_region_meets(region, vf_gate_rail(wall, scale, 1), clearance) &&
               vf_region_meets(region, vf_gate_rail(wall, scale, -1), clearance);
    default:
        return vf_region_meets(region, wall->segment, clearance);
    }
}

/* A site's path must not cross its walls, nor its own shore. It may cross lines. */
static bool bars_path(const vf_wall *wall, vf_site_names site) {
    return (wall->kind == VF_WALL_SHORE && wall->label == site.label) ||
           (!vf_wall_is_for_lines(wall) && vf_wall_concerns(wall, site));
}

static void add_breach(vf_breaches *found, int32_t site, vf_segment_part wall) {
    if (found->count < VF_MOST_BREACHES) {
        found->at[found->count].site = site;
        found->at[found->count++].wall = wall;
    }
}

/* Whether all of the run concerns the same sites. */
static bool is_one_wall(const vf_thin_cells *cells, vf_segment_run run) {
    bool is_alike = true;
    for (int32_t i = run.first + 1; i < run.end; i++)
        is_alike &= vf_walls_are_alike(&cells->walls.at[i - 1], &cells->walls.at[i]);
    return is_alike;
}

static void find_breaches(const vf_thin_cells *cells, const vf_convex_region *regions,
                          const int32_t *sites, int count, bool is_path, vf_breaches *found) {
    vf_segment_search search;
    vf_segment_search_in(&search, &cells->tree, cells->scale.sphere, regions, count,
                         VF_WALL_CLEARANCE * cells->scale.tolerance, 0);
    while (found->count < VF_MOST_BREACHES && vf_segment_search_next(&search)) {
        const vf_wall *walls = &cells->walls.at[search.run.first];
        bool is_one = !is_path && is_one_wall(cells, search.run);
        for (uint32_t left = search.met; left; left &= left - 1) {
            int own = __builtin_ctz(left);
            vf_site_names names = cells->site[sites[own]].names;
            if (is_one && !vf_wall_concerns(walls, names))
                continue;
            vf_reaches reaches = vf_no_reaches();
            for (uint32_t met = vf_segments_in_region(&search, own, &reaches); met;
                 met &= met - 1) {
                int k = __builtin_ctz(met);
                if ((is_path ? bars_path(&walls[k], names) : vf_wall_concerns(&walls[k], names)) &&
                    breaks(&cells->scale, &regions[own], &walls[k]))
                    add_breach(found, sites[own], vf_part_reached(&reaches, search.run.first, k));
            }
        }
    }
    found->work += search.visited;
}

/* A site that leapt over its walls could have a cell that meets none of them. */
static bool is_path_clear(outcome *o, int own) {
    const vf_thin_site *site = &o->cells->site[o->site[own]];
    vf_segment path = {site->at, o->at[own]};
    if (vf_same_place(path.a, path.b))
        return true;
    bool sphere = o->cells->scale.sphere;
    vf_vec3 left = vf_left_on_surface(sphere, path), up = {0, 0, 1};
    vf_vec3 back = vf_cross3(sphere ? path.a : up, left);
    vf_vec3 ahead = vf_cross3(left, sphere ? path.b : up);
    vf_convex_region region;
    region.origin = path.a;
    region.count = 4;
    region.bound[0] = (vf_bound){left, 0, 0};
    region.bound[1] = (vf_bound){vf_scale3(left, -1), 0, 0};
    region.bound[2] = (vf_bound){back, 0, 0};
    region.bound[3] = (vf_bound){ahead, vf_dot3(ahead, vf_sub3(path.b, path.a)), 0};
    vf_breaches found = {0};
    find_breaches(o->cells, &region, &o->site[own], 1, true, &found);
    o->breaches->work += found.work;
    return found.count == 0;
}

/* A later fit that reuses a site tells its area by the point that is nearest to it. */
static bool stays_in_area(const outcome *o, int own) {
    const vf_thin_cells *cells = o->cells;
    vf_site_names names = cells->site[o->site[own]].names;
    vf_metric metric = cells->scale.sphere ? VF_METRIC_SPHERE : VF_METRIC_PLANE;
    return names.area == VF_NO_POINT ||
           vf_nearest_point(cells->areas, names.label, vf_from_space(metric, o->at[own])) ==
               names.area;
}

static bool make_lists_mutual(outcome *o) {
    for (int i = 0; i < o->count; i++)
        for (uint64_t left = o->bounded_by[i]; left; left &= left - 1)
            o->bounded_by[__builtin_ctzll(left)] |= 1ULL << i;
    for (int i = 0; i < o->count; i++)
        for (uint64_t left = o->bounded_by[i]; left; left &= left - 1) {
            vf_neighbours *list = &o->neighbours[i];
            if (list->count == VF_MOST_BOUNDS)
                return false;
            list->at[list->count++] = o->site[__builtin_ctzll(left)];
        }
    return true;
}

static bool keeps_promise(outcome *o) {
    bool is_near[VF_MOST_MOVES];
    if (!find_affected(o))
        return false;
    vf_convex_region regions[MOST_SEARCHED];
    for (int i = 0, held = 0; i < o->count; i++) {
        vf_convex_region *region = &regions[held++];
        if (!find_region(o, i, region))
            return false;
        /* A path within the new region is checked with it, but for the site's own shore. */
        vf_vec3 start = o->cells->site[o->site[i]].at;
        if (i < o->change->move_count)
            is_near[i] =
                !o->cells->has_shores && vf_region_meets(region, (vf_segment){start, start}, 0);
        if (held == MOST_SEARCHED || i + 1 == o->count) {
            find_breaches(o->cells, regions, &o->site[i + 1 - held], held, false, o->breaches);
            held = 0;
        }
    }
    if (o->breaches->count > 0)
        return false;
    for (int i = 0; i < o->change->move_count; i++)
        if (!stays_in_area(o, i) || (!is_near[i] && !is_path_clear(o, i)))
            return false;
    return make_lists_mutual(o);
}

bool vf_try_change(vf_thin_cells *cells, const vf_change *change, vf_breaches *breaches) {
    outcome o;
    o.cells = cells;
    o.change = change;
    o.breaches = breaches;
    *breaches = (vf_breaches){0};
    if (!keeps_promise(&o))
        return false;
    for (int i = 0; i < o.count; i++) {
        vf_thin_site *site = &cells->site[o.site[i]];
        assert(site->shard != VF_NO_SHARD && site->shard == cells->site[o.site[0]].shard);
        assert(!site->is_dropped && (i >= change->move_count || !site->is_pinned));
        cells->neighbours[o.site[i]] = o.neighbours[i];
        if (i < change->move_count) {
            site->at = o.at[i];
            site->has_moved = true;
        }
    }
    cells->site[change->dropped].is_dropped = true;
    return true;
}
