/* The Voronoi diagram of sites on the plane or the sphere, as each cell's ring of neighbours.
 *
 * Places are vectors in space: z = 0 on the plane, unit vectors on the sphere, where the nearest
 * by chord is the nearest by great circle. Cells are numbered along a space-filling curve. */
#ifndef VF_DIAGRAM_DIAGRAM_H
#define VF_DIAGRAM_DIAGRAM_H

#include "core/base/memory.h"
#include "core/geom/box.h"
#include "core/model/settings.h"

/* The neighbour where a cell of the plane is unbounded. */
#define VF_OPEN (-1)

/* A cell with more neighbours than this is searched by bearing. */
#define VF_HUB_DEGREE 48

typedef struct vf_hub {
    int32_t cell;
    size_t bearings; /* where its entries start */
} vf_hub;

/* What a site's place lacks to be exactly the one that was triangulated. */
typedef struct vf_residue {
    float x, y, z;
} vf_residue;

typedef struct vf_diagram {
    vf_metric metric;
    int32_t count;       /* of cells: sites that coincide share one */
    vf_vec3 *point;      /* per cell: its site's place */
    vf_residue *residue; /* per cell on the sphere, else NULL */
    int32_t *site;       /* per cell: its site's index, the lowest of those that coincide */
    int32_t *first;      /* per cell, and one more: where its ring starts */
    int32_t *ring;       /* the neighbours, anticlockwise; an index into it is called a side */
    uint32_t *key;       /* per cell: its place on the curve */
    vf_box bounds;
    int32_t repeated_site; /* a site that coincides with another, or -1 */
    VF_LIST(vf_hub) hubs;
    VF_LIST(double) bearings; /* per side of a hub: the rising angle to where it ends */
} vf_diagram;

/* Whether a diagram can take this as a site: finite, and on the sphere between the poles. */
bool vf_is_place(vf_metric metric, vf_vec2 xy);

/* Fails unless there are sites and all are places. */
bool vf_check_places(vf_run *run, vf_metric metric, const vf_vec2 *xy, size_t count);

/* Checks the places first. Free the diagram after a failure too. */
bool vf_diagram_build(vf_run *run, vf_metric metric, const vf_vec2 *xy, size_t count,
                      vf_diagram *diagram);
void vf_diagram_free(vf_diagram *diagram);

vf_vec3 vf_to_sphere(vf_vec2 lonlat);
static inline vf_vec3 vf_to_space(vf_metric metric, vf_vec2 xy) {
    return metric == VF_METRIC_SPHERE ? vf_to_sphere(xy) : (vf_vec3){xy.x, xy.y, 0};
}
static inline vf_vec2 vf_from_space(vf_metric metric, vf_vec3 p) {
    return metric == VF_METRIC_SPHERE ? vf_to_lonlat(p) : (vf_vec2){p.x, p.y};
}

/* Some unit vector at right angles to v. */
static inline vf_vec3 vf_normal_to(vf_vec3 v) {
    return vf_unit3(fabs(v.x) > fabs(v.z) ? (vf_vec3){-v.y, v.x, 0} : (vf_vec3){0, -v.z, v.y});
}

/* From one cell's site to another's, to nearly full precision however close they are. */
static inline vf_vec3 vf_gap(const vf_diagram *d, int32_t from, int32_t to) {
    vf_vec3 gap = vf_sub3(d->point[to], d->point[from]);
    if (!d->residue)
        return gap;
    vf_residue a = d->residue[from], b = d->residue[to];
    return vf_add3(gap, (vf_vec3){(double)b.x - a.x, (double)b.y - a.y, (double)b.z - a.z});
}

static inline int32_t vf_side_after(const vf_diagram *d, int32_t cell, int32_t side) {
    return side + 1 < d->first[cell + 1] ? side + 1 : d->first[cell];
}
static inline int32_t vf_side_before(const vf_diagram *d, int32_t cell, int32_t side) {
    return side > d->first[cell] ? side - 1 : d->first[cell + 1] - 1;
}

#endif
