/* A part covers a point if the ray from it to the east crosses an odd number of the part's edges.
 */
#include "core/model/polygon_index.h"

#include "core/base/memory.h"
#include "core/geom/predicates.h"

/* Group g of a part has the edges that start at its points g * GROUP .. (g + 1) * GROUP - 1.
 * Testing that many costs about as much as finding them in the tree. */
#define GROUP 16
/* Up to this many points, testing every edge is as quick as a tree. */
#define SMALL_PART 64

static size_t lesser(size_t a, size_t b) {
    return a < b ? a : b;
}

static bool index_edges(vf_run *run, const vf_vec2 *points, size_t count, vf_indexed_part *part) {
    size_t groups = (count - 1 + GROUP - 1) / GROUP;
    vf_box *boxes = VF_NEW(run, vf_box, groups);
    part->edges = VF_NEW(run, vf_box_tree, 1);
    for (size_t g = 0; boxes && g < groups; g++)
        boxes[g] = vf_box_of(points + g * GROUP, lesser(GROUP + 1, count - g * GROUP));
    bool built =
        boxes && part->edges && vf_box_tree_build(run, boxes, (int32_t)groups, part->edges);
    free(boxes);
    return built;
}

static bool index_parts(vf_run *run, vf_polygon_index *index, vf_box *boxes) {
    const vorofit_shapes *shapes = index->shapes;
    for (size_t f = 0; f < shapes->feature_count; f++)
        for (size_t p = shapes->feature_offsets[f]; p < shapes->feature_offsets[f + 1]; p++) {
            vf_indexed_part *part = &index->parts[index->part_count];
            *part = (vf_indexed_part){(int32_t)f, shapes->part_offsets[p],
                                      shapes->part_offsets[p + 1], NULL};
            size_t first = shapes->ring_offsets[part->first_ring];
            size_t count = shapes->ring_offsets[part->end_ring] - first;
            const vf_vec2 *points = (const vf_vec2 *)shapes->xy + first;
            assert(vf_same_point(points[0],
                                 points[shapes->ring_offsets[part->first_ring + 1] - first - 1]));
            boxes[index->part_count++] = vf_box_of(points, count);
            if (!vf_poll_at(run, p) ||
                (count > SMALL_PART && !index_edges(run, points, count, part)))
                return false;
        }
    return true;
}

bool vf_polygon_index_build(vf_run *run, const vorofit_shapes *shapes, vf_metric metric,
                            vf_polygon_index *index) {
    *index = (vf_polygon_index){.shapes = shapes, .metric = metric};
    if (vf_shapes_are_lines(shapes) || shapes->feature_count == 0)
        return vf_box_tree_build(run, NULL, 0, &index->tree);
    if (vf_point_count(shapes) > INT32_MAX)
        return vf_fail(run, VOROFIT_ERROR_LIMIT, "at most %d points can be indexed", INT32_MAX);
    size_t count = shapes->feature_offsets[shapes->feature_count];
    index->parts = VF_NEW(run, vf_indexed_part, count);
    vf_box *boxes = VF_NEW(run, vf_box, count);
    bool built = index->parts && boxes && index_parts(run, index, boxes) &&
                 vf_box_tree_build(run, boxes, index->part_count, &index->tree);
    free(boxes);
    return built;
}

void vf_polygon_index_free(vf_polygon_index *index) {
    for (int32_t p = 0; p < index->part_count; p++) {
        if (index->parts[p].edges)
            vf_box_tree_free(index->parts[p].edges);
        free(index->parts[p].edges);
    }
    free(index->parts);
    vf_box_tree_free(&index->tree);
    *index = (vf_polygon_index){0};
}

static void test_edge(vf_vec2 a, vf_vec2 b, vf_vec2 point, vf_polygon_hit *hit) {
    vf_box box = vf_box_around(a, b, 0);
    if (point.y < box.low.y || point.y > box.high.y || point.x > box.high.x)
        return;
    hit->on_border |= point.x >= box.low.x && vf_orient(a, b, point) == 0;
    hit->inside ^= vf_ray_crossing(a, b, point) != 0;
}

/* The last of the part's rings that starts at or before a point of the shapes. */
static size_t ring_of(const vorofit_shapes *shapes, const vf_indexed_part *part, size_t point) {
    size_t ring = part->first_ring, end = part->end_ring;
    while (end - ring > 1) {
        size_t middle = ring + (end - ring) / 2;
        if (shapes->ring_offsets[middle] <= point)
            ring = middle;
        else
            end = middle;
    }
    return ring;
}

