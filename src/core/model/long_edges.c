#include "core/model/long_edges.h"

#include "core/geom/fold.h"

bool vf_edge_is_long(vf_vec2 a, vf_vec2 b, bool with_parallels) {
    double span = fabs(b.x - a.x);
    bool level = fabs(b.y - a.y) < VF_DEGREES_OF_GRACE;
    if (!isfinite(span + a.y + b.y) || span <= 180 + VF_DEGREES_OF_GRACE ||
        (level && fabs(a.y) > 90 - VF_DEGREES_OF_GRACE))
        return false;
    return with_parallels || !level || span < 360 - 2 * VF_DEGREES_OF_GRACE;
}

bool vf_has_long_edge(const vorofit_shapes *shapes, size_t feature, double degrees,
                      bool with_parallels) {
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    for (size_t r = vf_first_ring(shapes, feature); r < vf_first_ring(shapes, feature + 1); r++) {
        size_t first = shapes->ring_offsets[r], end = shapes->ring_offsets[r + 1];
        for (size_t i = first + vf_shapes_are_lines(shapes); i < end; i++)
            if (vf_edge_is_long(vf_scale(xy[i > first ? i - 1 : end - 1], degrees),
                                vf_scale(xy[i], degrees), with_parallels))
                return true;
    }
    return false;
}

vf_id_list vf_find_long_edges(const vorofit_shapes *shapes, double degrees) {
    vf_id_list found = {0};
    for (size_t f = 0; f < shapes->feature_count; f++)
        if (vf_has_long_edge(shapes, f, degrees, false))
            vf_id_list_add(&found, vf_shapes_id(shapes, f));
    return found;
}
