/* The sites on a vertex's circle cut it into sectors, one across each edge and one in each corner
 * that is not shared. Every choice of shared corners is tried, for the most even sectors. */
#include "core/mesh/cordon/corners.h"

#define MOST_PLANNED 6    /* edges at a vertex; with more, no corner is shared */
#define TRIED_BEARINGS 12 /* steps of the widest; smoothing does the rest */
/* Radians: about four cells to a vertex, as two pairs give a straight edge. */
#define BEST_SECTOR 1.8
#define DEAD_END_BEARING 0.95 /* radians: a row's angle, with room beyond the end for the cap */
#define CROWDED_BEARING 0.27  /* of the narrower corner beside the edge */

typedef struct fan {
    int degree;
    double corner[MOST_PLANNED]; /* after each edge */
} fan;

double vf_corner_after(const vf_edge_index *edges, int32_t half_edge) {
    int32_t next = edges->turn[half_edge];
    vf_vec2 a = vf_scale(edges->frame[half_edge >> 1].along, half_edge & 1 ? -1 : 1);
    vf_vec2 b = vf_scale(edges->frame[next >> 1].along, next & 1 ? -1 : 1);
    double angle = atan2(vf_cross(b, a), vf_dot(a, b));
    return angle > 0 ? angle : angle + 2 * VF_PI;
}

static double sector_cost(double angle) {
    if (!(angle > 0))
        return INFINITY;
    double unevenness = log(angle / BEST_SECTOR);
    return unevenness * unevenness;
}

/* An unshared corner is split in the middle, and each half is priced with its own edge. */
static double open_cost(double corner, double bearing) {
    return sector_cost(vf_min(corner - 2 * bearing, 2 * BEST_SECTOR)) / 2;
}

/* A run of `count` edges with shared corners between them, in which one bearing fixes the rest. */
static double run_cost(const fan *f, int first, int count, double start, double *bearing) {
    double cost = 0;
    for (int k = 0; k < count; k++) {
        int i = (first + k) % f->degree;
        bearing[i] = start;
        cost += sector_cost(2 * start);
        start = f->corner[i] - start;
    }
    return cost;
}

static double plan_run(const fan *f, int first, int count, double *bearing) {
    int last = (first + count - 1) % f->degree;
    double before = f->corner[(first + f->degree - 1) % f->degree];
    double widest = vf_min(before / 2, f->corner[first] / (count > 1 ? 1 : 2));
    double least = INFINITY, best = 0;
    for (int i = 1; i < TRIED_BEARINGS; i++) {
        double start = widest * i / TRIED_BEARINGS;
        double cost = run_cost(f, first, count, start, bearing);
        cost += open_cost(before, start) + open_cost(f->corner[last], bearing[last]);
        if (cost < least) {
            least = cost;
            best = start;
        }
    }
    run_cost(f, first, count, best, bearing);
    return least;
}

/* With every corner shared, the images must close up round the vertex. */
static double plan_closed(const fan *f, double *bearing) {
    double alternating = 0;
    for (int i = 0; i < f->degree; i++)
        alternating += i % 2 ? -f->corner[i] : f->corner[i];
    if (f->degree % 2 == 0 && fabs(alternating) > 1e-14)
        return INFINITY;
    return run_cost(f, 0, f->degree, (f->degree % 2 ? alternating : f->corner[0]) / 2, bearing);
}

static double plan_choice(const fan *f, unsigned shared, double *bearing) {
    if (shared == (1U << f->degree) - 1)
        return plan_closed(f, bearing);
    double cost = 0;
    for (int first = 0; first < f->degree; first++) {
        if (shared >> (first + f->degree - 1) % f->degree & 1)
            continue;
        int count = 1;
        while (shared >> (first + count - 1) % f->degree & 1)
            count++;
        cost += plan_run(f, first, count, bearing);
    }
    return cost;
}

static void plan_crowded(const vf_edge_index *edges, int32_t start, vf_corner_plan *plan) {
    int32_t h = start;
    do {
        int32_t next = edges->turn[h];
        double narrower = vf_min(vf_corner_after(edges, h), vf_corner_after(edges, next));
        plan[next] = (vf_corner_plan){vf_min(CROWDED_BEARING * narrower, BEST_SECTOR / 2), false};
        h = next;
    } while (h != start);
}

void vf_plan_corners(const vf_edge_index *edges, int32_t vertex, double widest_shared,
                     vf_corner_plan *plan) {
    int32_t start = edges->outgoing[vertex], h = start;
    if (edges->turn[start] == start) {
        plan[start] = (vf_corner_plan){DEAD_END_BEARING, false};
        return;
    }
    plan_crowded(edges, start, plan);
    fan f = {0};
    unsigned too_wide = 0;
    do {
        if (f.degree == MOST_PLANNED)
            return;
        f.corner[f.degree] = vf_corner_after(edges, h);
        too_wide |= (unsigned)(f.corner[f.degree] > widest_shared) << f.degree;
        f.degree++;
        h = edges->turn[h];
    } while (h != start);
    double least = INFINITY;
    for (unsigned shared = 0; shared < 1U << f.degree; shared++) {
        double bearing[MOST_PLANNED] = {0};
        double cost = shared & too_wide ? INFINITY : plan_choice(&f, shared, bearing);
        for (int i = 0; cost < least && i < f.degree; i++, h = edges->turn[h])
            plan[h] = (vf_corner_plan){bearing[i], shared >> i & 1};
        least = vf_min(least, cost);
    }
}
