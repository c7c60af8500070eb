/* Families of random layers, most of them nasty on purpose. */
#ifndef TESTS_PROPERTY_FAMILIES_H
#define TESTS_PROPERTY_FAMILIES_H

#include "core/base/random.h"
#include "property/layer.h"

typedef struct layer_family {
    const char *name;
    /* Draws in about 0 .. FAMILY_SIZE on both axes. */
    void (*draw)(test_layer *layer, vf_random *random);
} layer_family;

enum {
    FAMILY_SIZE = 8
};

/* Ends with a NULL name. The first family is well behaved. */
extern const layer_family layer_families[];

/* Both move a drawn layer and return its new size: by a scale of 1e-6 to 1e9, often turned or far
 * from the origin; or to somewhere on the globe, in degrees, with the size in metres. */
double place_on_plane(test_layer *layer, vf_random *random);
double place_on_sphere(test_layer *layer, vf_random *random, double largest_degrees);

double random_between(vf_random *random, double low, double high);
/* Ten to a power between the two. */
double random_magnitude(vf_random *random, double low, double high);

#endif
