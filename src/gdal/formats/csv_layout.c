#include "gdal/formats/csv_layout.h"

#include <cpl_string.h>
#include <string.h>

#include "core/base/text.h"
#include "gdal/common/typed_number.h"

#define ROWS_TO_SEARCH 200
#define GEONAMES_COLUMNS 19

static const char *const geometry_names[] = {"wkt", "geometry", "geom", "the_geom", "shape", NULL};

static const char *cell_end(const char *text, char separator) {
    const char stops[] = {separator, '\r', '\n', '\0'};
    return text + strcspn(text, stops);
}

const char *vf_csv_read_cell(const char *text, char separator, vf_csv_cell *cell) {
    const char *quote = text + strspn(text, " "), *end;
    *cell = (vf_csv_cell){.text = text, .quoted = *quote == '"'};
    if (cell->quoted) {
        cell->text = end = quote + 1;
        for (end += strcspn(end, "\""); *end && end[1] == '"'; end += strcspn(end, "\""))
            end += 2;
        cell->size = (size_t)(end - cell->text);
        end = cell_end(end, separator);
    } else {
        end = cell_end(text, separator);
        cell->size = (size_t)(end - text);
    }
    cell->ends_row = *end != separator;
    if (end[0] == '\r' && end[1] == '\n')
        return end + 2;
    return *end ? end + 1 : end;
}

static size_t blank_at(const char *text, size_t size) {
    if (size >= 2 && memcmp(text, "\xC2\xA0", 2) == 0) /* a no-break space */
        return 2;
    return size >= 1 && (*text == ' ' || *text == '\t');
}

vf_csv_cell vf_csv_trim(vf_csv_cell cell) {
    for (size_t blank; (blank = blank_at(cell.text, cell.size)); cell.size -= blank)
        cell.text += blank;
    for (;;) {
        if (cell.size >= 2 && blank_at(cell.text + cell.size - 2, 2) == 2)
            cell.size -= 2;
        else if (cell.size >= 1 && blank_at(cell.text + cell.size - 1, 1))
            cell.size--;
        else
            return cell;
    }
}

int vf_csv_take_srid(vf_csv_cell *cell) {
    vf_csv_cell rest = vf_csv_trim(*cell);
    size_t name = strlen("SRID="), end = name;
    if (rest.size < name || !EQUALN(rest.text, "SRID=", name))
        return -1;
    int srid = 0;
    for (; end < rest.size && srid < 100000000 && rest.text[end] >= '0' && rest.text[end] <= '9';
         end++)
        srid = 10 * srid + (rest.text[end] - '0');
    if (end == name || end == rest.size || rest.text[end] != ';')
        return -1;
    cell->text = rest.text + end + 1;
    cell->size = rest.size - end - 1;
    return srid;
}

static bool is_one_of(vf_csv_cell cell, const char *const *names) {
    for (; *names; names++)
        if (cell.size == strlen(*names) && EQUALN(cell.text, *names, cell.size))
            return true;
    return false;
}

/* Takes a word, in either letter case, and the blanks after it off the front of a cell. */
static bool take_word(vf_csv_cell *cell, const char *word) {
    size_t size = strlen(word);
    if (cell->size < size || !EQUALN(cell->text, word, size))
        return false;
    cell->text += size;
    cell->size -= size;
    *cell = vf_csv_trim(*cell);
    return true;
}

static bool take_geometry_type(vf_csv_cell *cell) {
    static const char *const types[] = {
        "POINT",          "LINESTRING",    "POLYGON",      "GEOMETRYCOLLECTION",
        "CIRCULARSTRING", "COMPOUNDCURVE", "CURVEPOLYGON", "TRIANGLE",
        "CURVE",          "SURFACE"};
    take_word(cell, "MULTI");
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        if (take_word(cell, types[i])) {
            take_word(cell, "Z");
            take_word(cell, "M");
            return true;
        }
    }
    return false;
}

