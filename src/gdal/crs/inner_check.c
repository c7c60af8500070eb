#include "gdal/crs/inner_check.h"

#include "core/geom/predicates.h"
#include "gdal/crs/trace.h"

#define MOST_PARTS 32 /* of a feature that are tried, since each point is sought in all */

/* Where the edge from a to b meets the line at height y, or NaN. */
static double crossing(vf_vec2 a, vf_vec2 b, double y) {
    return (a.y > y) == (b.y > y) ? NAN : a.x + (b.x - a.x) * ((y - a.y) / (b.y - a.y));
}

static const vf_vec2 *ring_of(const vorofit_shapes *shapes, size_t ring, size_t *count) {
    *count = shapes->ring_offsets[ring + 1] - shapes->ring_offsets[ring];
    return (const vf_vec2 *)shapes->xy + shapes->ring_offsets[ring];
}

static bool part_holds(const vorofit_shapes *shapes, size_t part, vf_vec2 p) {
    size_t shell = shapes->part_offsets[part], count;
    for (size_t r = shell; r < shapes->part_offsets[part + 1]; r++) {
        const vf_vec2 *ring = ring_of(shapes, r, &count);
        if (vf_ring_encloses(ring, count, p) != (r == shell))
            return false;
    }
    return true;
}

/* A point at the height of `p`, between the part's first two edges from the left. */
static vf_vec2 between_edges(const vorofit_shapes *shapes, size_t part, vf_vec2 p) {
    double first = INFINITY, second = INFINITY;
    for (size_t r = shapes->part_offsets[part], count; r < shapes->part_offsets[part + 1]; r++) {
        const vf_vec2 *ring = ring_of(shapes, r, &count);
        for (size_t i = 0, before = count - 1; i < count; before = i++) {
            double x = crossing(ring[before], ring[i], p.y);
            if (x < second) {
                second = vf_max(first, x);
                first = vf_min(first, x);
            }
        }
    }
    return (vf_vec2){first + 0.47 * (second - first), p.y};
}

bool vf_feature_covers(const vorofit_shapes *shapes, size_t feature, vf_vec2 p, bool on_sphere,
                       double margin) {
    for (size_t part = shapes->feature_offsets[feature];
         part < shapes->feature_offsets[feature + 1]; part++)
        if (part_holds(shapes, part, p))
            return true;
    for (size_t r = vf_first_ring(shapes, feature), count; r < vf_first_ring(shapes, feature + 1);
         r++) {
        const vf_vec2 *ring = ring_of(shapes, r, &count);
        for (size_t i = 0, before = count - 1; i < count; before = i++)
            if (vf_bend_at(on_sphere, p, ring[before], ring[i]) <= margin)
                return true;
    }
    return false;
}

bool vf_inner_points_hold(const vf_inner_check *check, size_t feature, vf_vec2 *missed) {
    /* Shares of a part's box. None is round, since seams and poles are. */
    static const vf_vec2 trials[] = {
        {0.49, 0.51}, {0.13, 0.27}, {0.87, 0.71}, {0.31, 0.89}, {0.69, 0.11}};
    const vorofit_shapes *shapes = check->source;
    size_t first = shapes->feature_offsets[feature], end = shapes->feature_offsets[feature + 1];
    for (size_t part = first, count; part < end; part += (end - first - 1) / MOST_PARTS + 1) {
        const vf_vec2 *shell = ring_of(shapes, shapes->part_offsets[part], &count);
        vf_box box = vf_box_of(shell, count);
        for (size_t i = 0; i < sizeof trials / sizeof *trials; i++) {
            *missed = (vf_vec2){box.low.x + trials[i].x * (box.high.x - box.low.x),
                                box.low.y + trials[i].y * (box.high.y - box.low.y)};
            if (!part_holds(shapes, part, *missed))
                *missed = between_edges(shapes, part, *missed);
            if (!part_holds(shapes, part, *missed))
                continue;
            vf_vec2 moved = *missed;
            vf_crs_apply(check->transformation, &moved, 1);
            if (!isnan(moved.x) &&
                !vf_feature_covers(check->result, feature, moved, check->on_sphere, check->margin))
                return false;
        }
    }
    return true;
}
