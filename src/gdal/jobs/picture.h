/* A picture: a plot and the staged file that it goes to, for `plot` and for --plot. */
#ifndef VF_GDAL_JOBS_PICTURE_H
#define VF_GDAL_JOBS_PICTURE_H

#include "core/pipeline/pipeline.h"
#include "gdal/write/text_file.h"
#include "plot/plot.h"

/* Commit and close `file` as any text file. */
typedef struct vf_picture {
    vf_text_file *file;
    vf_plot_format format;
} vf_picture;

/* Refuses early a path that is no picture's, cannot be written or belongs to a source. */
bool vf_picture_open(vf_run *run, const char *path, bool overwrite, const vf_origin *const *sources,
                     int source_count, vf_picture *picture);

vf_attributes vf_picture_attributes(const vf_table *table);
bool vf_picture_draw(vf_run *run, const vf_picture *picture, const vf_scene *scene);

/* `input` gives the title and the attributes, and may be NULL. */
bool vf_picture_draw_result(vf_run *run, const vf_picture *picture, const vorofit_result *result,
                            const vf_input *input);

#endif
