/* Sites are never compared by two distances, which agree in most of their digits, but by the
 * side of their bisector: the difference of two close sites is exact. */
#include "core/diagram/search.h"

#include <float.h>

#include "core/diagram/ridge.h"
#include "core/geom/hilbert.h"

#define HUB_WINDOW 7 /* the sides tried, about the one found by bearing */

static double bearing_of(const vf_diagram *d, int32_t cell, vf_vec3 direction) {
    if (d->metric == VF_METRIC_PLANE)
        return atan2(direction.y, direction.x);
    vf_vec3 first = vf_normal_to(d->point[cell]), second = vf_cross3(d->point[cell], first);
    return atan2(vf_dot3(direction, second), vf_dot3(direction, first));
}

/* The direction from the site to where the side ends. */
static vf_vec3 toward_end(const vf_diagram *d, int32_t cell, int32_t side) {
    if (d->ring[side] == VF_OPEN)
        return vf_scale3(vf_ridge_of(d, cell, vf_side_after(d, cell, side)).along, -1);
    vf_ridge ridge = vf_ridge_of(d, cell, side);
    if (isinf(ridge.to.at))
        return vf_scale3(ridge.along, ridge.to.at > 0 ? 1 : -1);
    if (d->metric == VF_METRIC_SPHERE)
        return vf_sub3(vf_ridge_point(&ridge, ridge.to.at), d->point[cell]);
    vf_vec3 half = vf_scale3(vf_sub3(d->point[d->ring[side]], d->point[cell]), 0.5);
    return vf_add3(half, vf_scale3(ridge.along, ridge.to.at));
}

static bool index_hub(vf_run *run, vf_diagram *d, int32_t cell) {
    if (!VF_PUSH(run, d->hubs, (vf_hub){cell, d->bearings.count}))
        return false;
    double last = 0;
    for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++) {
        double bearing = bearing_of(d, cell, toward_end(d, cell, side));
        if (side > d->first[cell]) /* a side spans at most half a turn */
            bearing =
                vf_max(last, bearing - 2 * VF_PI * floor((bearing - last) / (2 * VF_PI) + 0.25));
        if (!VF_PUSH(run, d->bearings, bearing) || !vf_poll_at(run, (size_t)side))
            return false;
        last = bearing;
    }
    return true;
}

bool vf_index_hubs(vf_run *run, vf_diagram *d) {
    for (int32_t cell = 0; cell < d->count; cell++)
        if (d->first[cell + 1] - d->first[cell] > VF_HUB_DEGREE && !index_hub(run, d, cell))
            return false;
    return true;
}

static int compare_hubs(const void *a, const void *b) {
    return ((const vf_hub *)a)->cell - ((const vf_hub *)b)->cell;
}

/* The neighbours whose bisectors may come first on the way from the site to a place. */
typedef struct rivals {
    const int32_t *cell;
    int32_t count;
} rivals;

static rivals rivals_of_hub(const vf_diagram *d, int32_t cell, vf_vec3 place, int32_t *room) {
    int32_t degree = d->first[cell + 1] - d->first[cell];
    const vf_hub *hub =
        bsearch(&(vf_hub){.cell = cell}, d->hubs.at, d->hubs.count, sizeof *hub, compare_hubs);
    const double *bearings = d->bearings.at + hub->bearings;
    double bearing = bearing_of(d, cell, vf_sub3(place, d->point[cell]));
    if (bearing < bearings[0])
        bearing += 2 * VF_PI;
    int32_t low = 0, high = degree;
    while (low < high) {
        int32_t middle = low + (high - low) / 2;
        if (bearings[middle] < bearing)
            low = middle + 1;
        else
            high = middle;
    }
    for (int32_t i = 0; i < HUB_WINDOW; i++)
        room[i] = d->ring[d->first[cell] + (low + degree + i - HUB_WINDOW / 2) % degree];
    return (rivals){room, HUB_WINDOW};
}

static inline rivals rivals_of(const vf_diagram *d, int32_t cell, vf_vec3 place, int32_t *room) {
    rivals all = {d->ring + d->first[cell], d->first[cell + 1] - d->first[cell]};
    return all.count <= VF_HUB_DEGREE ? all : rivals_of_hub(d, cell, place, room);
}

/* From a place to a cell's site, as vf_gap has it. */
static inline vf_vec3 arm_to(const vf_diagram *d, int32_t cell, vf_vec3 place) {
    vf_vec3 arm = vf_sub3(d->point[cell], place);
    if (!d->residue)
        return arm;
    return vf_add3(arm, (vf_vec3){d->residue[cell].x, d->residue[cell].y, d->residue[cell].z});
}

/* A bound on the rounding error of a dot product. */
static inline double dot_error(vf_vec3 a, vf_vec3 b) {
    return 4 * DBL_EPSILON * (fabs(a.x * b.x) + fabs(a.y * b.y) + fabs(a.z * b.z));
}

/* Half the amount by which the squared distance to site + gap passes that to the site, from the
 * place that `arm` leads to the site from. */
