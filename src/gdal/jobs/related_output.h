/* Writing the source's attributes once, as a related table, in place of a copy on every site. */
#ifndef VF_GDAL_JOBS_RELATED_OUTPUT_H
#define VF_GDAL_JOBS_RELATED_OUTPUT_H

#include "core/model/sites.h"
#include "gdal/write/output.h"

/* Declares the table, or refuses an output that cannot hold it. `id` is the sites' src_fid. */
bool vf_related_plan(vf_run *run, vf_output *output, const vf_field *id, const vf_input *input);

/* For sites that get no table, after the check of the outputs. The table of the sites that they
 * replace is to go with those. Fails if readers would join them to another. */
bool vf_related_retire(vf_run *run, vf_output *output, const vf_layer_spec *sites);

/* Writes the table, which comes before the sites, and names it among their stored options. */
bool vf_related_write(vf_output *output, const vf_field *id, const vf_input *input, char ***stored);

/* Gives notice if copies of the attributes will be most of a large output. */
void vf_related_suggest(vf_run *run, const vf_output *output, const vf_input *input,
                        const vf_sites *sites);

#endif
