#include "core/geom/tie.h"

/* The in-circle determinant, over the sides of the triangle that leaves a site out, is that site's
 * distance from the triangle's circle. */
vf_tie vf_tie_among(const vf_vec2 site[4], unsigned movable) {
    vf_vec2 arm[3];
    double lifted = 0, widest = 0, chosen = 0;
    for (int k = 0; k < 3; k++)
        arm[k] = vf_sub(site[k], site[3]);
    for (int k = 0; k < 3; k++)
        lifted += vf_dot(arm[k], arm[k]) * vf_cross(arm[(k + 1) % 3], arm[(k + 2) % 3]);
    vf_tie tie = {0};
    for (int k = 0; k < 4; k++) {
        vf_vec2 a = site[(k + 1) % 4], b = site[(k + 2) % 4], c = site[(k + 3) % 4];
        double sides = vf_length(vf_sub(a, b)) * vf_length(vf_sub(b, c)) * vf_length(vf_sub(c, a));
        widest = vf_max(widest, sides);
        if (sides <= chosen || !(movable >> k & 1))
            continue;
        chosen = sides;
        /* The circle's normal there, from the chords to two more of its points. */
        vf_vec2 u = vf_sub(a, site[k]), v = vf_sub(c, site[k]);
        vf_vec2 tangent = vf_sub(vf_scale(u, vf_dot(v, v)), vf_scale(v, vf_dot(u, u)));
        double sign = k % 2 ? 1 : -1;
        tie.site = k;
        tie.escape = vf_scale((vf_vec2){tangent.y, -tangent.x}, sign / vf_length(tangent));
    }
    tie.margin = widest > 0 ? -lifted / widest : 0;
    tie.escape = vf_scale(tie.escape, chosen > 0 ? widest / chosen : 0);
    return tie;
}
