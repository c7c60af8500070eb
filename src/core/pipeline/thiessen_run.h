/* Thiessen areas from the caller's shapes to a verified result: what a vorofit_thiessen is. */
#ifndef VF_PIPELINE_THIESSEN_RUN_H
#define VF_PIPELINE_THIESSEN_RUN_H

#include "core/model/thiessen.h"
#include "core/pipeline/pipeline.h"
#include "vorofit/thiessen.h"

/* The verified areas of a source's features. Without `zones`, they reach to the settings'
 * `max_distance`, or else a tenth past the features' extent, and there is no null area. The task's
 * `settings` and `rounding` are not read. A tolerance of 0 is resolved. Free the areas after a
 * failure too. */
bool vf_thiessen_verified(vf_run *run, vf_thiessen_task task, vf_settings *settings,
                          vf_thiessen *areas, double *seconds_to_verify);

/* A source may pass the map's rim by a hair, and a task's shapes may not. */
void vf_keep_on_map(const vf_settings *settings, vf_source *source);

typedef struct vf_thiessen_request {
    const vorofit_shapes *features; /* points, if they have neither parts nor rings */
    const vorofit_shapes *zones;    /* may be NULL */
    bool is_inside;
    bool in_degrees; /* areas are then in square metres, even on the plane */
} vf_thiessen_request;

typedef struct vf_thiessen_figures {
    int64_t zones, areas, vertices;
    int64_t null_areas, features_without_area;
    double area;
    VF_LIST(int64_t) hidden; /* the FIDs of the features that another has taken a place of */
} vf_thiessen_figures;

struct vorofit_thiessen {
    vorofit_result *result; /* has the features as its source, the report, and no sites */
    bool are_points;
    vf_source zones;
    vf_thiessen areas;
    vorofit_shapes shapes;
    int32_t *feature, *zone; /* per area, or -1 */
    double *area, *share;
    vf_thiessen_figures figures;
};

/* NULL on failure. It copies the shapes, so their points may be freed before the second step, which
 * takes over what the first gave. */
vorofit_thiessen *vf_thiessen_begin(vf_run *run, const vf_thiessen_request *request,
                                    const vf_settings *settings);
vorofit_thiessen *vf_thiessen_finish(vf_run *run, const vf_thiessen_request *request,
                                     vorofit_thiessen *made);

#endif
