/* Refinement: the polygons, lines and points that only set the size. They come down to seeds for
 * the size field, and to rows along which sites stand. */
#ifndef VF_MESH_REFINEMENT_H
#define VF_MESH_REFINEMENT_H

#include "core/mesh/size_field.h"
#include "vorofit/mesh.h"

typedef VF_LIST(vf_seed) vf_seed_list;

/* Starts zeroed; free it after a failure too. */
typedef struct vf_refinement {
    size_t count;
    vf_source *polygons, *lines; /* of each layer */
    vf_seed_list outlines;       /* the polygons' borders, the lines and the points */
    vf_seed_list hatching;       /* of the polygons, so close that the size is even between */
    vf_seed_list rows;           /* a site stands at the start of each, and then one every size */
    double cells;                /* in the polygons, about */
} vf_refinement;

/* Checks and copies the shapes of the extras' refinements. */
bool vf_refinement_read(vf_run *run, const vorofit_extras *extras, const vf_settings *settings,
                        vf_refinement *refinement);

/* Fills the lists afresh, from those and from the overlays' polygons that have a size. The brief
 * needs no graph yet. */
bool vf_refinement_plan(vf_run *run, const vorofit_extras *extras, const vf_mesh_brief *brief,
                        vf_refinement *refinement);

/* Adds its seeds to a field. */
bool vf_refinement_sow(vf_run *run, const vf_refinement *refinement, vf_size_field *field);

void vf_refinement_free(vf_refinement *refinement);

#endif
