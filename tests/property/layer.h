/* A small layer of fixed capacity, built point by point. It allocates nothing. */
#ifndef TESTS_PROPERTY_LAYER_H
#define TESTS_PROPERTY_LAYER_H

#include <stdbool.h>
#include <stdio.h>

#include "vorofit/vorofit.h"

enum {
    LAYER_CAPACITY = 4096
};

/* Zero it to start. Each layer_end_* also ends what is open below it. */
typedef struct test_layer {
    bool lines;
    size_t feature_count, part_count, ring_count, point_count;
    size_t feature_offsets[LAYER_CAPACITY + 1];
    size_t part_offsets[LAYER_CAPACITY + 1];
    size_t ring_offsets[LAYER_CAPACITY + 1];
    double xy[2 * LAYER_CAPACITY];
} test_layer;

void layer_add_point(test_layer *layer, double x, double y);
void layer_end_ring(test_layer *layer);
void layer_end_part(test_layer *layer);
void layer_end_feature(test_layer *layer);

vorofit_shapes layer_shapes(const test_layer *layer);

/* The most that an edge's length exceeds its distance from a vertex by, as a ratio. Vertices closer
 * than `touching` count as on the edge. */
double layer_thinness(const test_layer *layer, double touching);

/* Writes CSV with a WKT column, at full precision, so that the command can read a failing case. */
void layer_print(const test_layer *layer, FILE *file);

#endif
