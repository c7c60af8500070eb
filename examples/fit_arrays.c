/* Fits sites to two polygons, then finds the polygon at a location by its nearest site. */
#include <math.h>
#include <stdio.h>

#include <vorofit/vorofit.h>

static const char *const names[] = {"west", "east"};
static const double xy[] = {
    0, 0, 4, 0, 5,  3, 4, 7, 0, 6, /* west */
    4, 0, 9, 1, 10, 6, 4, 7, 5, 3, /* east */
};
static const size_t ring_offsets[] = {0, 5, 10};   /* five points in each ring */
static const size_t part_offsets[] = {0, 1, 2};    /* one ring in each part: no holes */
static const size_t feature_offsets[] = {0, 1, 2}; /* one part in each feature */

static const char *name_at(const vorofit_result *result, double x, double y) {
    const double *sites = vorofit_result_xy(result);
    double least = INFINITY;
    int32_t feature = -1;
    for (size_t i = 0; i < vorofit_result_count(result); i++) {
        double dx = sites[2 * i] - x, dy = sites[2 * i + 1] - y;
        if (dx * dx + dy * dy < least) {
            least = dx * dx + dy * dy;
            feature = vorofit_result_features(result)[i];
        }
    }
    return feature < 0 ? "no polygon" : names[feature];
}

int main(void) {
    const vorofit_shapes shapes = {.feature_count = 2,
                                   .feature_offsets = feature_offsets,
                                   .part_offsets = part_offsets,
                                   .ring_offsets = ring_offsets,
                                   .xy = xy};
    vorofit_error error = {VOROFIT_ERROR_MEMORY, "out of memory"};
    vorofit_result *result = NULL;
    vorofit_options *options = vorofit_options_create();
    if (options && vorofit_options_set(options, "effort", "best", &error) == VOROFIT_OK)
        vorofit_fit(&shapes, options, &result, &error);
    vorofit_options_destroy(options);
    if (!result) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }

    printf("(4.999, 3) is in %s\n", name_at(result, 4.999, 3));
    printf("(5.001, 3) is in %s\n", name_at(result, 5.001, 3));
    printf("(2, -0.001) is in %s\n", name_at(result, 2, -0.001));
    vorofit_result_destroy(result);
    return 0;
}
