/* The kinds of side output: what an option such as --report asks for beside a job's destination.
 * Each is a function that writes it, and a row in kinds.c. */
#ifndef VF_GDAL_JOBS_OUTPUTS_KINDS_H
#define VF_GDAL_JOBS_OUTPUTS_KINDS_H

#include "core/pipeline/meshing.h"
#include "gdal/jobs/outputs/outputs.h"

/* What a job has made, and from what. It owns nothing. */
struct vf_product {
    vf_run *run;
    const vorofit_options *options;
    const vf_input *input;
    vorofit_result *result;
    double writing_began;
    const vf_table *kept_points; /* a fit's attributes of them, or NULL */

    /* A mesh's alone. */
    const vorofit_mesh *mesh;
    const struct vf_mesh_inputs *mesh_inputs;

    /* Those of Thiessen areas. The zones may be zeroed. */
    const struct vorofit_thiessen *areas;
    const vf_input *zones;
};

struct vf_output_kind {
    const char *option; /* each of its values names an output */
    unsigned jobs;
    bool (*write)(const vf_product *product, vf_target *target);
    const char *const *extensions; /* that tell it from the option's other kinds; NULL for any */
    const char *const *layers;     /* of a dataset; NULL for a plain file */
    const char *mark; /* a file that has this near its start is replaced without -overwrite */
};

/* The options that name a job's side outputs, in the order of writing; NULL past the last. */
const char *vf_output_option_at(unsigned job, size_t index);

/* Fails if the path's extension suits none of the option's kinds. */
const vf_output_kind *vf_output_kind_of(vf_run *run, unsigned job, const char *option,
                                        const char *path);

/* Begins the stage `write`, and puts into the result's report how the input was read. */
vf_product vf_product_of(vf_run *run, const vorofit_options *options, const vf_input *input,
                         vorofit_result *result, double seconds_of_reading);

bool vf_write_graph(const vf_product *product, vf_target *target);
bool vf_write_fit_picture(const vf_product *product, vf_target *target);
bool vf_write_thiessen_picture(const vf_product *product, vf_target *target);
bool vf_write_mesh_picture(const vf_product *product, vf_target *target);
bool vf_write_grid(const vf_product *product, vf_target *target);
bool vf_write_disv(const vf_product *product, vf_target *target);

#endif
