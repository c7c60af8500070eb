/* Writing the source's attributes once, as a related table, in place of a copy on every site. */
#ifndef VF_GDAL_JOBS_RELATED_OUTPUT_H
#define VF_GDAL_JOBS_RELATED_OUTPUT_H

#include "core/model/sites.h"
#include "gdal/write/output.h"

/* Before the fit: refuses an output that cannot hold the table. `id` is the sites' src_fid. */
bool vf_related_plan(vf_run *run, vf_output *output, const vf_field *id, const vf_input *input);

/* Writes the table, which comes before the sites, and names it among their stored options. */
bool vf_related_write(vf_run *run, vf_output *output, const vf_field *id, const vf_input *input,
                      char ***stored);

/* Gives notice if copies of the attributes will be most of a large output. */
void vf_related_suggest(vf_run *run, const vf_output *output, const vf_input *input,
                        const vf_sites *sites);

#endif
