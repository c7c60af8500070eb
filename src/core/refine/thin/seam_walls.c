/* A program that works on the map finds no polygon across 180 degrees. So a polygon's cells gain no
 * ground where its border comes within T of that meridian: its walls go round each such stretch. */
#include "core/refine/thin/walls.h"

/* A rectangle, with its long sides in three so that each piece is a short chord. */
#define CORNERS 8

/* The place on the meridian that is abreast of one near it. */
static vf_vec3 on_seam(vf_vec3 place) {
    return vf_unit3((vf_vec3){place.x, 0, place.z});
}

/* The part of a segment that is within `reach` of the meridian, from south to north along that.
 * False if there is none. */
static bool find_stretch(vf_segment s, double reach, vf_segment *stretch) {
    if (vf_min(s.a.y, s.b.y) > reach || vf_max(s.a.y, s.b.y) < -reach || s.a.x >= 0)
        return false;
    double span = s.b.y - s.a.y;
    double from = span != 0 ? vf_clamp((-reach - s.a.y) / span, 0, 1) : 0;
    double to = span != 0 ? vf_clamp((reach - s.a.y) / span, 0, 1) : 1;
    vf_vec3 a = on_seam(vf_segment_point(s, from)), b = on_seam(vf_segment_point(s, to));
    *stretch = a.z <= b.z ? (vf_segment){a, b} : (vf_segment){b, a};
    return true;
}

static vf_vec3 beside(vf_vec3 place, double east, double north) {
    return vf_unit3((vf_vec3){place.x + north * place.z, -east, place.z - north * place.x});
}

bool vf_add_seam_walls(vf_run *run, const vf_flanks *flanks, vf_wall_list *walls) {
    double t = flanks->scale.tolerance;
    for (size_t f = 0; flanks->scale.sphere && f < flanks->list.count; f++) {
        const vf_flank *flank = &flanks->list.at[f];
        vf_segment s;
        if (flank->label < 0 || !vf_flank_has_wall(flanks, flank) ||
            !find_stretch(flank->segment, t, &s) || vf_flank_is_polar(flanks, flank))
            continue;
        vf_vec3 corner[CORNERS] = {beside(s.a, t, -t), beside(s.a, t, 0),  beside(s.b, t, 0),
                                   beside(s.b, t, t),  beside(s.b, -t, t), beside(s.b, -t, 0),
                                   beside(s.a, -t, 0), beside(s.a, -t, -t)};
        for (int i = 0; i < CORNERS; i++) {
            vf_segment side = {corner[i], corner[(i + 1) % CORNERS]};
            if (!vf_same_place(side.a, side.b) &&
                !VF_PUSH(run, *walls,
                         (vf_wall){side, flank->label, VF_NO_LABEL, 0, VF_WALL_OF_LABEL}))
                return false;
        }
    }
    return true;
}
