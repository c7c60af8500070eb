/* Long edges: those that span over 180 degrees of longitude. As drawn they go the long way round
 * the globe, though their author often meant the short way, across the antimeridian. */
#ifndef VF_MODEL_LONG_EDGES_H
#define VF_MODEL_LONG_EDGES_H

#include "core/base/id_list.h"
#include "core/model/shapes.h"

/* The ends are in degrees. An edge along a pole never counts, and a whole parallel only
 * `with_parallels`, since those have no short way. */
bool vf_edge_is_long(vf_vec2 a, vf_vec2 b, bool with_parallels);

/* `degrees` is per unit of the coordinates. */
bool vf_has_long_edge(const vorofit_shapes *shapes, size_t feature, double degrees,
                      bool with_parallels);

/* The features that have one. */
vf_id_list vf_find_long_edges(const vorofit_shapes *shapes, double degrees);

#endif
