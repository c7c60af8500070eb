/* The graph's builder. It turns the source's borders into edges that meet only at their ends,
 * between faces that know their feature, because the solvers cannot guard edges that cross or
 * overlap. The graph starts zeroed; free it after a failure too. */
#ifndef VF_GRAPH_GRAPH_H
#define VF_GRAPH_GRAPH_H

#include "core/graph/node/narrows.h"
#include "core/model/pslg.h"
#include "core/model/repairs.h"
#include "core/model/source.h"

/* Needs settings->tolerance and settings->convexify resolved. `narrows` may be NULL. */
bool vf_graph_build(vf_run *run, const vf_source *source, const vf_settings *settings,
                    const vf_narrows *narrows, vf_pslg *graph, vf_repairs *repairs);

/* Gives notice of the polygons that are not among `features`. */
bool vf_announce_unnamed(vf_run *run, const vorofit_shapes *shapes, const int32_t *features,
                         size_t count);

#endif
