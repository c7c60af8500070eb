#include "core/mesh/interior/strain.h"

/* The weights of a cell's faults. Each has a part that is always felt, which improves the typical
 * cell, and one that sets in beyond a threshold, which mends the worst. */
#define PERIMETER_WEIGHT 1.0
#define LONG_PERIMETER 0.15
#define LONG_PERIMETER_WEIGHT 3.0
#define DRIFT_WEIGHT 4.0
#define SHORT_FACE 0.36
#define SHORT_FACE_WEIGHT 4.0
#define CONTRAST_WEIGHT 0.15
#define HIGH_CONTRAST 0.19
#define HIGH_CONTRAST_WEIGHT 4.0
#define SIZE_WEIGHT 0.3

/* A regular hexagon's squared perimeter over its area. */
#define HEXAGON_PERIMETER2 13.856406460551018
/* A cell with more sides exerts no force. */
#define MOST_SIDES 32

/* A cell as seen from its site. Side k ends at corner k, and crosses arc k. */
typedef struct cell {
    int count;
    int32_t arc[MOST_SIDES];
    vf_vec2 corner[MOST_SIDES];
    double length[MOST_SIDES]; /* 0 for a tie */
    double area, perimeter;
    vf_vec2 moment;
} cell;

/* Four guards on one disc: the side between two of them has no length once they are settled. */
static bool is_tie(const vf_layout *layout, int32_t a) {
    const vf_arc *arc = layout->triangles.net.arc;
    int32_t guards[] = {arc[vf_arc_previous(a)].origin, arc[vf_arc_previous(arc[a].twin)].origin,
                        arc[a].origin, vf_arc_end(arc, a)};
    for (int i = 0; i < 4; i++) {
        if (layout->sites.at[guards[i]].role != VF_ROLE_GUARD)
            return false;
        guards[i] -= VF_FIRST_GUARD;
    }
    return vf_border_common_disc(layout->border, guards, 4) >= 0;
}

static bool trace(const vf_strain *strain, int32_t site, cell *c) {
    const vf_layout *layout = strain->layout;
    int32_t first = layout->triangles.arc_of.at[site], a = first;
    int count = 0;
    do {
        strain->corner_slope[a] = (vf_vec2){0, 0};
        c->arc[count % MOST_SIDES] = a;
        c->corner[count++ % MOST_SIDES] = vf_sub(strain->centre[a / 3], layout->xy.at[site]);
    } while ((a = vf_arc_turn(layout->triangles.net.arc, a)) != first);
    if (count > MOST_SIDES)
        return false;
    bool is_guard = layout->sites.at[site].role == VF_ROLE_GUARD;
    double area = 0, perimeter = 0;
    vf_vec2 moment = {0, 0}, from = c->corner[count - 1];
    for (int k = 0; k < count; from = c->corner[k++]) {
        double cross = vf_cross(from, c->corner[k]), length = vf_distance(from, c->corner[k]);
        if (is_guard && length < 0.25 * layout->sites.at[site].size && is_tie(layout, c->arc[k]))
            length = 0;
        c->length[k] = length;
        area += cross;
        perimeter += length;
        moment = vf_moved(moment, vf_add(from, c->corner[k]), cross);
    }
    c->count = count;
    c->area = area / 2;
    c->perimeter = perimeter;
    c->moment = vf_scale(moment, 1.0 / 6);
    return area > 0 && isfinite(area);
}

/* The slope, by log(area), of the contrast (a - b) / (a + b) of two areas. */
static double contrast_slope(double area, double other, double weight, double high_weight) {
    double contrast = (area - other) / (area + other);
    double beyond = copysign(vf_max(fabs(contrast) - HIGH_CONTRAST, 0), contrast);
    return (weight * contrast + high_weight * beyond) * (1 - contrast * contrast);
}

static double area_slope(const vf_strain *strain, int32_t site, const cell *c) {
    const vf_layout *layout = strain->layout;
    double size = layout->sites.at[site].size;
    double slope = contrast_slope(c->area, VF_HEXAGON_AREA * size * size, SIZE_WEIGHT, 0);
    for (int k = 0; k < c->count; k++) {
        double other = strain->last_area[vf_arc_end(layout->triangles.net.arc, c->arc[k])];
        if (other > 0 && c->length[k] > 0)
            slope += contrast_slope(c->area, other, CONTRAST_WEIGHT, HIGH_CONTRAST_WEIGHT);
    }
    return slope;
}

