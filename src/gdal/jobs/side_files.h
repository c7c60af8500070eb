/* What a conversion writes beside its sites: --plot and --graph.
 *
 * Open them before the fit, write and commit them before the sites are committed, so that
 * their failure leaves the destination alone, and close them always. Until the commit both paths
 * are as they were. */
#ifndef VF_GDAL_JOBS_SIDE_FILES_H
#define VF_GDAL_JOBS_SIDE_FILES_H

#include "gdal/jobs/picture.h"
#include "gdal/write/output.h"

/* Starts zeroed. */
typedef struct vf_side_files {
    vf_picture picture;
    vf_output *graph;
} vf_side_files;

/* The options and the input must outlive the files. */
bool vf_side_files_open(vf_run *run, const vorofit_options *options, const vf_input *input,
                        vf_side_files *files);
bool vf_side_files_write(vf_run *run, vf_side_files *files, const vorofit_result *result,
                         const vf_input *input);
/* With the report, which may be NULL. */
bool vf_side_files_commit(vf_side_files *files, vf_text_file *report);
void vf_side_files_close(vf_side_files *files);

#endif
