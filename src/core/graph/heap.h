/* Heaps: polygons that overlap so deeply that nearly all their borders are hidden. What shows of
 * them is found once, and whatever places sites then works on that, as on any other layer. */
#ifndef VF_GRAPH_HEAP_H
#define VF_GRAPH_HEAP_H

#include "core/model/repairs.h"
#include "core/model/source.h"

/* By a sample of the edges. Also false after a failure. */
bool vf_is_heap(vf_run *run, const vorofit_shapes *shapes);

/* Sets source->shown if the source is a heap. Without `repairs`, no overlap is an error. */
bool vf_source_uncover(vf_run *run, const vf_settings *settings, vf_source *source,
                       vf_repairs *repairs);

#endif