static inline double excess(vf_vec3 arm, vf_vec3 gap) {
    return vf_dot3(gap, vf_add3(arm, vf_scale3(gap, 0.5)));
}

/* The last of `span` cells from `low` whose key is no greater, or `low`. */
static int32_t search_keys(const vf_diagram *d, uint32_t key, int32_t low, int32_t span) {
    for (; span > 1; span -= span / 2)
        low += d->key[low + span / 2] <= key ? span / 2 : 0;
    return low;
}

int32_t vf_cell_near(const vf_diagram *d, vf_vec2 xy) {
    return search_keys(d, vf_hilbert_key(d->bounds, xy), 0, d->count);
}

int32_t vf_cell_with_key(const vf_diagram *d, uint32_t key, int32_t first) {
    int32_t span = 1;
    while (span < d->count - first && d->key[first + span] <= key)
        span *= 2;
    return search_keys(d, key, first, span < d->count - first ? span : d->count - first);
}

/* A site that is not the nearest has a nearer neighbour. Each step gains more than rounding
 * could feign, so the descent ends. */
int32_t vf_cell_at(const vf_diagram *d, vf_vec3 place, int32_t start) {
    assert(start >= 0 && start < d->count);
    for (int32_t cell = start;;) {
        int32_t room[HUB_WINDOW], best = cell;
        rivals r = rivals_of(d, cell, place, room);
        vf_vec3 arm = arm_to(d, cell, place);
        double least = 0;
        for (int32_t i = 0; i < r.count; i++) {
            if (r.cell[i] == VF_OPEN)
                continue;
            vf_vec3 gap = vf_gap(d, cell, r.cell[i]);
            double more = excess(arm, gap);
            if (more < least && more < -dot_error(gap, arm) - dot_error(gap, gap)) {
                least = more;
                best = r.cell[i];
            }
        }
        if (best == cell)
            return cell;
        cell = best;
    }
}

double vf_clearance(const vf_diagram *d, int32_t cell, int32_t neighbour, vf_vec3 place) {
    vf_vec3 gap = vf_gap(d, cell, neighbour);
    return excess(arm_to(d, cell, place), gap) / vf_length3(gap);
}

int32_t vf_closest_neighbour(const vf_diagram *d, int32_t cell, vf_vec3 place) {
    int32_t room[HUB_WINDOW], best = VF_OPEN;
    rivals r = rivals_of(d, cell, place, room);
    double least = INFINITY;
    for (int32_t i = 0; i < r.count; i++) {
        double clear = r.cell[i] == VF_OPEN ? INFINITY : vf_clearance(d, cell, r.cell[i], place);
        if (clear < least) {
            least = clear;
            best = r.cell[i];
        }
    }
    return best;
}

/* Moves the walk's end back to the first bisector of the rivals there; false if it stays. Only
 * sites that are surely farther along count, so no cell is entered twice. */
static bool shorten(const vf_diagram *d, vf_walk *walk) {
    int32_t room[HUB_WINDOW];
    rivals r = rivals_of(d, walk->cell, vf_walk_point(walk, walk->to), room);
    vf_vec3 arm = arm_to(d, walk->cell, walk->start);
    bool moved = false;
    for (int32_t i = 0; i < r.count; i++) {
        if (r.cell[i] == VF_OPEN)
            continue;
        vf_vec3 gap = vf_gap(d, walk->cell, r.cell[i]);
        double slope = vf_dot3(gap, walk->step);
        if (slope <= dot_error(gap, walk->step))
            continue;
        double t = excess(arm, gap) / slope;
        /* Rounding can put the bisectors with two close neighbours at one t. The bisector between
         * those two then decides which comes first. */
        bool tied = walk->next != VF_OPEN && walk->next != r.cell[i] &&
                    fabs(t - walk->to) * slope <= 4 * (dot_error(gap, arm) + dot_error(gap, gap));
        if (tied ? vf_clearance(d, walk->next, r.cell[i], vf_walk_point(walk, t)) < 0
                 : t < walk->to) {
            moved |= t < walk->to;
            walk->to = vf_min(walk->to, t);
            walk->next = r.cell[i];
        }
    }
    return moved;
}

static void find_exit(const vf_diagram *d, vf_walk *walk) {
    bool hub = d->first[walk->cell + 1] - d->first[walk->cell] > VF_HUB_DEGREE;
    walk->to = 1;
    walk->next = VF_OPEN;
    while (shorten(d, walk) && hub && walk->to > walk->from) {
    }
    walk->to = vf_max(walk->to, walk->from);
}

vf_walk vf_walk_begin(const vf_diagram *d, vf_vec3 start, vf_vec3 end, int32_t cell) {
    vf_walk walk = {.start = start, .step = vf_sub3(end, start), .cell = cell};
    find_exit(d, &walk);
    return walk;
}

bool vf_walk_on(const vf_diagram *d, vf_walk *walk) {
    if (walk->next == VF_OPEN)
        return false;
    walk->cell = walk->next;
    walk->from = walk->to;
    find_exit(d, walk);
    return true;
}
