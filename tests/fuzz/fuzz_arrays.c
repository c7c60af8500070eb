/* vorofit_fit on any shapes. Three bytes choose the variant, the kind of coordinates and the
 * scale; then each point is a byte that may end its ring, part or feature, and its coordinates.
 * With VOROFIT_SHOW set, the layer and the command's flags are printed. */
#include <math.h>

#include "fuzz/fuzz.h"
#include "property/variants.h"

enum {
    HEADER_BYTES = 3,
    MOST_POINTS = 48,
    GRID_SIDE = 16
};

typedef enum coordinate_kind {
    ON_GRID,   /* 1 byte a point */
    NEAR_GRID, /* 2 more, which nudge it by a power of two */
    ANY_DOUBLE /* 16: NaN, infinities and extreme magnitudes too */
} coordinate_kind;

static double nudge(uint8_t byte) {
    return byte < 2 ? 0 : ldexp(byte & 1 ? 1 : -1, -(byte / 2 % 56));
}

static void read_points(test_layer *layer, coordinate_kind kind, double scale, const uint8_t *data,
                        size_t size) {
    size_t step = kind == ON_GRID ? 2 : kind == NEAR_GRID ? 4 : 17;
    for (; size >= step && layer->point_count < MOST_POINTS; data += step, size -= step) {
        int column = data[1] % GRID_SIDE, row = data[1] / GRID_SIDE;
        double xy[2] = {column, row};
        if (kind == ANY_DOUBLE)
            memcpy(xy, data + 1, sizeof xy);
        for (int axis = 0; kind != ANY_DOUBLE && axis < 2; axis++)
            xy[axis] = scale * (xy[axis] + (kind == NEAR_GRID ? nudge(data[2 + axis]) : 0));
        layer_add_point(layer, xy[0], xy[1]);
        if (data[0] >= 0xe0)
            layer_end_feature(layer);
        else if (data[0] >= 0xd0)
            layer_end_part(layer);
        else if (data[0] >= 0xc0)
            layer_end_ring(layer);
    }
    layer_end_feature(layer);
}

static const fit_variant *variant_at(size_t index) {
    size_t count = 1;
    while (fit_variants[count].name)
        count++;
    return &fit_variants[index % count];
}

/* The oracle knows what repair makes of a polygon only if that is a triangle. */
static bool repair_is_certain(const test_layer *layer) {
    for (size_t ring = 0; ring < layer->ring_count; ring++)
        if (layer->ring_offsets[ring + 1] - layer->ring_offsets[ring] > 3)
            return layer->lines;
    return layer->lines || layer->ring_count == layer->part_count;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static test_layer layer;
    if (size < HEADER_BYTES)
        return 0;
    fit_case job = {.variant = variant_at(data[0]), .layer = &layer, .threads = 1};
    coordinate_kind kind = (coordinate_kind)(data[1] / 2 % 3);
    double scale = job.variant->sphere ? ldexp(1, -4 - data[2] % 8) : pow(10, data[2] % 16 - 6);
    double unit = job.variant->sphere ? scale * 1e5 : scale;
    memset(&layer, 0, sizeof layer);
    layer.lines = data[1] & 1;
    read_points(&layer, kind, scale, data + HEADER_BYTES, size - HEADER_BYTES);
    if (job.variant->wide_tolerance)
        job.tolerance = ldexp(unit, -(data[2] / 16));
    if (job.variant->max_distance)
        job.max_distance = unit * (1 + (data[2] >> 4));
    if (getenv("VOROFIT_SHOW"))
        case_print(&job, stdout);

    vorofit_result *result;
    vorofit_error error = {0};
    vorofit_status status = case_fit(&job, &result, &error);
    FUZZ_REQUIRE((status == VOROFIT_OK) == (result != NULL), error.message);
    FUZZ_REQUIRE(status == VOROFIT_OK || (error.status == status && *error.message), "no message");
    FUZZ_REQUIRE(status != VOROFIT_ERROR_INTERNAL && status != VOROFIT_ERROR_UNVERIFIED,
                 error.message);
    if (result && kind != ANY_DOUBLE && repair_is_certain(&layer))
        FUZZ_REQUIRE(case_holds(&job, result, &error), error.message);
    vorofit_result_destroy(result);
    return 0;
}
