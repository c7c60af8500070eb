/* The output of a fit: a site layer or a geocoder's file. The promise is about the coordinates as
 * stored, so it allows for a format's rounding and verifies what was written. */
#ifndef VF_GDAL_JOBS_SITE_OUTPUT_H
#define VF_GDAL_JOBS_SITE_OUTPUT_H

#include "core/pipeline/pipeline.h"
#include "gdal/jobs/outputs/outputs.h"
#include "gdal/jobs/side_inputs.h"
#include "gdal/write/geocoder.h"

/* Starts zeroed; vf_site_output_free accepts it after a failure too. */
typedef struct vf_site_output {
    vf_run *run;
    const vorofit_options *options;
    const vf_input *input;
    const vf_side_inputs *side;
    vf_write_request request;
    vf_field fields[5];
    int role_field, terms_field; /* among those; 0 if it is not there */
    vf_layer_spec spec;
    vf_output *layer; /* one of these two, which the set of outputs owns */
    vf_target *file;
    bool has_schema;
    vf_map map;
    bool has_draft; /* the sites were written while they were verified */
    char **notices; /* of that, held until the sites are known to stay */
    double seconds; /* that it took */
} vf_site_output;

/* Before the fit: adds the destination to the outputs, checks them, and sets
 * settings->storage_error. Either `path` or `handle` is NULL. */
bool vf_site_output_open(vf_outputs *outputs, const char *path, GDALDatasetH handle,
                         const vf_input *input, const vf_side_inputs *side, vf_settings *settings,
                         vf_site_output *output);

/* For the pipeline: writes the sites while they are verified. NULL if the output is not one that
 * can be thrown away; else it fills in and returns `meanwhile`. */
const vf_meanwhile *vf_site_output_meanwhile(vf_site_output *output, vf_meanwhile *meanwhile);

/* Writes the sites, if that has not. Unless the format is known to keep them, it reads them back
 * and verifies. */
bool vf_site_output_write(vf_site_output *output, vorofit_result *result);

void vf_site_output_free(vf_site_output *output);

#endif
