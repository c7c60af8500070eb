/* Fill: sites added inside polygons, for --max-distance. A fit alone leaves the middle of a
 * large polygon far from any site. */
#ifndef VF_REFINE_FILL_H
#define VF_REFINE_FILL_H

#include "core/base/run.h"
#include "core/model/settings.h"
#include "core/model/sites.h"
#include "core/model/window.h"

/* Fails if the polygons' area alone needs more than max_sites, which spares a long fit. `shapes`
 * are a vf_source's; both functions do nothing for lines, or without a max_distance. */
bool vf_fill_is_feasible(vf_run *run, const vf_settings *settings, const vorofit_shapes *shapes);

/* Adds sites until no location in a polygon is farther than max_distance from one. Every fitted
 * boundary must already be within half that distance of its sites: a new site farther than
 * max_distance from all of those then cannot reach a boundary. */
bool vf_fill(vf_run *run, const vf_settings *settings, const vorofit_shapes *shapes,
             vf_sites *sites);

/* Tells whether no location in a polygon is farther than max_distance from a site. It changes none.
 */
bool vf_fill_is_complete(vf_run *run, const vf_settings *settings, const vorofit_shapes *shapes,
                         vf_sites *sites, bool *complete);

/* The same two for the locations in a window, where `sites` must have the nearest site to each. The
 * second gives a location that is too far in `gap`, or leaves that as it was. */
bool vf_fill_window(vf_run *run, const vf_settings *settings, const vorofit_shapes *shapes,
                    vf_box window, vf_sites *sites);
bool vf_find_fill_gap(vf_run *run, const vf_settings *settings, const vorofit_shapes *shapes,
                      vf_box window, vf_sites *sites, vf_vec2 *gap);

#endif
