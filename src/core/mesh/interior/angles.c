#include "core/mesh/interior/angles.h"

#include <string.h>

/* A side is flipped once its ridge is this far below zero. */
#define FLIP_MARGIN 1e-4

static void find_disc(vf_angles *angles, int32_t triangle) {
    int32_t guard[3];
    for (int i = 0; i < 3; i++)
        guard[i] = angles->layout->triangles.net.arc[3 * triangle + i].origin - VF_FIRST_GUARD;
    angles->disc[triangle] = vf_cordon_disc_of(angles->layout->cordon, guard);
}

/* False if the triangle is turned over. */
static bool measure(vf_angles *angles, int32_t triangle) {
    const vf_layout *layout = angles->layout;
    const vf_arc *arc = layout->triangles.net.arc + 3 * (size_t)triangle;
    const vf_layout_site *site = layout->sites.at;
    double *rise = angles->rise + 3 * (size_t)triangle;
    int32_t a = arc[0].origin, b = arc[1].origin, c = arc[2].origin;
    rise[0] = rise[1] = rise[2] = NAN;
    if (!site[a].has_cell && !site[b].has_cell && !site[c].has_cell)
        return true;
    const vf_vec2 *xy = layout->xy.at;
    vf_vec2 u = vf_sub(xy[b], xy[a]), v = vf_sub(xy[c], xy[b]), w = vf_sub(xy[a], xy[c]);
    double cross = vf_cross(u, v), factor = -0.5 / cross;
    if (!(cross > 0))
        return false;
    rise[0] = factor * vf_dot(v, w);
    rise[1] = factor * vf_dot(w, u);
    rise[2] = factor * vf_dot(u, v);
    return true;
}

/* Puts a site back, and has its triangles measured again. */
static bool take_back(vf_angles *angles, int32_t site) {
    vf_layout *layout = angles->layout;
    if (vf_same_point(layout->xy.at[site], angles->before[site]))
        return true;
    layout->xy.at[site] = angles->before[site];
    int32_t first = layout->triangles.arc_of.at[site], a = first;
    do {
        if (!VF_PUSH(layout->run, angles->pending, a / 3))
            return false;
    } while ((a = vf_arc_turn(layout->triangles.net.arc, a)) != first);
    return true;
}

static bool measure_all(vf_angles *angles) {
    const vf_triangulation *net = &angles->layout->triangles.net;
    for (int32_t next = 0; next < net->arc_count / 3 || angles->pending.count > 0;) {
        int32_t t =
            angles->pending.count > 0 ? angles->pending.at[--angles->pending.count] : next++;
        if (measure(angles, t))
            continue;
        for (int32_t a = 3 * t; a < 3 * t + 3; a++)
            if (!take_back(angles, net->arc[a].origin))
                return false;
    }
    return true;
}

/* Rounding can make flips go round in a circle among very thin triangles, so they are counted. */
static bool flip_all(vf_angles *angles) {
    vf_layout *layout = angles->layout;
    const vf_triangulation *net = &layout->triangles.net;
    int32_t flips_left = net->arc_count;
    for (int32_t next = 0; next < net->arc_count || angles->pending.count > 0;) {
        bool is_again = angles->pending.count > 0;
        int32_t a = is_again ? angles->pending.at[--angles->pending.count] : next++;
        /* One of the two angles that face a bad side is obtuse. */
        if ((!is_again && !(angles->rise[a] < 0)) || !(vf_angles_ridge(angles, a) < -FLIP_MARGIN) ||
            flips_left == 0)
            continue;
        flips_left--;
        int32_t both[2] = {a, net->arc[a].twin};
        vf_triangles_flip(&layout->triangles, a);
        for (int i = 0; i < 2; i++) {
            measure(angles, both[i] / 3);
            find_disc(angles, both[i] / 3);
            if (!VF_PUSH(layout->run, angles->pending, vf_arc_next(both[i])) ||
                !VF_PUSH(layout->run, angles->pending, vf_arc_previous(both[i])))
                return false;
        }
    }
    return true;
}

bool vf_angles_update(vf_angles *angles) {
    if (!measure_all(angles) || !flip_all(angles))
        return false;
    memcpy(angles->before, angles->layout->xy.at, angles->layout->xy.count * sizeof(vf_vec2));
    return true;
}

bool vf_angles_start(vf_layout *layout, vf_angles *angles) {
    int32_t arcs = layout->triangles.net.arc_count;
    *angles = (vf_angles){layout, VF_NEW(layout->run, double, arcs),
                          VF_NEW(layout->run, int32_t, arcs / 3),
                          .before = VF_NEW(layout->run, vf_vec2, layout->xy.count)};
    if (vf_failed(layout->run))
        return false;
    for (int32_t t = 0; t < arcs / 3; t++)
        find_disc(angles, t);
    memcpy(angles->before, layout->xy.at, layout->xy.count * sizeof(vf_vec2));
    return true;
}

void vf_angles_free(vf_angles *angles) {
    free(angles->rise);
    free(angles->disc);
    free(angles->before);
    free(angles->pending.at);
    *angles = (vf_angles){0};
}
