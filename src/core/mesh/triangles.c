#include "core/mesh/triangles.h"

#include "core/geom/hilbert.h"

void vf_triangles_free(vf_triangles *triangles) {
    vf_triangulation_free(&triangles->net);
    free(triangles->arc_of.at);
    *triangles = (vf_triangles){0};
}

bool vf_triangles_build(vf_run *run, vf_vec2 *xy, size_t count, vf_triangles *triangles) {
    vf_triangles_free(triangles);
    const vf_vec2 *near = xy + VF_FAR_VERTICES;
    size_t near_count = count - VF_FAR_VERTICES;
    vf_box box = vf_box_of(near, near_count);
    vf_hilbert_item *order = vf_hilbert_sort(run, near, near_count, box);
    vf_vec2 *sorted = VF_NEW(run, vf_vec2, count);
    bool ok = order && sorted && VF_RESERVE(run, triangles->arc_of, count);
    for (size_t i = 0; ok && i < near_count; i++)
        sorted[i] = near[order[i].index];
    ok = ok && vf_delaunay(run, sorted, (int32_t)near_count, &triangles->net);
    if (ok) {
        int exponent;
        (void)frexp(vf_box_magnitude(box), &exponent);
        for (size_t i = 0; i < VF_FAR_VERTICES; i++)
            xy[i] = vf_scale(sorted[near_count + i], ldexp(1, exponent));
        triangles->arc_capacity = (size_t)triangles->net.arc_count;
        triangles->arc_of.count = count;
        for (size_t i = 0; i < count; i++)
            triangles->arc_of.at[i] = -1;
    }
    for (int32_t a = 0; ok && a < triangles->net.arc_count; a++) {
        int32_t *origin = &triangles->net.arc[a].origin;
        *origin = (size_t)*origin < near_count ? (int32_t)order[*origin].index + VF_FAR_VERTICES
                                               : *origin - (int32_t)near_count;
        triangles->arc_of.at[*origin] = a;
    }
    free(order);
    free(sorted);
    return ok;
}

bool vf_triangles_add(vf_run *run, const vf_vec2 *xy, int32_t near, vf_triangles *triangles) {
    assert(near >= VF_FAR_VERTICES && triangles->arc_of.at[near] >= 0);
    vf_triangulation *net = &triangles->net;
    size_t wanted = (size_t)net->arc_count + 6;
    int32_t first = triangles->arc_of.at[near];
    if ((wanted > triangles->arc_capacity &&
         !vf_grow(run, &net->arc, &triangles->arc_capacity, wanted, sizeof *net->arc)) ||
        !vf_delaunay_insert(run, xy, (int32_t)triangles->arc_of.count, net, &first) ||
        !VF_PUSH(run, triangles->arc_of, first))
        return false;
    int32_t a = first;
    do
        triangles->arc_of.at[vf_arc_end(net->arc, a)] = vf_arc_next(a);
    while ((a = vf_arc_turn(net->arc, a)) != first);
    return true;
}

static void put_arc(vf_triangles *triangles, int32_t at, vf_arc value) {
    triangles->net.arc[at] = value;
    triangles->net.arc[value.twin].twin = at;
    triangles->arc_of.at[value.origin] = at;
}

void vf_triangles_flip(vf_triangles *triangles, int32_t a) {
    assert(triangles->net.arc[a].twin >= 0);
    vf_arc *arc = triangles->net.arc;
    int32_t b = arc[a].twin;
    vf_arc after_a = arc[vf_arc_next(a)], before_a = arc[vf_arc_previous(a)];
    vf_arc after_b = arc[vf_arc_next(b)], before_b = arc[vf_arc_previous(b)];
    arc[a].origin = before_b.origin;
    arc[b].origin = before_a.origin;
    put_arc(triangles, vf_arc_next(a), before_a);
    put_arc(triangles, vf_arc_previous(a), after_b);
    put_arc(triangles, vf_arc_next(b), before_b);
    put_arc(triangles, vf_arc_previous(b), after_a);
}

int32_t vf_triangles_nearest(const vf_triangles *triangles, const vf_vec2 *xy, vf_vec2 p,
                             int32_t from) {
    const vf_arc *arc = triangles->net.arc;
    double least = vf_distance2(p, xy[from]);
    for (int32_t at = -1; at != from;) {
        at = from;
        int32_t first = triangles->arc_of.at[at], a = first;
        do {
            int32_t other = vf_arc_end(arc, a);
            if (other >= VF_FAR_VERTICES && vf_distance2(p, xy[other]) < least) {
                least = vf_distance2(p, xy[other]);
                from = other;
            }
        } while ((a = vf_arc_turn(arc, a)) != first);
    }
    return from;
}
