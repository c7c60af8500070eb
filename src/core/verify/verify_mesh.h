/* The verifier's part for meshes. vf_verify judges their sites against the zones; this judges that
 * the cells are those sites' own, in a form that a model can use, and all that is said of them. */
#ifndef VF_VERIFY_VERIFY_MESH_H
#define VF_VERIFY_VERIFY_MESH_H

#include "core/model/mesh.h"
#include "core/model/source.h"
#include "core/verify/verify.h"

/* All that a mesh was made from, and how closely it must keep to that. */
typedef struct vf_mesh_promise {
    const vf_source *source, *rivers;
    const vf_kept_points *points;
    size_t line_count;         /* of the source's lines, those that faces name */
    const vf_source *overlays; /* whose borders are the source's other lines */
    size_t overlay_count;
    double tolerance;
    double joining_reach; /* a line that ends this near to another, or to a border, meets it */
    double river_stray;   /* how far outside the mesh a reach may run */
} vf_mesh_promise;

/* Judges the cells, their overlays, the faces of lines, the reaches and the points. A fault goes
 * into the verdict, which holds on entry. False if the check was not finished. */
bool vf_verify_mesh(vf_run *run, const vf_mesh_promise *promise, const vf_mesh *mesh,
                    vf_verdict *verdict);

#endif
