/* What a finished mesh takes from rasters: fields of its cells, and the levels of its layers. */
#ifndef VOROFIT_RASTERS_H
#define VOROFIT_RASTERS_H

#include "vorofit/mesh.h"

#ifdef __cplusplus
extern "C" {
#endif

/* One band of pixels. Zero what you do not set. Its functions are called on the calling thread. */
typedef struct vorofit_raster {
    const char *name; /* for messages */
    size_t width, height;
    /* As GDAL's geotransform: the corner of the pixel (column, row) lies at
     * x = [0] + column * [1] + row * [2] and y = [3] + column * [4] + row * [5]. */
    double placement[6];

    /* The pixels row by row, with NaN for no value. Either all of them, ... */
    const double *values;
    /* ... or a function that fills a window of about a million at a time, and returns 0 if it
     * cannot. Windows end where blocks do, if those are given. */
    int (*read)(size_t column, size_t row, size_t width, size_t height, double *values, void *user);
    size_t block_width, block_height;

    /* If its CRS is not the mesh's: moves x and y from the latter to the former, or to NaN. It
     * returns 0 if it fails. */
    int (*project)(double *xy, size_t count, void *user);
    double turn; /* if x is longitude, that of a full turn: 360 */

    /* For a level. The name of the heights' unit, such as "ft"; they are converted to the mesh's.
     * Without one they stay, with a notice if `map_unit` suggests another: the metres in a unit of
     * the raster's x, or 1 for longitude. */
    const char *unit;
    double map_unit;
    void *user;
} vorofit_raster;

/* What a cell takes from the pixels in it. The values are stable. */
typedef enum vorofit_statistic {
    VOROFIT_MEAN = 0, /* by the area that each has in the cell */
    VOROFIT_MIN = 1,
    VOROFIT_MAX = 2,
    VOROFIT_MODE = 3 /* the value with the most area; of equals, the greatest */
} vorofit_statistic;

/* "mean", "min", "max" and "mode"; NULL past the last. */
VOROFIT_API const char *vorofit_statistic_name(size_t statistic);

/* Gives the cells a field of that name. Here and below, the options give only the callbacks, and a
 * failure leaves the mesh as it was. */
VOROFIT_API vorofit_status vorofit_mesh_sample(vorofit_mesh *mesh, const char *name,
                                               const vorofit_raster *raster,
                                               vorofit_statistic statistic,
                                               const vorofit_options *options,
                                               vorofit_error *error);

/* The top of a model, or the bottom of a layer: a raster's mean, else a number for each zone, else
 * one number. Zero what you do not set. */
typedef struct vorofit_level {
    const vorofit_raster *raster;
    const double *of_zones;
    double number;
    double unit;  /* the metres in a unit of `number`; 0 for the mesh's own */
    int is_depth; /* it counts down from the top */
} vorofit_level;

/* Reads a level as the option "bottoms" has it: "1400", "top-20", "top-60ft". If a name stands in
 * place of the number, it returns the text from there on, for the caller to find; else NULL. */
VOROFIT_API const char *vorofit_level_read(const char *text, vorofit_level *level);

/* Takes the top, then each bottom, once for a mesh. Gives the cells the fields "top", "bottom_1"
 * and so on, and "top_layer", which counts from 1 and is NaN where no layer is left. A layer that
 * pinches out has its bottom at its top. The reaches are made anew, with beds, and those of a river
 * that is drawn uphill run the other way. */
VOROFIT_API vorofit_status vorofit_mesh_set_levels(vorofit_mesh *mesh, const vorofit_level *levels,
                                                   size_t count, const vorofit_options *options,
                                                   vorofit_error *error);

/* The fields, those of the levels first, each with a value for every cell. Both give NULL past the
 * last. */
VOROFIT_API const char *vorofit_mesh_field_name(const vorofit_mesh *mesh, size_t index);
VOROFIT_API const double *vorofit_mesh_field(const vorofit_mesh *mesh, size_t index);

/* Fills MODFLOW's IDOMAIN for each cell of each layer in turn: 1, or where the layer pinches out -1
 * between two that do not, and else 0. A mesh without levels has one layer. */
VOROFIT_API void vorofit_mesh_domains(const vorofit_mesh *mesh, int32_t *domains);

/* Per reach, or NULL without levels: the height of its bed at its middle, which is never above its
 * cell's top and falls all the way downstream, and the slope from there to the next reach. */
VOROFIT_API const double *vorofit_mesh_reach_beds(const vorofit_mesh *mesh);
VOROFIT_API const double *vorofit_mesh_reach_slopes(const vorofit_mesh *mesh);

#ifdef __cplusplus
}
#endif

#endif
