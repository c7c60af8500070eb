/* Settling: moving the guards onto the border's rules. Each rule in turn moves its sites as little
 * as it can, and sweeps of that converge where the rules can all be kept. */
#include <float.h>

#include "core/mesh/border/border.h"

#define MOST_SWEEPS 4000
/* Sweeps are given up if this many have not halved the error. */
#define PATIENCE 60
#define RELAXING_SWEEPS 2
/* The error of a rough settling, in heights. */
#define ROUGH_ERROR 1e-3
/* The errors of an exact one, in rounding steps: the aim, and what passes. */
#define EXACT_ERROR 1.5
#define PASSING_ERROR 8

/* Each gives how far it moved a site. */
static double mirror(const vf_mesh_border *border, const vf_guard_pair *pair, vf_vec2 *xy) {
    const vf_edge_frame *frame = &border->edges->frame[pair->edge];
    vf_vec2 left = vf_frame_offset(frame, xy[pair->site[0]]);
    vf_vec2 right = vf_frame_offset(frame, xy[pair->site[1]]);
    double t = (left.x + right.x) / 2, height = vf_max((left.y - right.y) / 2, pair->lowest);
    xy[pair->site[0]] = vf_frame_place(frame, t, height);
    xy[pair->site[1]] = vf_frame_place(frame, t, -height);
    return vf_max(fabs(t - left.x), vf_max(fabs(height - left.y), fabs(height + right.y)));
}

static double encircle(const vf_mesh_border *border, int32_t vertex, vf_vec2 *xy) {
    const vf_edge_index *edges = border->edges;
    vf_vec2 centre = edges->brief->graph->vertex[vertex];
    int32_t start = edges->outgoing[vertex], h = start;
    double sum = 0, error = 0;
    int count = 0;
    do {
        const int32_t *site = border->pairs.at[vf_end_pair(border, h)].site;
        sum += vf_distance(xy[site[0]], centre) + vf_distance(xy[site[1]], centre);
        count += 2;
    } while ((h = edges->turn[h]) != start);
    double radius = sum / count;
    do {
        const int32_t *site = border->pairs.at[vf_end_pair(border, h)].site;
        for (int side = 0; side < 2; side++) {
            vf_vec2 spoke = vf_sub(xy[site[side]], centre);
            double length = vf_length(spoke);
            if (length > 0)
                xy[site[side]] = vf_moved(centre, spoke, radius / length);
            error = vf_max(error, fabs(radius - length));
        }
    } while ((h = edges->turn[h]) != start);
    if (border->cap[vertex] >= 0)
        xy[border->cap[vertex]] =
            vf_moved(centre, edges->frame[h >> 1].along, h & 1 ? radius : -radius);
    return error;
}

/* The pair's own rule, and that of each vertex which it answers for. */
static double keep_rules(const vf_mesh_border *border, int32_t p, vf_vec2 *xy) {
    const vf_guard_pair *pair = &border->pairs.at[p];
    double error = mirror(border, pair, xy);
    for (int32_t h = 2 * pair->edge; h <= 2 * pair->edge + 1; h++) {
        int32_t vertex = border->edges->brief->graph->origin[h];
        if (vf_end_pair(border, h) == p && border->edges->outgoing[vertex] == h)
            error = vf_max(error, encircle(border, vertex, xy));
    }
    return error;
}

bool vf_border_settle(const vf_mesh_border *border, vf_vec2 *xy, int32_t cluster, bool exactly,
                      int32_t *worst) {
    double scale = border->edges->brief->scale, halved = INFINITY, error = INFINITY;
    for (int sweep = 0, since = 0; sweep < MOST_SWEEPS && since < PATIENCE; sweep++, since++) {
        error = -1;
        for (int32_t i = border->cluster_first[cluster]; i < border->cluster_first[cluster + 1];
             i++) {
            const vf_guard_pair *pair = &border->pairs.at[border->cluster_pair[i]];
            double aim = EXACT_ERROR * DBL_EPSILON * (scale + pair->size);
            double own = keep_rules(border, border->cluster_pair[i], xy) /
                         (exactly ? aim : vf_max(aim, ROUGH_ERROR * pair->lowest));
            if (!(own <= error)) {
                error = own;
                *worst = border->cluster_pair[i];
            }
        }
        if (error <= 1)
            return true;
        if (error < halved / 2) {
            halved = error;
            since = 0;
        }
    }
    return exactly && error <= PASSING_ERROR / EXACT_ERROR;
}

void vf_border_relax(vf_mesh_border *border, vf_vec2 *xy) {
    for (int sweep = 0; sweep < RELAXING_SWEEPS; sweep++)
        for (int32_t p = 0; p < (int32_t)border->pairs.count; p++)
            if (!border->is_rigid[border->guards.at[border->pairs.at[p].site[0]].cluster])
                keep_rules(border, p, xy);
    vf_border_measure_discs(border, xy);
}

void vf_border_mirror_moves(const vf_mesh_border *border, vf_vec2 *move) {
    for (const vf_guard_pair *pair = border->pairs.at;
         pair < border->pairs.at + border->pairs.count; pair++) {
        vf_vec2 along = border->edges->frame[pair->edge].along, normal = vf_left_of(along);
        vf_vec2 *left = &move[pair->site[0]], *right = &move[pair->site[1]];
        vf_vec2 slide = vf_scale(along, vf_dot(vf_add(*left, *right), along) / 2);
        double rise = vf_dot(vf_sub(*left, *right), normal) / 2;
        *left = vf_moved(slide, normal, rise);
        *right = vf_moved(slide, normal, -rise);
    }
}

void vf_border_measure_discs(vf_mesh_border *border, const vf_vec2 *xy) {
    const vf_pslg *graph = border->edges->brief->graph;
    for (int32_t p = 0; p < (int32_t)border->pairs.count; p++) {
        const vf_guard_pair *pair = &border->pairs.at[p];
        vf_vec2 site = xy[pair->site[0]];
        for (int32_t h = 2 * pair->edge; h <= 2 * pair->edge + 1; h++)
            if (vf_end_pair(border, h) == p) {
                vf_vec2 centre = graph->vertex[graph->origin[h]];
                border->discs.at[graph->origin[h]] = (vf_circle){centre, vf_distance(centre, site)};
            }
        if (p + 1 == border->first_pair[pair->edge + 1])
            continue;
        const vf_edge_frame *frame = &border->edges->frame[pair->edge];
        vf_vec2 a = vf_frame_offset(frame, site), b = vf_frame_offset(frame, xy[pair[1].site[0]]);
        double gap = b.x - a.x;
        double ahead = gap > 0 ? (gap + (b.y - a.y) * (b.y + a.y) / gap) / 2 : 0;
        border->discs.at[graph->vertex_count + p] =
            (vf_circle){vf_frame_place(frame, a.x + ahead, 0), sqrt(ahead * ahead + a.y * a.y)};
    }
}
