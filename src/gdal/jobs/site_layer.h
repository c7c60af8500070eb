/* A stored layer of sites, as verify, cells and locate read it. */
#ifndef VF_GDAL_JOBS_SITE_LAYER_H
#define VF_GDAL_JOBS_SITE_LAYER_H

#include "gdal/common/path.h"
#include "gdal/jobs/requests.h"

/* Starts zeroed; vf_site_layer_free accepts it after a failure too. */
typedef struct vf_site_layer {
    vf_points points;
    vf_origin related; /* of its related table, chained to the points'; it borrows */
    vf_path related_name;
    vorofit_options *options; /* the caller's, completed from the layer's terms */
    vf_field ids[2];          /* src_fid and cell_id, those that the layer has */
    int id_count;
    bool is_fit;         /* they are to be taken as a fit's sites, and not as plain points */
    bool edges_as_drawn; /* the source is to be reprojected vertex by vertex */
} vf_site_layer;

/* `job` is a VOROFIT_FOR_... bit. It fails if the sites are spoiled for that job, or do not suit
 * its metric. Plain points for `cells` end in the CRS of -t_srs, unless the sphere is asked for. */
bool vf_site_layer_read(vf_run *run, unsigned job, const char *path, const vorofit_options *options,
                        bool with_attributes, vf_site_layer *layer);
void vf_site_layer_free(vf_site_layer *layer);

/* Whether the layer records the options of its fit. */
bool vf_site_layer_has_options(const vf_site_layer *sites);

/* How to read the source, or the extra lines, to judge or draw these sites. */
vf_edge_rules vf_site_layer_edges(const vf_site_layer *sites, bool of_lines);

/* Reads the shapes that the sites were fitted to, as the fit read them. Attributes are read only
 * for a match or a schema. */
bool vf_site_layer_read_source(vf_run *run, const vf_site_layer *sites, const char *path,
                               const char *layer, vf_input *input);

/* Sets an output's own fields, which are `ids`, and one of its tables to a site's values, or to
 * nulls for site -1. */
void vf_site_layer_put(const vf_site_layer *layer, int64_t site, vf_output *output, int table);

#endif
