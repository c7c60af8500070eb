/* The verifier's part for meshes. vf_verify judges their sites against the zones; this judges that
 * the cells are those sites' own, in a form that a model can use. */
#ifndef VF_VERIFY_VERIFY_MESH_H
#define VF_VERIFY_VERIFY_MESH_H

#include "core/model/mesh.h"
#include "core/model/source.h"
#include "core/verify/verify.h"

/* Each cell must be a convex ring round its site. Each face must be shared whole and lie on the
 * bisector of its two sites. Where the zone changes or the mesh ends, it must lie within T of that
 * border. No line may run deeper than T in a cell. A fault goes into the verdict, which holds on
 * entry. False if the check was not finished. */
bool vf_verify_mesh(vf_run *run, const vf_source *source, const vf_mesh *mesh, double tolerance,
                    vf_verdict *verdict);

#endif
