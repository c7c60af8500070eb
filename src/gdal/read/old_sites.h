/* The site layer that --reuse names, as the core's old sites. */
#ifndef VF_GDAL_READ_OLD_SITES_H
#define VF_GDAL_READ_OLD_SITES_H

#include "core/model/extras.h"
#include "core/options/terms.h"
#include "gdal/read/input.h"

/* What vf_terms_apply needs to know of a layer of sites, and of the job that has these options. */
vf_site_use vf_points_use(const vf_points *points, unsigned job, const vorofit_options *options);

/* Reads the layer into `points`, which `old` then borrows from; nothing if the option is not set.
 * It is read whole and closed, so the fit may replace it. Its terms fill the options that are not
 * set. */
bool vf_old_sites_read(vf_run *run, vorofit_options *options, vf_points *points, vf_old_sites *old);

/* vf_input_read, for a source that must end in the CRS of the old sites, if there are any.
 * `-t_srs auto` takes theirs, since after an edit it could choose another. */
bool vf_old_sites_read_source(vf_run *run, const vf_points *points, vf_read_request request,
                              vf_input *input);

/* Gives notice if the fit kept few of them, and they had no terms to go by. It fails if that seems
 * an oversight, and the destination, which may be NULL, would replace them. */
bool vf_old_sites_check_loss(vf_run *run, const vf_points *points, size_t kept,
                             const char *destination, const vorofit_options *options);

#endif