void vf_strain_of_cell(const vf_strain *strain, int32_t site) {
    cell c;
    strain->area[site] = 0;
    strain->slope[site] = strain->drift[site] = (vf_vec2){0, 0};
    if (!trace(strain, site, &c))
        return;
    double per_area = 1 / c.area, per_width = sqrt(per_area);
    vf_vec2 drift = vf_scale(c.moment, per_area);
    double stretch = c.perimeter * c.perimeter * per_area / HEXAGON_PERIMETER2;
    double by_stretch = PERIMETER_WEIGHT +
                        2 * LONG_PERIMETER_WEIGHT * vf_clamp(stretch - 1 - LONG_PERIMETER, 0, 0.5);
    double by_perimeter = by_stretch * 2 * stretch / c.perimeter;
    double by_log_area = area_slope(strain, site, &c) - by_stretch * stretch -
                         3 * DRIFT_WEIGHT * vf_dot(drift, drift) * per_area;
    vf_vec2 by_moment = vf_scale(drift, DRIFT_WEIGHT * per_area * per_area / 3);
    double by_length[MOST_SIDES];
    for (int k = 0; k < c.count; k++) {
        double face = c.length[k] * per_width;
        double lack = face > 0 ? 2 * SHORT_FACE_WEIGHT * vf_max(SHORT_FACE - face, 0) : 0;
        by_length[k] = face > 0 ? (by_perimeter - lack * per_width) / c.length[k] : 0;
        by_log_area += lack * face / 2;
    }
    vf_vec2 total = {0, 0};
    for (int k = 0, before = c.count - 1; k < c.count; before = k++) {
        vf_vec2 a = c.corner[before], b = c.corner[k];
        double by_cross = by_log_area * per_area / 2 + vf_dot(by_moment, vf_add(a, b));
        vf_vec2 both = vf_scale(by_moment, vf_cross(a, b));
        vf_vec2 pull = vf_scale(vf_sub(b, a), by_length[k]);
        vf_vec2 at_a = vf_moved(vf_sub(both, pull), vf_left_of(b), -by_cross);
        vf_vec2 at_b = vf_moved(vf_add(both, pull), vf_left_of(a), by_cross);
        vf_vec2 *slope = strain->corner_slope;
        slope[c.arc[before]] = vf_add(slope[c.arc[before]], at_a);
        slope[c.arc[k]] = vf_add(slope[c.arc[k]], at_b);
        total = vf_add(total, vf_add(at_a, at_b));
    }
    strain->area[site] = c.area;
    strain->drift[site] = drift;
    /* Moving the site is the same as moving all its corners the other way. */
    strain->slope[site] = vf_scale(total, -1);
}

/* When a site moves, a corner of its cell slides along the bisector of the other two sites. */
double vf_strain_slope(const vf_strain *strain, int32_t site) {
    const vf_layout *layout = strain->layout;
    const vf_arc *arc = layout->triangles.net.arc;
    const vf_layout_site *sites = layout->sites.at;
    vf_vec2 p = layout->xy.at[site], slope = {0, 0};
    double nearest2 = INFINITY;
    int32_t first = layout->triangles.arc_of.at[site], a = first;
    do {
        int32_t arcs[3] = {a, vf_arc_next(a), vf_arc_previous(a)};
        vf_vec2 by_centre = {0, 0};
        bool is_live = false;
        for (int i = 0; i < 3; i++)
            if (sites[arc[arcs[i]].origin].has_cell) {
                by_centre = vf_add(by_centre, strain->corner_slope[arcs[i]]);
                is_live = true;
            }
        if (!is_live)
            continue;
        vf_vec2 u = vf_sub(layout->xy.at[arc[arcs[1]].origin], p);
        vf_vec2 v = vf_sub(layout->xy.at[arc[arcs[2]].origin], p);
        slope = vf_moved(slope, vf_sub(strain->centre[a / 3], p),
                         vf_cross(by_centre, vf_sub(v, u)) / vf_cross(u, v));
        nearest2 = vf_min(nearest2, vf_min(vf_dot(u, u), vf_dot(v, v)));
    } while ((a = vf_arc_turn(arc, a)) != first);
    slope = sites[site].has_cell ? vf_add(slope, strain->slope[site]) : slope;
    strain->slope[site] = isfinite(slope.x + slope.y) ? slope : (vf_vec2){0, 0};
    return vf_min(sqrt(nearest2), sites[site].size);
}
