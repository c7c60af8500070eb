/* Which two columns of a table hold its coordinates, by their names: x and y, X_UTM and Y_UTM,
 * Easting (m) and Northing (m), decimalLongitude and decimalLatitude. */
#ifndef VF_GDAL_FORMATS_PLACE_COLUMNS_H
#define VF_GDAL_FORMATS_PLACE_COLUMNS_H

#include <stdbool.h>
#include <stddef.h>

#define VF_LONGEST_AXIS_NAME 40 /* bytes; a longer cell is taken for no such name */
#define VF_MOST_AXIS_COLUMNS 32 /* far more than a table that can be told has */

/* A column whose name has the word for an axis. */
typedef struct vf_axis_column {
    int column, axis, kind; /* 0 for x and 1 for y; the row of the word in the list of names */
    bool is_sure;           /* its other words are about coordinates too */
    char rest[VF_LONGEST_AXIS_NAME + 1];
} vf_axis_column;

/* Starts zeroed, but for the names that the user chose, if any. */
typedef struct vf_place_finder {
    const char *names[2];
    vf_axis_column found[VF_MOST_AXIS_COLUMNS];
    int count;
} vf_place_finder;

typedef struct vf_place_columns {
    int pairs;      /* that are equally likely; the rest is about the first */
    int x, y;       /* counted from 1 */
    bool is_sure;   /* else they might be something else, as x_error and y_error are */
    bool is_lonlat; /* by their names */
} vf_place_columns;

/* Offers the name of a column, which is counted from 1. */
void vf_place_finder_add(vf_place_finder *finder, int column, const char *name, size_t size);
vf_place_columns vf_place_finder_choose(const vf_place_finder *finder);

#endif
