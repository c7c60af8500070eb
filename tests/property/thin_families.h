/* Families of tiny layers that each have one thin or nearly degenerate part. Faults live where such
 * a part is about as wide as the tolerance, so its width is given, not drawn. */
#ifndef TESTS_PROPERTY_THIN_FAMILIES_H
#define TESTS_PROPERTY_THIN_FAMILIES_H

#include "property/families.h"

typedef struct thin_family {
    const char *name;
    /* Draws in about 0 .. FAMILY_SIZE on both axes. */
    void (*draw)(test_layer *layer, vf_random *random, double width);
} thin_family;

extern const thin_family thin_families[];
extern const size_t thin_family_count;

#endif
