/* The verifier, which judges sites against the promise. It shares no logic with what places
 * sites, so that one mistake cannot hide itself. */
#ifndef VF_VERIFY_VERIFY_H
#define VF_VERIFY_VERIFY_H

#include "core/base/run.h"
#include "core/geom/box.h"
#include "core/model/settings.h"
#include "core/model/sites.h"
#include "core/model/source.h"

typedef struct vf_verdict {
    bool holds;
    double deviation; /* the worst found */
    vf_vec2 where;
    char fault[256]; /* what is wrong there, when the promise is broken */
} vf_verdict;

/* `shapes` are those of a vf_source. Reads the settings' tolerance (resolved), metric and
 * drop_outside. Returns false only if the check itself could not be finished. */
bool vf_verify(vf_run *run, const vorofit_shapes *shapes, const vf_sites *sites,
               const vf_settings *settings, vf_verdict *verdict);

/* The same for a whole source: its extra lines and the areas of its kept points too. With
 * those, `site_point` has the point that each site names, or VF_NO_POINT. */
bool vf_verify_source(vf_run *run, const vf_source *source, const vf_sites *sites,
                      const int32_t *site_point, const vf_settings *settings, vf_verdict *verdict);

typedef struct vf_layer_window {
    vf_box box;
    /* Per kept point: its polygon, or a negative number if it is in the box and has none. That is
     * taken on trust only for those beyond the box, which other windows judge. */
    const int32_t *point_home;
} vf_layer_window;

/* The same for the locations in a window alone. The source must have all of the polygons that is
 * within twice T of it, or all of the lines in it; a feature with nothing there has no parts. The
 * sites must include all whose cells meet it. */
bool vf_verify_window(vf_run *run, const vf_source *source, const vf_sites *sites,
                      const int32_t *site_point, const vf_settings *settings,
                      vf_layer_window window, vf_verdict *verdict);

#endif
