/* Extra sites in the interiors of polygons, for --max-distance. */
#ifndef VF_VORONOI_FILL_H
#define VF_VORONOI_FILL_H

#include "base/run.h"
#include "base/settings.h"
#include "geom/sites.h"

/* Adds sites until no location whose nearest site has a feature is farther than max_distance
 * from a site. Every boundary must already be within half that distance of its sites: a new site
 * farther than max_distance from all of those then cannot reach a boundary. */
bool vf_fill(vf_run *run, const vf_settings *settings, vf_sites *sites);

#endif
