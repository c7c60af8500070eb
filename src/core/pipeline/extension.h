/* Extension: for --extend, each polygon of the source gives way to its Thiessen area. All later
 * stages, and the verifier, see only those. The areas have a verifier of their own.
 *
 *     T ─┬─ a share within which the areas are drawn
 *        ├─ two more for a later verification, which may draw them with other vertices, and must
 *        │  then allow for its own drawing
 *        └─ the rest, which the fit works with */
#ifndef VF_PIPELINE_EXTENSION_H
#define VF_PIPELINE_EXTENSION_H

#include "core/base/run.h"
#include "core/model/settings.h"
#include "core/model/source.h"

/* The least default T for a source with this extent; 0 if it is not extended. */
double vf_extended_tolerance(const vf_settings *settings, vf_box extent);

/* Resolves the tolerance, from the polygons as they were given, and extends those if asked. */
bool vf_resolve_and_extend(vf_run *run, vf_source *source, vf_settings *settings);

/* Before a fit, the first takes the shares out of the tolerance, and returns what it was. After it,
 * the second puts them back. They go inside following's pair. */
double vf_extension_spend(vf_settings *settings);
void vf_extension_repay(vf_settings *settings, double before);

/* Makes the count of edges that of the user's own polygons again. */
void vf_extension_uncount(vf_source *source);

/* What to judge by, so that the whole tolerance holds against the true areas. */
vf_settings vf_extension_judging(const vf_settings *settings);

#endif
