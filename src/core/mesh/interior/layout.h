/* The layout: the sites of a mesh while they are placed and smoothed, with their triangles. Sites
 * inside the zones keep out of the cordon's discs, so the edges stay guarded whatever they do. */
#ifndef VF_MESH_INTERIOR_LAYOUT_H
#define VF_MESH_INTERIOR_LAYOUT_H

#include "core/mesh/cordon/cordon.h"
#include "core/mesh/triangles.h"

/* Guard g of the cordon is site VF_FIRST_GUARD + g. */
#define VF_FIRST_GUARD VF_FAR_VERTICES

typedef enum vf_site_role {
    VF_ROLE_FAR,
    VF_ROLE_GUARD,
    VF_ROLE_KEPT,
    VF_ROLE_PINNED, /* in a kept point's ring or at a river's end; it moves only out of a disc */
    VF_ROLE_RIVER,  /* slides along its river */
    VF_ROLE_FREE,
    VF_ROLE_RIM /* of the deep lattice: it stays, and its cell is not looked at */
} vf_site_role;

typedef struct vf_layout_site {
    double size;
    int32_t face;
    int32_t tag; /* the first point of a river's segment */
    vf_site_role role;
    bool keeps_size; /* its edge, point or row was asked to be finer than its zone */
    bool has_cell;   /* it is in a zone, and all its neighbours are in the layout */
} vf_layout_site;

/* Starts zeroed but for the first four members. */
typedef struct vf_layout {
    vf_run *run;
    const vf_mesh_brief *brief;
    const vf_size_field *field;
    vf_mesh_cordon *cordon;

    VF_LIST(vf_vec2) xy;
    VF_LIST(vf_layout_site) sites;
    vf_triangles triangles;
    vf_box_tree discs;
    bool *river_ends; /* per point of the rivers: it is the last of its line */
    /* The lattice far from everything. Its cells are regular hexagons already. */
    VF_LIST(vf_vec2) deep_xy;
    VF_LIST(int32_t) deep_face;
    VF_LIST(vf_seed) stubborn; /* smaller sizes, where mending had to leave a ridge too short */
} vf_layout;

/* The steps, in order. */
bool vf_layout_start(vf_layout *layout);
bool vf_place_points(vf_layout *layout);
bool vf_place_rivers(vf_layout *layout);
bool vf_place_refined(vf_layout *layout);
bool vf_place_lattice(vf_layout *layout);
bool vf_advance_fronts(vf_layout *layout);
bool vf_smooth(vf_layout *layout);
bool vf_mend_ridges(vf_layout *layout);
bool vf_limit_sides(vf_layout *layout);
void vf_layout_free(vf_layout *layout);

/* Adds a site without its triangles; vf_layout_triangulate then makes them all afresh. */
bool vf_layout_append(vf_layout *layout, vf_vec2 p, vf_layout_site site);
bool vf_layout_triangulate(vf_layout *layout);

/* Adds a site with its triangles, in the face of `nearest`, the site that is nearest to it. */
bool vf_layout_insert(vf_layout *layout, vf_vec2 p, int32_t nearest, vf_layout_site site);

/* Indexes the cordon's discs as they are now. */
bool vf_layout_index_discs(vf_layout *layout);

/* Whether p is within `radii` of a disc's centre, which may be up to VF_DISC_BERTH. */
#define VF_DISC_BERTH 1.08
bool vf_layout_in_disc(const vf_layout *layout, vf_vec2 p, double radii);

/* Whether p is in a zone, clear of the discs, and `spacing` from every site. *nearest is a site to
 * search from, and becomes the nearest. */
bool vf_layout_has_room(const vf_layout *layout, vf_vec2 p, double spacing, int32_t *nearest);

static inline int32_t vf_layout_nearest(const vf_layout *layout, vf_vec2 p, int32_t from) {
    return vf_triangles_nearest(&layout->triangles, layout->xy.at, p, from);
}

static inline double vf_layout_size_at(const vf_layout *layout, vf_vec2 p, int32_t face) {
    return vf_size_at(layout->field, p, vf_brief_face_size(layout->brief, face));
}

static inline bool vf_layout_moves_guards(const vf_layout *layout) {
    return layout->cordon->pairs.count > 0 && layout->brief->attempt == VF_MESH_BEST;
}

static inline bool vf_layout_can_move(const vf_layout *layout, int32_t site) {
    const vf_mesh_cordon *cordon = layout->cordon;
    vf_site_role role = layout->sites.at[site].role;
    if (role == VF_ROLE_GUARD)
        return vf_layout_moves_guards(layout) &&
               !cordon->is_rigid[cordon->guards.at[site - VF_FIRST_GUARD].cluster];
    return role == VF_ROLE_FREE || role == VF_ROLE_RIVER;
}

/* The point of a river site's line that is nearest to p, near its segment, which is updated. */
vf_vec2 vf_onto_river(const vf_layout *layout, vf_vec2 p, int32_t *segment);

#endif
