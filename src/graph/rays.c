#include "graph/rays.h"

#include "geom/box_tree.h"
#include "geom/predicates.h"

/* `way` is 1 for up and -1 for down. The side is -1 if the ray meets none. */
static vf_ray cast(const vf_box_tree *tree, const vf_face_corner *corners, int32_t corner,
                   int way) {
    vf_vec2 p = corners[corner].at;
    vf_ray ray = {corner, -1, 0};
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
            ray = (vf_ray){corner, side, part};
            search.box = vf_box_around(p, (vf_vec2){p.x, p.y + way * least}, 0);
        }
    }
    return ray;
}

bool vf_cast_rays(vf_run *run, const vf_face_corner *corners, size_t count, size_t stride,
                  vf_rays *rays) {
    vf_box *boxes = VF_NEW(run, vf_box, count);
    for (size_t i = 0; boxes && i < count; i++)
        boxes[i] = vf_box_around(corners[i].at, corners[corners[i].next].at, 0);
    vf_box_tree tree = {0};
    bool ok = boxes && vf_box_tree_build(run, boxes, (int32_t)count, &tree);
    rays->count = 0;
    for (size_t i = 0, reflex = 0; ok && i < count; i++) {
        int32_t corner = corners[i].next;
        vf_vec2 a = corners[i].at, b = corners[corner].at, c = corners[corners[corner].next].at;
        if (!corners[corner].reflex || ++reflex % stride != 0)
            continue;
        ok = vf_poll(run);
        for (int way = -1; ok && way <= 1; way += 2) {
            if (way * (b.x - a.x) <= 0 && way * (c.x - b.x) <= 0)
                continue;
            vf_ray ray = cast(&tree, corners, corner, way);
            ok = ray.side < 0 || VF_PUSH(run, *rays, ray);
        }
    }
    vf_box_tree_free(&tree);
    free(boxes);
    return ok;
}
