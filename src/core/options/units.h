/* Lengths with units, such as "5m" and "10 ft". */
#ifndef VF_OPTIONS_UNITS_H
#define VF_OPTIONS_UNITS_H

#include <stdbool.h>

typedef struct vf_quantity {
    double value;
    double metres_per_unit; /* 0 for a bare number */
} vf_quantity;

/* Reads a positive number, then optionally a linear unit by PROJ's short or full name for it. */
bool vf_quantity_parse(const char *text, vf_quantity *quantity);

/* Of a unit, by such a name; 0 for any other text. */
double vf_metres_in(const char *name);

/* Reads a positive percentage, as in "25%". */
bool vf_share_parse(const char *text, double *share);

#endif
