/* What the options come to, as plain values that every stage can read. */
#ifndef VF_MODEL_SETTINGS_H
#define VF_MODEL_SETTINGS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "vorofit/following.h"

typedef enum vf_metric {
    VF_METRIC_PLANE,
    VF_METRIC_SPHERE /* coordinates are degrees of longitude and latitude, lengths are metres */
} vf_metric;

typedef enum vf_method {
    VF_METHOD_COMPACT,
    VF_METHOD_SENTINEL, /* circles and pairs with a local epsilon: compact's last resort */
    VF_METHOD_NAIVE,
    VF_METHOD_SEQUENTIAL,
    VF_METHOD_RECURSIVE
} vf_method;

typedef enum vf_effort {
    VF_EFFORT_FAST,
    VF_EFFORT_NORMAL,
    VF_EFFORT_BEST
} vf_effort;

typedef enum vf_overlap {
    VF_OVERLAP_SMALLEST,
    VF_OVERLAP_FIRST,
    VF_OVERLAP_LAST,
    VF_OVERLAP_ERROR
} vf_overlap;

typedef enum vf_noder {
    VF_NODER_NATIVE,
    VF_NODER_GEOS
} vf_noder;

typedef enum vf_choice {
    VF_CHOICE_AUTO,
    VF_CHOICE_NO,
    VF_CHOICE_YES
} vf_choice;

/* In metres: the mean radius of WGS 84. */
#define VF_EARTH_RADIUS 6371008.8

/* The length of 1 among vectors in space: a layer's unit on the plane, a radian on the sphere. */
static inline double vf_metric_unit(vf_metric metric) {
    return metric == VF_METRIC_SPHERE ? VF_EARTH_RADIUS : 1;
}

/* The two values of epsilon that are no length. */
#define VF_EPSILON_GLOBAL 0.0
#define VF_EPSILON_LOCAL (-1.0) /* no length is negative */

/* Of overlays, and of sizes to refine to: more than any model has. */
#define VF_MOST_MESH_LAYERS 16

/* A size is the distance between neighbouring sites; 0 if it was not given. Until meshing starts,
 * one below 0 is minus a share of `size`. */
typedef struct vf_mesh_settings {
    int64_t cells; /* to find `size` for, or 0 */
    double size, border_size, line_size, river_size, point_size;
    double refine_size[VF_MOST_MESH_LAYERS];
    size_t refine_count;
    double growth;
} vf_mesh_settings;

/* What following reprojected edges asks of a fit: see following.h. */
typedef struct vf_following {
    double tolerance, bend; /* the largest of any layer's */
    double whole;           /* T, while a fit works with less */
    bool has[VOROFIT_FOLLOWED_OTHER + 1];
    int64_t added_edges[VOROFIT_FOLLOWED_OTHER + 1];
} vf_following;

/* Lengths are in layer units on the plane and in metres on the sphere. */
typedef struct vf_settings {
    vf_metric metric;
    vf_method method;
    vf_effort effort;
    vf_overlap overlap;
    vf_noder noder;
    vf_choice convexify; /* auto: only for the paper's methods */
    bool drop_outside;
    bool robust;
    bool closes_noise;    /* --tolerance auto: the tolerance grows to suit the layer */
    bool keep_circles;    /* record the guarding circles, for a plot */
    bool keep_graph;      /* keep the graph and the repaired places in the result */
    int threads;          /* 0: all cores */
    double tolerance;     /* 0: the default; stages get the resolved value */
    double max_distance;  /* 0: none */
    double extend;        /* how far polygons get the open ground round them; 0: not at all */
    double epsilon;       /* a length, VF_EPSILON_GLOBAL or VF_EPSILON_LOCAL */
    double storage_error; /* how far the output format may move a site; 0 if it keeps doubles */
    int64_t max_edges;
    int64_t max_sites;
    bool refuses_long_edges; /* the coordinates are degrees, and no reader has seen to those */
    vf_following following;
    vf_mesh_settings mesh;
} vf_settings;

static inline vf_settings vf_settings_default(void) {
    return (vf_settings){.effort = VF_EFFORT_NORMAL, .max_edges = 50000000, .max_sites = 50000000};
}

static inline bool vf_method_is_paper(vf_method method) {
    return method >= VF_METHOD_NAIVE;
}

#endif
