/* The site layer that --reuse names, as the core's old sites. */
#ifndef VF_GDAL_READ_OLD_SITES_H
#define VF_GDAL_READ_OLD_SITES_H

#include "core/model/extras.h"
#include "core/options/terms.h"
#include "gdal/read/input.h"

/* What vf_terms_apply needs to know of a layer of sites, and of the job that has these options. */
vf_site_use vf_points_use(const vf_points *points, unsigned job, const vorofit_options *options);

/* Reads the layer into `points`, which `old` then borrows from; nothing if the option is not set.
 * It is read whole and closed, so the fit may replace it. */
bool vf_old_sites_read(vf_run *run, const vorofit_options *options, vf_points *points,
                       vf_old_sites *old);

/* vf_input_read, for a source that must end in the CRS of the old sites, if there are any.
 * `-t_srs auto` takes theirs, since after an edit it could choose another. */
bool vf_old_sites_read_source(vf_run *run, const vf_points *points, vf_read_request request,
                              vf_input *input);

/* Gives notice where the old sites were fitted on terms that make few of them serve. The
 * settings are a finished fit's, with their tolerance resolved. */
void vf_old_sites_note_terms(vf_run *run, const vf_points *points, const vf_settings *settings);

#endif
