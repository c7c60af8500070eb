/* Numbers as people type them in a table: 1250.5, 1 250,5 or 1.250,5. A coordinate may also be an
 * angle: −78,9, 78.9 W, W 78 54 or 78°54'0"W. Text is UTF-8. */
#ifndef VF_GDAL_COMMON_TYPED_NUMBER_H
#define VF_GDAL_COMMON_TYPED_NUMBER_H

#include <stdbool.h>

/* The marks that a table is known to use before decimals. They decide only numbers such as 1.250
 * and 1,250: those are fractions if their own mark is known, and thousands if just the other is.
 * With neither, the first is a fraction and the second no number. */
typedef struct vf_decimal_marks {
    bool point, comma;
} vf_decimal_marks;

/* Adds what one cell shows for certain. */
void vf_decimal_marks_learn(vf_decimal_marks *marks, const char *text);

/* False unless all of the text makes one number. For a coordinate, `hemispheres` has the letters of
 * its axis, the positive one first: "EW" or "NS". For any other number it is NULL. */
bool vf_number_read(const char *text, vf_decimal_marks marks, const char *hemispheres,
                    double *value);

#endif
