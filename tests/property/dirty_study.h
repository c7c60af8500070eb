/* Studies as people draw them: a square kilometre of zones whose borders disagree, with faults that
 * end just short or long, rivers on its banks, and wells on borders and on each other. */
#ifndef TESTS_PROPERTY_DIRTY_STUDY_H
#define TESTS_PROPERTY_DIRTY_STUDY_H

#include "property/layer.h"

#define DIRTY_STUDY "dirty study" /* as a family */

typedef struct mesh_case {
    const char *family;
    test_layer zones, lines, rivers, points, overlay, refined;
    double size, tolerance; /* a tolerance of 0 is the default */
    bool is_wide;           /* the tolerance is a twentieth of the size */
} mesh_case;

void layer_clear(test_layer *layer, bool lines);

void draw_dirty_study(unsigned long seed, mesh_case *c);

#endif
