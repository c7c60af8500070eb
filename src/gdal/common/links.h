/* Links: what a file names outside this machine, such as a GeoJSON file's CRS, a GML file's schema
 * or a VRT's source. GDAL would fetch them in silence, though the user named only the file.
 *
 * Behind a fence GDAL reaches only the server that the dataset's own name gives, unless the
 * configuration option VOROFIT_FOLLOW_LINKS is set. Fences nest, and the innermost one holds. */
#ifndef VF_GDAL_COMMON_LINKS_H
#define VF_GDAL_COMMON_LINKS_H

#include "core/base/run.h"

/* Once for each call, round all its fences. A request that is turned down becomes a notice. */
void vf_links_begin(vf_run *run);
void vf_links_end(void);

/* Starts zeroed; vf_fence_end accepts it so too. */
typedef struct vf_fence {
    char *outer;
} vf_fence;

/* `name` is as the user gave it. */
vf_fence vf_fence_begin(const char *name);
void vf_fence_end(vf_fence fence);

/* Whether a request was turned down since the last fence began or ended. */
bool vf_fence_was_met(void);

/* Refuses a file whose very data are on a server: a VRT, at any depth, or a description of a map
 * service. Their drivers connect by means that no fence stops, so this comes before opening. */
bool vf_links_check(vf_run *run, const char *shown, const char *path);

#endif
