/* Finding the table in delimited text as spreadsheets save it. Text is UTF-8 and ends with NUL. */
#ifndef VF_GDAL_FORMATS_CSV_LAYOUT_H
#define VF_GDAL_FORMATS_CSV_LAYOUT_H

#include "gdal/formats/place_columns.h"

typedef struct vf_csv_cell {
    const char *text; /* inside its quotes, where a quote is still doubled; else without the
                         blanks before an opening quote */
    size_t size;
    bool quoted;
    bool ends_row;
} vf_csv_cell;

/* Reads the cell at `text` and returns the start of the next. */
const char *vf_csv_read_cell(const char *text, char separator, vf_csv_cell *cell);

vf_csv_cell vf_csv_trim(vf_csv_cell cell);

/* Takes "SRID=4326;" off the front of a cell and returns the number, or -1 if there is none. */
int vf_csv_take_srid(vf_csv_cell *cell);

typedef struct vf_csv_layout {
    char separator;
    const char *header;   /* after any title rows */
    vf_csv_cell geometry; /* the header's cell for WKT or hex WKB; its text is NULL if none */
    int geometry_column;  /* counted from 1 */
    vf_csv_cell x, y;     /* else those for the coordinates, if any */
    bool is_selected;     /* the wish's names chose the geometry */
    vf_place_columns places;
    bool has_typed_coordinates; /* one is no plain number, as with 78.9 W */
    bool has_odd_numbers;       /* one is not as GDAL would print it, as with 78.90 */
    bool is_geonames;           /* GeoNames' table, which has no header and no quoting */
    bool lacks_header;          /* the first row already has a geometry */
    int columns;                /* up to the last that has a name or a value */
    bool is_padded;             /* the header has a blank after each separator */
    bool has_spare_cells;       /* empty ones, past those columns */
    bool has_ewkt;              /* a geometry starts with an SRID, as PostGIS writes it */
    int srid;                   /* the first such that is not 0 */
    /* Rows are counted from the header, and 0 is none. */
    long long long_row;    /* the first with more values than the header has cells */
    long long foreign_row; /* the first with another SRID */
} vf_csv_layout;

typedef struct vf_csv_wish {
    bool shapes; /* a column of points gives way to another, unless its name decides */
    const char *const *selected; /* NULL, or names that come first if they hold polygons or lines */
    const char *x, *y;           /* NULL, or the names of the coordinates' columns */
} vf_csv_wish;

/* False if no column holds geometry. */
bool vf_csv_find_layout(const char *text, vf_csv_wish wish, vf_csv_layout *layout);

/* Whether a spreadsheet would run the text as a formula. */
static inline bool vf_csv_is_formula(const char *text) {
    char c = *text;
    return c == '=' || c == '+' || c == '-' || c == '@' || c == '\t' || c == '\r';
}

/* Whether the text gets an apostrophe in front: a formula does, and so does one that has some
 * already, so that taking one off again is never wrong. */
static inline bool vf_csv_needs_guard(const char *text) {
    while (*text == '\'')
        text++;
    return vf_csv_is_formula(text);
}

/* Whether the text is a number, a typed coordinate or the dash for none: no formula, despite a
 * sign in front. */
bool vf_csv_is_number(const char *text);

#endif