/* Whether the cell starts as WKT does: types and brackets, then two numbers. */
static bool is_wkt(vf_csv_cell cell) {
    (void)vf_csv_take_srid(&cell);
    if (!take_geometry_type(&cell) || !take_word(&cell, "("))
        return false;
    while (take_word(&cell, "(") || take_geometry_type(&cell) || take_word(&cell, "EMPTY,"))
        continue;
    double number;
    const char *end = cell.size ? vf_text_number(cell.text, &number) : NULL;
    return end && end < cell.text + cell.size && (*end == ' ' || *end == '\t') &&
           vf_text_number(end + strspn(end, " \t"), &number);
}

static bool is_geometry(vf_csv_cell cell) {
    if (is_wkt(cell))
        return true;
    size_t shortest_wkb = 42;
    return cell.size >= shortest_wkb && strncmp(cell.text, "010", 3) == 0 &&
           strncmp(cell.text + 4, "0000", 4) == 0 &&
           strspn(cell.text, "0123456789ABCDEFabcdef") >= cell.size;
}

static bool is_point(vf_csv_cell cell) {
    (void)vf_csv_take_srid(&cell);
    return STARTS_WITH_CI(cell.text, "POINT") || strncmp(cell.text, "0101", 4) == 0;
}

/* Columns are counted from 1, and 0 is none. */
typedef struct row {
    const char *start, *end;
    int cells, filled;
    int geometry, shape; /* the first of any kind, and the first that is no point */
    int geometry_name;
    vf_place_columns places;
} row;

static row read_row(const char *text, char separator, vf_csv_wish wish, bool may_name) {
    vf_place_finder finder = {.names = {wish.x, wish.y}};
    row found = {.start = text};
    vf_csv_cell cell;
    do {
        text = vf_csv_read_cell(text, separator, &cell);
        cell = vf_csv_trim(cell);
        int column = ++found.cells;
        found.filled += cell.size > 0;
        if (!found.shape && is_geometry(cell)) {
            found.geometry = found.geometry ? found.geometry : column;
            found.shape = is_point(cell) ? 0 : column;
        }
        if (is_one_of(cell, geometry_names) && (!found.geometry_name || cell.size == 3))
            found.geometry_name = column;
        if (may_name)
            vf_place_finder_add(&finder, column, cell.text, cell.size);
    } while (!cell.ends_row);
    found.places = vf_place_finder_choose(&finder);
    found.end = text;
    return found;
}

static vf_csv_cell cell_of(const row *source, char separator, int column) {
    vf_csv_cell cell = {0};
    const char *text = source->start;
    for (int i = 0; i < column && column <= source->cells; i++)
        text = vf_csv_read_cell(text, separator, &cell);
    return cell.text ? vf_csv_trim(cell) : cell;
}

static int header_rank(const row *candidate) {
    bool names_geometry = candidate->geometry_name || candidate->places.pairs;
    return candidate->filled + (names_geometry ? 1 << 20 : 0);
}

/* The first column with one of these names that holds polygons or lines. */
static int selected_shapes(const row *header, const row *data, char separator,
                           const char *const *names) {
    for (int column = 1; names && column <= header->cells && column <= data->cells; column++) {
        if (!is_one_of(cell_of(header, separator, column), names))
            continue;
        vf_csv_cell cell = cell_of(data, separator, column);
        if (is_geometry(cell) && !is_point(cell))
            return column;
    }
    return 0;
}

/* The header is the fullest row above the first geometry. Returns how well the separator fits. */
static int try_separator(const char *text, char separator, vf_csv_wish wish,
                         vf_csv_layout *layout) {
    row header = {0}, data = {0};
    for (int i = 0; i < ROWS_TO_SEARCH && *text && !data.geometry; i++) {
        data = read_row(text, separator, wish, !header.places.pairs);
        text = data.end;
        if (!data.geometry && header_rank(&data) > header_rank(&header))
            header = data;
    }
    *layout = (vf_csv_layout){.separator = separator, .header = header.start};
    if (!header.start) {
        layout->lacks_header = data.geometry != 0;
        return layout->lacks_header;
    }
    /* Names outrank what a cell looks like. */
    bool names_place = !wish.shapes && header.places.is_sure;
    int column = wish.shapes && data.shape ? data.shape : names_place ? 0 : data.geometry;
    if (header.geometry_name &&
        (data.geometry ? is_geometry(cell_of(&data, separator, header.geometry_name))
                       : !header.places.pairs))
        column = header.geometry_name;
    int selected = selected_shapes(&header, &data, separator, wish.selected);
    layout->is_selected = selected != 0;
    column = wish.x ? 0 : selected ? selected : column;
    if (column) {
        layout->geometry_column = column;
        layout->geometry = cell_of(&header, separator, column);
    } else {
        layout->places = header.places;
        layout->x = cell_of(&header, separator, header.places.x);
        layout->y = cell_of(&header, separator, header.places.y);
    }
    if (!layout->geometry.size && !layout->places.pairs)
        return 0;
    return 2 + header_rank(&header) + (header.cells == data.cells ? 1 << 16 : 0);
}

