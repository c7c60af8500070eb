/* Overlays: further layers of polygons, whose borders lie on faces too. To the graph they are extra
 * lines, so that one drawn beside a zone's border or a fault becomes one with it. The graph's faces
 * get their polygons afterwards. */
#ifndef VF_MESH_OVERLAYS_H
#define VF_MESH_OVERLAYS_H

#include "core/mesh/size_field.h"
#include "core/model/mesh.h"

/* Gives the source a line for each polygon of the overlays, after those that it has. */
bool vf_overlays_add_lines(vf_run *run, const vf_source *overlays, size_t count, vf_source *source);

/* Adds seeds that keep a thin polygon from being closed, to the field that sets the tolerance. */
bool vf_overlays_sow_thin(vf_run *run, const vf_mesh_brief *brief, vf_size_field *field);

/* Fills in the polygon of each overlay that each cell is in. */
bool vf_overlays_label(vf_run *run, const vf_mesh_brief *brief, vf_mesh *mesh);

#endif
