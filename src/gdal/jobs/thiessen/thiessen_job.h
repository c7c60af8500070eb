/* The job `thiessen`: from layers of features and zones to a layer of their areas. */
#ifndef VF_GDAL_JOBS_THIESSEN_THIESSEN_JOB_H
#define VF_GDAL_JOBS_THIESSEN_THIESSEN_JOB_H

#include "core/pipeline/thiessen_run.h"
#include "gdal/jobs/requests.h"

/* `zones` and `areas` may be NULL. */
void vf_job_thiessen(vf_run *run, const char *destination, const char *features, const char *zones,
                     const vorofit_options *options, vorofit_thiessen **areas);

#endif
