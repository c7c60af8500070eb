/* Vectors in the plane and in space. */
#ifndef VF_GEOM_VEC_H
#define VF_GEOM_VEC_H

#include <math.h>
#include <stdbool.h>

#define VF_PI 3.14159265358979323846 /* M_PI is not standard C */
#define VF_DEGREE (VF_PI / 180)      /* in radians */

/* Laid out as two doubles, so an array of them is also an x, y, x, y array. */
typedef struct vf_vec2 {
    double x, y;
} vf_vec2;

typedef struct vf_vec3 {
    double x, y, z;
} vf_vec3;

/* fmin and fmax are library calls unless NaN is ruled out; these are single instructions. */
static inline double vf_min(double a, double b) {
    return a < b ? a : b;
}
static inline double vf_max(double a, double b) {
    return a > b ? a : b;
}
static inline double vf_clamp(double value, double low, double high) {
    return vf_min(vf_max(value, low), high);
}

/* A positive value to so many significant digits, as the double that typing them would give. */
static inline double vf_rounded_up(double value, int digits) {
    double exponent = floor(log10(value)) + 1 - digits, power = pow(10, fabs(exponent));
    return exponent < 0 ? ceil(value * power) / power : ceil(value / power) * power;
}

static inline vf_vec2 vf_add(vf_vec2 a, vf_vec2 b) {
    return (vf_vec2){a.x + b.x, a.y + b.y};
}
static inline vf_vec2 vf_sub(vf_vec2 a, vf_vec2 b) {
    return (vf_vec2){a.x - b.x, a.y - b.y};
}
static inline vf_vec2 vf_scale(vf_vec2 a, double k) {
    return (vf_vec2){a.x * k, a.y * k};
}
static inline double vf_dot(vf_vec2 a, vf_vec2 b) {
    return a.x * b.x + a.y * b.y;
}
static inline double vf_cross(vf_vec2 a, vf_vec2 b) {
    return a.x * b.y - a.y * b.x;
}
static inline double vf_length(vf_vec2 a) {
    return sqrt(vf_dot(a, a));
}
static inline bool vf_same_point(vf_vec2 a, vf_vec2 b) {
    return a.x == b.x && a.y == b.y;
}

static inline vf_vec3 vf_add3(vf_vec3 a, vf_vec3 b) {
    return (vf_vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}
static inline vf_vec3 vf_sub3(vf_vec3 a, vf_vec3 b) {
    return (vf_vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}
static inline vf_vec3 vf_scale3(vf_vec3 a, double k) {
    return (vf_vec3){a.x * k, a.y * k, a.z * k};
}
static inline double vf_dot3(vf_vec3 a, vf_vec3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}
static inline vf_vec3 vf_cross3(vf_vec3 a, vf_vec3 b) {
    return (vf_vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
static inline double vf_length3(vf_vec3 a) {
    return sqrt(vf_dot3(a, a));
}
static inline double vf_squared_gap(vf_vec3 a, vf_vec3 b) {
    return vf_dot3(vf_sub3(b, a), vf_sub3(b, a));
}
static inline vf_vec3 vf_unit3(vf_vec3 p) {
    return vf_scale3(p, 1 / vf_length3(p));
}

/* Degrees of longitude and latitude to a point on the unit sphere, and any direction back. */
static inline vf_vec3 vf_from_lonlat(vf_vec2 degrees) {
    double lon = degrees.x * VF_DEGREE, lat = degrees.y * VF_DEGREE;
    return (vf_vec3){cos(lat) * cos(lon), cos(lat) * sin(lon), sin(lat)};
}
static inline vf_vec2 vf_to_lonlat(vf_vec3 p) {
    return (vf_vec2){atan2(p.y, p.x) * (180 / VF_PI), atan2(p.z, hypot(p.x, p.y)) * (180 / VF_PI)};
}

#endif