/* Tests the edges that start at the points first .. end - 1. A ring's last point starts none. */
static void test_edges(const vorofit_shapes *shapes, const vf_indexed_part *part, size_t first,
                       size_t end, vf_vec2 point, vf_polygon_hit *hit) {
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    size_t ring = ring_of(shapes, part, first);
    for (size_t i = first; i < end; i++) {
        if (i + 1 == shapes->ring_offsets[ring + 1])
            ring++;
        else
            test_edge(xy[i], xy[i + 1], point, hit);
    }
}

static vf_polygon_hit test_part(const vorofit_shapes *shapes, const vf_indexed_part *part,
                                vf_vec2 point) {
    vf_polygon_hit hit = {.feature = part->feature};
    size_t first = shapes->ring_offsets[part->first_ring];
    size_t end = shapes->ring_offsets[part->end_ring];
    if (!part->edges) {
        test_edges(shapes, part, first, end, point, &hit);
        return hit;
    }
    vf_box_search search;
    vf_box_search_begin(&search, part->edges, (vf_box){point, {DBL_MAX, point.y}});
    for (int32_t group; (group = vf_box_search_next(&search)) >= 0;) {
        size_t from = first + (size_t)group * GROUP;
        test_edges(shapes, part, from, lesser(from + GROUP, end), point, &hit);
    }
    return hit;
}

/* Of the edges that start at the points first .. end - 1. */
static size_t count_crossed(const vorofit_shapes *shapes, const vf_indexed_part *part, size_t first,
                            size_t end, vf_vec2 a, vf_vec2 b) {
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    size_t count = 0;
    for (size_t i = first; i < lesser(end, shapes->ring_offsets[part->end_ring] - 1); i++)
        count += vf_segments_cross(a, b, xy[i], xy[i + 1]) &&
                 i + 1 < shapes->ring_offsets[ring_of(shapes, part, i) + 1];
    return count;
}

size_t vf_polygon_index_meetings(const vf_polygon_index *index, vf_vec2 a, vf_vec2 b) {
    const vorofit_shapes *shapes = index->shapes;
    size_t count = 0;
    vf_box_search parts, groups;
    vf_box_search_along(&parts, &index->tree, a, b, 0);
    for (int32_t p; (p = vf_box_search_next(&parts)) >= 0;) {
        const vf_indexed_part *part = &index->parts[p];
        size_t first = shapes->ring_offsets[part->first_ring];
        vf_polygon_hit hit = test_part(shapes, part, vf_scale(vf_add(a, b), 0.5));
        count += hit.inside || hit.on_border;
        if (!part->edges) {
            count += count_crossed(shapes, part, first, first + SMALL_PART, a, b);
            continue;
        }
        vf_box_search_along(&groups, part->edges, a, b, 0);
        for (int32_t group; (group = vf_box_search_next(&groups)) >= 0;) {
            size_t from = first + (size_t)group * GROUP;
            count += count_crossed(shapes, part, from, from + GROUP, a, b);
        }
    }
    return count;
}

static void try_at(vf_polygon_search *search, vf_vec2 point) {
    search->tried = point;
    vf_box_search_begin(&search->parts, &search->index->tree, (vf_box){point, point});
}

void vf_polygon_search_begin(vf_polygon_search *search, const vf_polygon_index *index,
                             vf_vec2 point) {
    bool sphere = index->metric == VF_METRIC_SPHERE;
    search->index = index;
    search->point = (vf_vec2){sphere ? remainder(point.x, 360) : point.x, point.y};
    search->turns_left = sphere ? 2 : 0;
    try_at(search, search->point);
}

bool vf_polygon_search_next(vf_polygon_search *search, vf_polygon_hit *hit) {
    const vf_polygon_index *index = search->index;
    for (;;) {
        for (int32_t part; (part = vf_box_search_next(&search->parts)) >= 0;) {
            *hit = test_part(index->shapes, &index->parts[part], search->tried);
            if (hit->inside || hit->on_border)
                return true;
        }
        if (search->turns_left == 0)
            return false;
        try_at(search, vf_add(search->point, (vf_vec2){--search->turns_left ? 360 : -360, 0}));
    }
}