static bool is_geonames(const char *text) {
    int columns = 1;
    double number;
    for (const char *c = text; *c && *c != '\n'; c++) {
        columns += *c == '\t';
        if (*c == '\t' && (columns == 5 || columns == 6) && !vf_text_number(c + 1, &number))
            return false;
    }
    return columns == GEONAMES_COLUMNS && *text >= '0' && *text <= '9';
}

static void note_srid(vf_csv_layout *layout, vf_csv_cell cell, long long number) {
    int srid = vf_csv_take_srid(&cell);
    layout->has_ewkt |= srid >= 0;
    if (srid > 0 && layout->srid == 0)
        layout->srid = srid;
    if (srid > 0 && srid != layout->srid && !layout->foreign_row)
        layout->foreign_row = number;
}

static void note_coordinate(vf_csv_layout *layout, vf_csv_cell cell) {
    double value;
    if (cell.size == 0)
        return;
    if (vf_text_number(cell.text, &value) != cell.text + cell.size) {
        layout->has_typed_coordinates = true;
    } else if (!layout->has_odd_numbers) {
        char usual[32];
        size_t size = (size_t)CPLsnprintf(usual, sizeof usual, "%.15g", value);
        layout->has_odd_numbers = size != cell.size || memcmp(usual, cell.text, size) != 0;
    }
}

static void survey_rows(vf_csv_layout *layout) {
    int header_cells = 0, padded = 0, column = 0;
    long long number = 0;
    vf_csv_cell cell = {.ends_row = true};
    for (const char *text = layout->header; *text || !cell.ends_row;) {
        padded += number == 0 && column > 0 && *text == ' ';
        text = vf_csv_read_cell(text, layout->separator, &cell);
        column++;
        header_cells += number == 0;
        if (number > 0 && column == layout->geometry_column)
            note_srid(layout, cell, number);
        if (number > 0 && (column == layout->places.x || column == layout->places.y))
            note_coordinate(layout, cell);
        if (column > layout->columns && vf_csv_trim(cell).size > 0) {
            if (column <= header_cells)
                layout->columns = column;
            else if (!layout->long_row)
                layout->long_row = number;
        }
        if (cell.ends_row) {
            number++;
            column = 0;
        }
    }
    layout->is_padded = padded > 0 && padded == header_cells - 1;
    layout->has_spare_cells = header_cells > layout->columns;
}

bool vf_csv_find_layout(const char *text, vf_csv_wish wish, vf_csv_layout *layout) {
    if (strncmp(text, "\xEF\xBB\xBF", 3) == 0)
        text += 3;
    *layout = (vf_csv_layout){.separator = '\t', .header = text, .is_geonames = is_geonames(text)};
    if (layout->is_geonames)
        return true;
    int best = 0;
    for (const char *separator = ",;\t|"; *separator; separator++) {
        vf_csv_layout candidate;
        int score = try_separator(text, *separator, wish, &candidate);
        if (score > best) {
            best = score;
            *layout = candidate;
        }
    }
    if (best > 0 && layout->header)
        survey_rows(layout);
    return best > 0;
}

bool vf_csv_is_number(const char *text) {
    double value;
    vf_decimal_marks any = {true, true};
    return (*text && !text[strspn(text, "-")]) ||
           ((*text != '+' || strchr(text, '.')) && /* no telephone */
            (vf_number_read(text, any, "EW", &value) || vf_number_read(text, any, "NS", &value)));
}
