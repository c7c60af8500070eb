/* Cuts through a face along upright rays. They need no triangulation and cannot fail, so they
 * serve where GEOS fails or would be slow. */
#include "core/graph/convexify/convexify.h"

#include "core/base/select.h"
#include "core/geom/box_tree.h"
#include "core/geom/predicates.h"

/* `way` is 1 for up and -1 for down. The side is -1 if the ray meets none. */
static vf_cut_end cast(const vf_box_tree *tree, const vf_face_corner *corners, int32_t corner,
                       int way) {
    vf_vec2 p = corners[corner].at;
    vf_cut_end end = {-1, 0};
    double least = INFINITY;
    vf_box_search search;
    vf_box_search_begin(&search, tree, vf_box_around(p, (vf_vec2){p.x, way * least}, 0));
    for (int32_t side; (side = vf_box_search_next(&search)) >= 0;) {
        vf_vec2 a = corners[side].at, b = corners[corners[side].next].at;
        if (way * (a.x - b.x) <= 0 || vf_orient(a, b, p) <= 0)
            continue;
        double part = (p.x - a.x) / (b.x - a.x);
        double distance = fabs(a.y - p.y + part * (b.y - a.y));
        if (distance < least) {
            least = distance;
            end = (vf_cut_end){side, part};
            search.box = vf_box_around(p, (vf_vec2){p.x, p.y + way * least}, 0);
        }
    }
    return end;
}

bool vf_cast_rays(vf_run *run, const vf_face_corner *corners, size_t count, vf_cuts *rays) {
    vf_box *boxes = VF_NEW(run, vf_box, count);
    for (size_t i = 0; boxes && i < count; i++)
        boxes[i] = vf_box_around(corners[i].at, corners[corners[i].next].at, 0);
    vf_box_tree tree;
    bool ok = vf_box_tree_take(run, boxes, count, &tree);
    rays->count = 0;
    for (size_t i = 0; ok && i < count; i++) {
        int32_t corner = corners[i].next;
        vf_vec2 a = corners[i].at, b = corners[corner].at, c = corners[corners[corner].next].at;
        if (!corners[corner].reflex)
            continue;
        ok = vf_poll(run);
        for (int way = -1; ok && way <= 1; way += 2) {
            if (way * (b.x - a.x) <= 0 && way * (c.x - b.x) <= 0)
                continue;
            vf_cut ray = {{corner, 0}, cast(&tree, corners, corner, way)};
            ok = ray.to.side < 0 || VF_PUSH(run, *rays, ray);
        }
    }
    vf_box_tree_free(&tree);
    return ok;
}

typedef struct passage {
    vf_vec2 at;
    vf_cut_end end;
    bool entering; /* the face lies above */
} passage;

typedef VF_LIST(passage) passages;

static int compare_passages(const void *first, const void *second) {
    const passage *a = first, *b = second;
    if (a->at.x != b->at.x)
        return vf_rising_doubles(&a->at.x, &b->at.x);
    return a->at.y != b->at.y ? vf_rising_doubles(&a->at.y, &b->at.y) : a->end.side - b->end.side;
}

/* Leaves the x of each cut at the front of the array, midway in a gap between corners. */
static size_t place_cuts(double *x, size_t count, size_t strip) {
    qsort(x, count, sizeof *x, vf_rising_doubles);
    size_t cuts = 0;
    for (size_t start = strip / 2; start + strip <= count; start += strip) {
        size_t widest = start;
        for (size_t i = start; i + 1 < start + strip; i++)
            widest = x[i + 1] - x[i] > x[widest + 1] - x[widest] ? i : widest;
        if (x[widest] < x[widest + 1])
            x[cuts++] = (x[widest] + x[widest + 1]) / 2;
    }
    return cuts;
}

static bool list_passages(vf_run *run, const vf_face_corner *corners, int32_t side,
                          const double *cut, size_t cuts, passages *found) {
    vf_vec2 a = corners[side].at, b = corners[corners[side].next].at;
    size_t first = 0;
    for (size_t end = cuts; first < end;) {
        size_t middle = (first + end) / 2;
        if (cut[middle] > vf_min(a.x, b.x))
            end = middle;
        else
            first = middle + 1;
    }
    for (size_t i = first; i < cuts && cut[i] <= vf_max(a.x, b.x); i++) {
        double part = (cut[i] - a.x) / (b.x - a.x);
        if (!VF_PUSH(run, *found,
                     (passage){{cut[i], a.y + part * (b.y - a.y)}, {side, part}, a.x < b.x}))
            return false;
    }
    return true;
}

bool vf_slice_face(vf_run *run, const vf_face_corner *corners, size_t count, size_t strip,
                   vf_cuts *rays) {
    double *cut = VF_NEW(run, double, count);
    if (!cut)
        return false;
    for (size_t i = 0; i < count; i++)
        cut[i] = corners[i].at.x;
    size_t cuts = place_cuts(cut, count, strip);
    passages found = {0};
    bool ok = true;
    for (size_t side = 0; ok && side < count; side++)
        ok = list_passages(run, corners, (int32_t)side, cut, cuts, &found);
    if (ok && found.count > 1)
        qsort(found.at, found.count, sizeof *found.at, compare_passages);
    rays->count = 0;
    for (size_t i = 0; ok && i + 1 < found.count; i++)
        if (found.at[i].entering && found.at[i].at.x == found.at[i + 1].at.x)
            ok = VF_PUSH(run, *rays, (vf_cut){found.at[i].end, found.at[i + 1].end});
    free(cut);
    free(found.at);
    return ok;
}
