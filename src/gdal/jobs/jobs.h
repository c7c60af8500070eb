/* The jobs on layers, one for each subcommand: read, call the core, write.
 *
 * Each runs inside a vf_call and leaves any failure in the run. The public headers describe the
 * arguments; those that receive a result may be NULL. */
#ifndef VF_GDAL_JOBS_JOBS_H
#define VF_GDAL_JOBS_JOBS_H

#include "gdal/jobs/requests.h"
#include "vorofit/generate.h"
#include "vorofit/sites.h"

/* Where a conversion's sites go: one of the two. */
typedef struct vf_convert_target {
    const char *path;
    GDALDatasetH handle;
} vf_convert_target;

void vf_job_convert(vf_run *run, vf_convert_target target, const vf_read_request *source,
                    const vorofit_options *options, OGRLayerH *sites, vorofit_result **result);
void vf_job_verify(vf_run *run, const char *sites, const char *source, const char *layer,
                   const vorofit_options *options, vorofit_verdict **verdict);
void vf_job_cells(vf_run *run, const char *destination, const char *sites,
                  const vorofit_options *options, size_t *written);
void vf_job_locate(vf_run *run, const char *destination, const char *sites, const char *points,
                   const vorofit_options *options, size_t *written);
void vf_job_plot(vf_run *run, const char *path, const char *sites, const char *source,
                 const char *layer, const vorofit_options *options);
void vf_job_generate(vf_run *run, const char *destination, const vorofit_options *options,
                     vorofit_graph_size *size);

#endif
