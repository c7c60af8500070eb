/* All that a job writes, as one set: checked against its inputs and each other before the work,
 * and committed together, so that a failed run leaves every destination as it was.
 *
 *     vf_outputs outputs = {run, options, .job = VOROFIT_FOR_...};
 *     vf_outputs_spare(&outputs, &input.origin);            for each input, the source first
 *     layers = vf_outputs_add_dataset(&outputs, request);   or vf_outputs_add_file
 *     vf_outputs_check(&outputs);
 *     ... the work, and the writing of the destination ...
 *     vf_outputs_commit(&outputs, &product);
 *     vf_outputs_close(&outputs);                           always
 */
#ifndef VF_GDAL_JOBS_OUTPUTS_OUTPUTS_H
#define VF_GDAL_JOBS_OUTPUTS_OUTPUTS_H

#include <stdio.h>

#include "gdal/commit/staging.h"
#include "gdal/jobs/requests.h"

typedef struct vf_product vf_product;         /* what a job has made: see kinds.h */
typedef struct vf_output_kind vf_output_kind; /* of side output, likewise */

/* One output of the set: a dataset of layers, or a plain file. */
typedef struct vf_target {
    vf_run *run;
    const vf_output_kind *kind; /* NULL for the job's destination */
    const char *path;           /* as the user named it */
    vf_output *layers;          /* NULL for a plain file */
    vf_staging staging;
    FILE *stream;
    bool is_committed;
    struct vf_target *next;
} vf_target;

typedef struct vf_outputs {
    vf_run *run;
    const vorofit_options *options;
    unsigned job; /* VOROFIT_FOR_...: it has the side outputs of that job */
    vf_spared inputs;
    vf_origin named; /* the files that options name, such as -sql @FILE */
    vf_target *first;
} vf_outputs;

/* No output will replace the origin, or those that are chained to it. They outlive the set. */
bool vf_outputs_spare(vf_outputs *outputs, const vf_origin *origin);
/* Likewise, but the destination may: it is the new version of this input. */
bool vf_outputs_renew(vf_outputs *outputs, const vf_origin *origin);

/* The job's destination; NULL on failure. Declare a dataset's later layers before the check. */
vf_output *vf_outputs_add_dataset(vf_outputs *outputs, vf_write_request request);
vf_target *vf_outputs_add_file(vf_outputs *outputs, const char *path);

/* Adds the side outputs that the options ask for. Then refuses a set that cannot be written, or
 * would lose something. It changes nothing. */
bool vf_outputs_check(vf_outputs *outputs);

/* Where to write a plain file: a path for a library, or a stream, whose errors the commit catches.
 * Both are NULL on failure. */
const char *vf_target_file(vf_target *target);
FILE *vf_target_stream(vf_target *target);

/* Writes the side outputs from the product, which a job that has none leaves NULL. Then checks
 * again, since the work took time, and commits. */
bool vf_outputs_commit(vf_outputs *outputs, const vf_product *product);

/* Discards what was not committed. */
void vf_outputs_close(vf_outputs *outputs);

#endif
