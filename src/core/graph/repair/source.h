/* The making of the source: the caller's shapes, checked, repaired and copied. Later stages can
 * then rely on finite coordinates and valid polygons. */
#ifndef VF_GRAPH_REPAIR_SOURCE_H
#define VF_GRAPH_REPAIR_SOURCE_H

#include "core/model/repairs.h"
#include "core/model/source.h"

/* The source starts zeroed; free it after a failure too. */
bool vf_source_build(vf_run *run, const vorofit_shapes *shapes, const vf_settings *settings,
                     vf_source *source, vf_repairs *repairs);

/* The same for some of a layer's features, which may all be empty. */
bool vf_source_build_part(vf_run *run, const vorofit_shapes *shapes, const vf_settings *settings,
                          vf_source *source, vf_repairs *repairs);
bool vf_refuse_empty_source(vf_run *run);

/* The same for a side layer, which must be of this kind, or have no features. Its repairs are not
 * reported, since those of the report name features of the source. */
bool vf_source_build_side(vf_run *run, const vorofit_shapes *shapes, vf_shape_kind kind,
                          const vf_settings *settings, vf_source *source);

/* Gives a built source its extra lines, checked and copied likewise. They keep their indices. */
bool vf_source_add_lines(vf_run *run, const vorofit_shapes *lines, const vf_settings *settings,
                         vf_source *source);
/* The same for its lines and its kept points together. `extras` may be NULL. */
bool vf_source_add_extras(vf_run *run, const vorofit_extras *extras, const vf_settings *settings,
                          vf_source *source);
void vf_source_drop_shown(vf_source *source);
void vf_source_free(vf_source *source);

#endif
