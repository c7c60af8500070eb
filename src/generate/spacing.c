#include "generate/spacing.h"

#include "core/geom/predicates.h"

/* The sine comes from its series, since the last bit of sin() differs between platforms. */
vf_spacing vf_spacing_of(double clearance, double angle) {
    double x = angle * (VF_PI / 180), sine = 0, term = x;
    for (int power = 1; power < 25; power += 2) {
        sine += term;
        term *= -x * x / ((power + 1) * (power + 2));
    }
    return (vf_spacing){clearance, sine * sine};
}

bool vf_spacing_opens(const vf_spacing *spacing, vf_vec2 a, vf_vec2 b, vf_vec2 c, vf_vec2 d) {
    vf_vec2 u = vf_sub(b, a), v = vf_sub(d, c);
    double turn = vf_cross(u, v);
    if (turn * turn >= spacing->sine_squared * vf_dot(u, u) * vf_dot(v, v))
        return true;
    if (vf_same_point(a, c) || vf_same_point(b, d))
        return vf_dot(u, v) < 0;
    if (vf_same_point(a, d) || vf_same_point(b, c))
        return vf_dot(u, v) > 0;
    return !vf_segments_cross(a, b, c, d);
}
