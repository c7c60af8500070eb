#include "property/layer.h"

#include <math.h>
#include <stdlib.h>

static size_t next(size_t *count) {
    if (*count == LAYER_CAPACITY)
        abort();
    return ++*count;
}

void layer_add_point(test_layer *layer, double x, double y) {
    size_t count = next(&layer->point_count);
    layer->xy[2 * count - 2] = x;
    layer->xy[2 * count - 1] = y;
}

void layer_end_ring(test_layer *layer) {
    layer->ring_offsets[next(&layer->ring_count)] = layer->point_count;
}

static void end_open_ring(test_layer *layer) {
    if (layer->ring_offsets[layer->ring_count] < layer->point_count)
        layer_end_ring(layer);
}

void layer_end_part(test_layer *layer) {
    end_open_ring(layer);
    layer->part_offsets[next(&layer->part_count)] = layer->ring_count;
}

void layer_end_feature(test_layer *layer) {
    end_open_ring(layer);
    if (layer->part_offsets[layer->part_count] < layer->ring_count)
        layer_end_part(layer);
    layer->feature_offsets[next(&layer->feature_count)] =
        layer->lines ? layer->ring_count : layer->part_count;
}

vorofit_shapes layer_shapes(const test_layer *layer) {
    return (vorofit_shapes){.feature_count = layer->feature_count,
                            .feature_offsets = layer->feature_offsets,
                            .part_offsets = layer->lines ? NULL : layer->part_offsets,
                            .ring_offsets = layer->ring_offsets,
                            .xy = layer->xy};
}

static double edge_thinness(const test_layer *layer, const double *a, const double *b,
                            double touching) {
    double dx = b[0] - a[0], dy = b[1] - a[1], length = hypot(dx, dy), most = 0;
    for (size_t i = 0; length > 0 && i < layer->point_count; i++) {
        double x = layer->xy[2 * i] - a[0], y = layer->xy[2 * i + 1] - a[1];
        double along = fmax(0, fmin(1, (x * dx + y * dy) / (length * length)));
        double gap = hypot(x - along * dx, y - along * dy);
        if (gap > touching)
            most = fmax(most, length / gap);
    }
    return most;
}

double layer_thinness(const test_layer *layer, double touching) {
    double most = 0;
    for (size_t ring = 0; ring < layer->ring_count; ring++) {
        size_t first = layer->ring_offsets[ring], end = layer->ring_offsets[ring + 1];
        for (size_t i = first; i < end; i++) {
            const double *after = &layer->xy[2 * (i + 1 < end ? i + 1 : first)];
            most = fmax(most, edge_thinness(layer, &layer->xy[2 * i], after, touching));
        }
    }
    return most;
}

static void print_rings(const test_layer *layer, size_t first, size_t end, FILE *file) {
    for (size_t ring = first; ring < end; ring++) {
        size_t start = layer->ring_offsets[ring], count = layer->ring_offsets[ring + 1] - start;
        fputs(ring > first ? ",(" : "(", file);
        for (size_t i = 0; count > 0 && i < count + !layer->lines; i++) {
            const double *point = &layer->xy[2 * (start + i % count)];
            fprintf(file, "%s%.17g %.17g", i > 0 ? "," : "", point[0], point[1]);
        }
        fputc(')', file);
    }
}

void layer_print(const test_layer *layer, FILE *file) {
    fputs("index,WKT\n", file);
    for (size_t feature = 0; feature < layer->feature_count; feature++) {
        size_t first = layer->feature_offsets[feature], end = layer->feature_offsets[feature + 1];
        fprintf(file, "%zu,\"%s(", feature, layer->lines ? "MULTILINESTRING" : "MULTIPOLYGON");
        if (layer->lines)
            print_rings(layer, first, end, file);
        for (size_t part = first; !layer->lines && part < end; part++) {
            fputs(part > first ? ",(" : "(", file);
            print_rings(layer, layer->part_offsets[part], layer->part_offsets[part + 1], file);
            fputc(')', file);
        }
        fputs(")\"\n", file);
    }
}
