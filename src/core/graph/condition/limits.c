#include "core/graph/condition/limits.h"

/* Of a wall's thickness: how far each bank may move. Under a half, so that they cannot meet. */
#define WALL_SHARE 0.4
/* In sizes: the pieces of a link that each get one tolerance. The size changes little over that. */
#define PIECE_LENGTH 0.25
/* Of the layer's width. A larger size would count its whole outline as detail. */
#define LARGEST_SIZE 0.25
/* A size counts as at least this many given tolerances, so that a wide one is still used. */
#define SIZE_PER_TOLERANCE 4

#define FIT_SIZE                                                                                   \
    5 /* in tolerances: an edge that is shorter than most of that may shrink to a point */
#define MOST_STEPS 1e6 /* along all links together: about a second, and enough for any mesh */

typedef struct banding {
    vf_limits *limits;
    const vf_linework *linework;
} banding;

double vf_limits_size(const vf_limits *limits, vf_vec2 place, int32_t left, int32_t right) {
    const vf_conditions *conditions = limits->conditions;
    if (!conditions->size_at)
        return FIT_SIZE * conditions->tolerance;
    double size = conditions->size_at(conditions->context, place, left, right);
    return vf_min(vf_max(size, SIZE_PER_TOLERANCE * conditions->tolerance), limits->largest_size);
}

static bool add_piece(banding *b, const vf_link *link, vf_vec3 from, vf_vec3 to, double tolerance,
                      double thickness) {
    vf_run *run = b->limits->run;
    double width = b->limits->width * tolerance;
    vf_band_piece piece = {from,
                           to,
                           link->left,
                           link->right,
                           vf_min(width, link->spent + WALL_SHARE * thickness),
                           link->spent};
    b->limits->widest = vf_max(b->limits->widest, width);
    bool ok = link->left == link->right || VF_PUSH(run, b->limits->band.pieces, piece);
    piece.width = width;
    const vf_line_sets *sets = &b->linework->line_sets;
    for (int32_t set = link->extra_line; ok && set; set = vf_line_set_rest(sets, set)) {
        piece.left = piece.right = vf_line_label(vf_line_set_first(sets, set));
        ok = VF_PUSH(run, b->limits->band.pieces, piece);
    }
    return ok;
}

/* One piece for each stretch over which the tolerance stays the same. */
static bool add_link(banding *b, vf_link link, double thickness) {
    const vf_limits *limits = b->limits;
    vf_vec3 from = b->linework->points.at[link.from], to = b->linework->points.at[link.to];
    vf_vec2 start = {from.x, from.y}, end = {to.x, to.y}, reached = start;
    double size = vf_limits_size(limits, start, link.left, link.right);
    double length = vf_distance(start, end), tolerance = vf_limits_tolerance(limits, size);
    for (double along = 0; vf_limits_keep_zones(limits) && along < length;) {
        bool is_first = along == 0;
        along += vf_max(PIECE_LENGTH * size, limits->finest_step);
        vf_vec2 next = along < length ? vf_moved(start, vf_sub(end, start), along / length) : end;
        double next_size = vf_limits_size(limits, next, link.left, link.right);
        double own = vf_limits_tolerance(limits, vf_min(size, next_size));
        if (!is_first && own != tolerance) {
            if (!add_piece(b, &link, from, (vf_vec3){reached.x, reached.y, 0}, tolerance,
                           thickness))
                return false;
            from = (vf_vec3){reached.x, reached.y, 0};
        }
        tolerance = own;
        reached = next;
        size = next_size;
    }
    return add_piece(b, &link, from, to, tolerance, thickness);
}

static void measure_zones(vf_limits *limits, const vf_linework *linework) {
    vf_box box = vf_box_empty();
    double length = 0;
    for (const vf_link *link = linework->links.at;
         link < linework->links.at + linework->links.count; link++) {
        vf_vec2 a = vf_flat_point(linework, link->from), b = vf_flat_point(linework, link->to);
        length += vf_distance(a, b);
        if (link->left == link->right)
            continue;
        box = vf_box_union(box, vf_box_around(a, b, 0));
        vf_vec2 origin = vf_flat_point(linework, 0);
        double area = vf_cross(vf_sub(a, origin), vf_sub(b, a)) / 2;
        if (link->left >= 0)
            limits->area[link->left] += area;
        if (link->right >= 0)
            limits->area[link->right] -= area;
    }
    for (size_t zone = 0; zone < limits->zone_count; zone++)
        limits->area[limits->zone_count] += limits->area[zone];
    limits->finest_step = length / MOST_STEPS;
    limits->largest_size = LARGEST_SIZE * vf_box_size(box);
}

static bool index_points(vf_limits *limits) {
    const vf_conditions *conditions = limits->conditions;
    for (size_t i = 0; i < conditions->point_count; i++)
        if (isfinite(conditions->points[i].x + conditions->points[i].y) &&
            !VF_PUSH(limits->run, limits->points, conditions->points[i]))
            return false;
    return vf_box_tree_of_points(limits->run, limits->points.at, limits->points.count, 0,
                                 &limits->point_tree);
}

bool vf_limits_build(vf_limits *limits, vf_linework *linework, size_t zone_count) {
    vf_run *run = limits->run;
    banding b = {limits, linework};
    limits->band.surface = linework->surface;
    limits->zone_count = zone_count;
    double *thickness = VF_NEW(run, double, linework->links.count);
    bool ok = thickness && VF_RESERVE(run, limits->band.pieces, linework->links.count);
    for (size_t i = 0; ok && i < linework->links.count; i++)
        thickness[i] = INFINITY;
    if (ok && limits->conditions->size_at) {
        ok = (limits->area = VF_NEW(run, double, zone_count + 1)) != NULL;
        if (ok)
            measure_zones(limits, linework);
        ok = ok && vf_find_walls(limits, linework, thickness);
    }
    for (size_t i = 0; ok && i < linework->links.count; i++) {
        linework->links.at[i].is_firm = isfinite(thickness[i]);
        ok = add_link(&b, vf_as_extra_line(linework, linework->links.at[i]), thickness[i]) &&
             vf_poll_at(run, i);
    }
    free(thickness);
    return ok && vf_band_index(run, &limits->band) && index_points(limits);
}

void vf_limits_free(vf_limits *limits) {
    free(limits->area);
    free(limits->whole_area);
    vf_band_free(&limits->band);
    free(limits->points.at);
    vf_box_tree_free(&limits->point_tree);
}
