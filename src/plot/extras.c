/* The paths that extras add to a plot: lines, and the cuts between kept points' areas. */
#include "core/diagram/ridge.h"
#include "core/geom/antimeridian.h"
#include "plot/style.h"

#define LONGEST_STEP 0.01 /* radians: a great circle is drawn in steps */

static bool add_segment(vf_run *run, vf_vec2 a, vf_vec2 b, vf_segments *segments) {
    return VF_PUSH(run, *segments, a) && VF_PUSH(run, *segments, b);
}

static bool add_lines(vf_run *run, const vorofit_shapes *lines, vf_segments *segments) {
    const vf_vec2 *xy = (const vf_vec2 *)lines->xy;
    for (size_t ring = 0; ring < vf_first_ring(lines, lines->feature_count); ring++)
        for (size_t i = lines->ring_offsets[ring]; i + 1 < lines->ring_offsets[ring + 1]; i++)
            if (!add_segment(run, xy[i], xy[i + 1], segments))
                return false;
    return true;
}

static bool add_cut(vf_run *run, vf_ridge ridge, vf_style *style) {
    bool on_sphere = ridge.metric == VF_METRIC_SPHERE;
    double from = ridge.from.at, to = ridge.to.at;
    if (!on_sphere && !vf_box_clip(style->extent, vf_from_space(ridge.metric, ridge.middle),
                                   vf_from_space(ridge.metric, ridge.along), &from, &to))
        return true;
    int steps = on_sphere ? 1 + (int)((to - from) / LONGEST_STEP) : 1;
    for (int i = 0; i < steps; i++) {
        vf_vec2 ends[2];
        for (int k = 0; k < 2; k++)
            ends[k] = vf_from_space(ridge.metric,
                                    vf_ridge_point(&ridge, from + (to - from) * (i + k) / steps));
        if (!(on_sphere && vf_wraps_around(ends[0], ends[1])) &&
            !add_segment(run, ends[0], ends[1], &style->cuts))
            return false;
    }
    return true;
}

static bool is_cut(const vf_scene *scene, int32_t one, int32_t other) {
    return scene->sites.feature[one] == scene->sites.feature[other] &&
           scene->point_fid[one] != scene->point_fid[other];
}

bool vf_style_add_extras(vf_run *run, const vf_scene *scene, const vf_diagram *diagram,
                         vf_style *style) {
    for (int32_t cell = 0; scene->point_fid && cell < diagram->count; cell++)
        for (int32_t side = diagram->first[cell]; side < diagram->first[cell + 1]; side++)
            if (!vf_poll_at(run, (size_t)side) ||
                (diagram->ring[side] > cell &&
                 is_cut(scene, diagram->site[cell], diagram->site[diagram->ring[side]]) &&
                 !add_cut(run, vf_ridge_of(diagram, cell, side), style)))
                return false;
    return !scene->lines || add_lines(run, scene->lines, &style->lines);
}
