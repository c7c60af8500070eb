/* Signs of determinants, exact unless a product overflows or underflows. */
#ifndef VF_GEOM_PREDICATES_H
#define VF_GEOM_PREDICATES_H

#include <stdbool.h>

#include "geom/vec.h"

/* +1 if c lies to the left of the line from a to b, -1 to its right, 0 on it. */
int vf_orient(vf_vec2 a, vf_vec2 b, vf_vec2 c);

/* The same for the great circle from a to b, seen from outside the sphere. */
int vf_orient_sphere(vf_vec3 a, vf_vec3 b, vf_vec3 c);

/* Whether the segments ab and cd cross at a point inside both. */
bool vf_segments_cross(vf_vec2 a, vf_vec2 b, vf_vec2 c, vf_vec2 d);

/* Whether they have any point in common, their ends included. */
bool vf_segments_meet(vf_vec2 a, vf_vec2 b, vf_vec2 c, vf_vec2 d);

#endif
