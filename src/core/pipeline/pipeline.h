/* The stages of a conversion between reading and writing. */
#ifndef VF_PIPELINE_PIPELINE_H
#define VF_PIPELINE_PIPELINE_H

#include "core/graph/graph.h"
#include "core/model/fit.h"
#include "core/verify/verify.h"

typedef struct vf_seconds {
    double read, graph, fit, verify, write;
} vf_seconds;

/* What reading a layer adds to the report. */
typedef struct vf_reading {
    int64_t no_geometry, other_geometry; /* features that were skipped */
    double bend;    /* of the edges by reprojection, in the tolerance's units */
    char units[32]; /* of the coordinates; empty if unknown */
} vf_reading;

/* What became of the points to keep. */
typedef struct vf_point_counts {
    int64_t kept, too_near, outside, repeated, no_place, unmatched, away;
} vf_point_counts;

/* What became of the old sites. */
typedef struct vf_reuse {
    int64_t given, kept;
    int64_t *old_site; /* per site: the old one that it is, or -1; NULL if none were asked for */
} vf_reuse;

/* What a fit comes to. The working state is a vf_trial. */
struct vorofit_result {
    vf_settings settings; /* with the tolerance and convexify resolved */
    vf_source source;     /* kept, to verify again what a format stored */
    vf_repairs repairs;
    vf_pslg graph; /* its arrays are kept only with keep_graph, its counts always */
    vf_point_counts points;
    vf_reuse reuse;
    vf_fit fit;
    uint8_t *site_role;  /* per site: a vorofit_role; NULL without extras */
    int32_t *site_point; /* per site: the kept point whose area it serves; NULL without any */
    vf_verdict verdict;
    vf_seconds seconds;
    vf_reading reading;
    int64_t tiles; /* of a layer that was fitted in tiles, and so has no one graph; else 0 */
    const struct vf_mesh_figures *mesh;         /* borrowed; NULL unless the sites are a mesh's */
    const struct vf_thiessen_figures *thiessen; /* likewise, of areas, which have no sites */
};

/* What a caller does with the first sites while they are verified, since they nearly always pass.
 * `use` gets a draft of the result, with its settings, sites and roles, and records any failure in
 * the run. `await` follows, for what needs no processor, and `undo` if the verifier objects. A fit
 * that compares several trials, or has one thread, calls neither. */
typedef struct vf_meanwhile {
    void (*use)(void *context, const vorofit_result *draft);
    void (*await)(void *context);
    void (*undo)(void *context);
    void *context;
} vf_meanwhile;

/* Builds the graph, fits it and verifies the sites. `extras` may be NULL. NULL on failure, a broken
 * promise included. */
vorofit_result *vf_pipeline_run(vf_run *run, const vorofit_shapes *shapes,
                                const vorofit_extras *extras, const vf_settings *settings);

/* The same in two steps. The first copies the shapes, so their points may be freed before the
 * second. That takes over the first's result, which may be NULL, as may `meanwhile`. */
vorofit_result *vf_pipeline_begin(vf_run *run, const vorofit_shapes *shapes,
                                  const vorofit_extras *extras, const vf_settings *settings);
vorofit_result *vf_pipeline_finish(vf_run *run, const vorofit_extras *extras,
                                   vorofit_result *result, const vf_meanwhile *meanwhile);

/* The JSON of vorofit_result_report, to release with free(). NULL on failure. */
char *vf_report_text(vf_run *run, const vorofit_result *result);

#endif
