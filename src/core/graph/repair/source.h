/* The making of the source: the caller's shapes, checked, repaired and copied. Later stages can
 * then rely on finite coordinates and valid polygons. */
#ifndef VF_GRAPH_REPAIR_SOURCE_H
#define VF_GRAPH_REPAIR_SOURCE_H

#include "core/model/repairs.h"
#include "core/model/source.h"

/* The source starts zeroed; free it after a failure too. */
bool vf_source_build(vf_run *run, const vorofit_shapes *shapes, const vf_settings *settings,
                     vf_source *source, vf_repairs *repairs);
void vf_source_free(vf_source *source);

#endif
