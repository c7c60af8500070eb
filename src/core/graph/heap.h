/* Heaps: polygons that overlap so deeply that nearly all their borders are hidden. What shows of
 * them is found once, and whatever places sites then works on that, as on any other layer. */
#ifndef VF_GRAPH_HEAP_H
#define VF_GRAPH_HEAP_H

#include "core/model/repairs.h"
#include "core/model/source.h"

/* Sets source->shown if the source is a heap. `repairs` may be NULL; an overlap is then no error.
 */
bool vf_source_uncover(vf_run *run, const vf_settings *settings, vf_source *source,
                       vf_repairs *repairs);

#endif
