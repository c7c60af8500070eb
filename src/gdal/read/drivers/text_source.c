/* Text sources as editors and spreadsheets save them. GDAL gets an ordinary file as it is, and a
 * plain copy in memory of any other. */
#include <cpl_string.h>
#include <errno.h>
#include <string.h>

#include "gdal/common/path.h"
#include "gdal/formats/csv_layout.h"
#include "gdal/formats/geocoder_schema.h"
#include "gdal/read/dataset.h"

#define BOM "\xEF\xBB\xBF"

typedef VF_LIST(char) buffer;

typedef struct text_file {
    buffer text; /* UTF-8, with a NUL after its count */
    bool changed;
} text_file;

static bool append(vf_run *run, buffer *to, const char *text, size_t size) {
    if (!VF_RESERVE(run, *to, to->count + size + 1) || !to->at)
        return false;
    memcpy(to->at + to->count, text, size);
    to->count += size;
    to->at[to->count] = '\0';
    return true;
}

static bool load_as_utf8(vf_dataset *dataset, text_file *file) {
    GByte *bytes = NULL;
    vsi_l_offset size = 0;
    if (!VSIIngestFile(NULL, dataset->path, &bytes, &size, -1)) {
        vf_dataset_refuse(dataset, strerror(errno));
        return false;
    }
    file->text = (buffer){(char *)bytes, size, size + 1};
    const char *encoding = vf_encoding_take(dataset, file->text.at);
    if (!encoding)
        return true;
    file->text.at = vf_encoding_decode(dataset, encoding, file->text.at, &file->text.count);
    file->changed = true;
    VSIFree(bytes);
    return file->text.at != NULL;
}

static bool write_scratch(vf_dataset *dataset, const char *path, const char *text, size_t size) {
    VSILFILE *file = VSIFOpenL(path, "wb");
    bool written = file && VSIFWriteL(text, 1, size, file) == size;
    if (file)
        VSIFCloseL(file);
    return written || vf_fail(dataset->run, VOROFIT_ERROR_MEMORY,
                              "out of memory while reading '%s'", dataset->shown.text);
}

/* Has GDAL read `text` in place of the file. */
static bool substitute(vf_dataset *dataset, const buffer *text, const char *extension) {
    char *path = vf_dataset_scratch_path(dataset, dataset->path, extension);
    return vf_dataset_set_path(dataset, path) &&
           write_scratch(dataset, path, text->at, text->count);
}

bool vf_json_prepare(vf_dataset *dataset) {
    char start[3] = "";
    VSILFILE *head = VSIFOpenL(dataset->path, "rb");
    if (head) {
        (void)VSIFReadL(start, 1, 2, head);
        VSIFCloseL(head);
    }
    text_file file = {0};
    bool ready = !vf_encoding_take(dataset, start) ||
                 (load_as_utf8(dataset, &file) && substitute(dataset, &file.text, "geojson"));
    free(file.text.at);
    return ready;
}

/* ---- Delimited text ---- */

static bool append_cell(vf_run *run, buffer *to, vf_csv_cell cell) {
    bool ok = cell.size == 0 || append(run, to, "\"", 1);
    for (size_t done = 0; ok && done < cell.size;) {
        const char *quote = cell.quoted ? NULL : memchr(cell.text + done, '"', cell.size - done);
        size_t end = quote ? (size_t)(quote - cell.text) + 1 : cell.size;
        ok = append(run, to, cell.text + done, end - done) && (!quote || append(run, to, "\"", 1));
        done = end;
    }
    return ok && (cell.size == 0 || append(run, to, "\"", 1)) &&
           append(run, to, cell.ends_row ? "\n" : ",", 1);
}

/* GDAL takes text with one column for no table. It ignores a second that is empty. */
static bool append_to_row(vf_run *run, buffer *to, vf_csv_cell cell, int columns) {
    bool is_alone = columns == 1 && cell.size > 0;
    cell.ends_row = cell.ends_row && !is_alone;
    return append_cell(run, to, cell) && (!is_alone || append(run, to, "\n", 1));
}

static const char *read_geonames_cell(const char *text, vf_csv_cell *cell) {
    size_t size = strcspn(text, "\t\r\n");
    *cell = (vf_csv_cell){.text = text, .size = size, .ends_row = text[size] != '\t'};
    return text + size + (text[size] != '\0');
}

static bool rewrite(vf_run *run, const vf_csv_layout *layout, buffer *plain) {
    for (int i = 0; layout->is_geonames && i < VF_GEONAMES_COLUMNS; i++) {
        const char *name = vf_schema_column(VF_SCHEMA_GEONAMES, i);
        vf_csv_cell cell = {name, strlen(name), .ends_row = i == VF_GEONAMES_COLUMNS - 1};
        if (!append_cell(run, plain, cell))
            return false;
    }
    bool in_header = !layout->is_geonames;
    int column = 0, columns = layout->is_geonames ? VF_GEONAMES_COLUMNS : layout->columns;
    vf_csv_cell cell = {.ends_row = true};
    for (const char *text = layout->header; *text || !cell.ends_row;) {
        text = layout->is_geonames ? read_geonames_cell(text, &cell)
                                   : vf_csv_read_cell(text, layout->separator, &cell);
        vf_csv_cell kept =
            in_header || (layout->is_padded && !cell.quoted) ? vf_csv_trim(cell) : cell;
        if (!in_header && column + 1 == layout->geometry_column)
            (void)vf_csv_take_srid(&kept);
        kept.ends_row = kept.ends_row || column == columns - 1;
        if ((column < columns && !append_to_row(run, plain, kept, columns)) ||
            (cell.ends_row && !vf_poll(run)))
            return false;
        in_header = in_header && !cell.ends_row;
        column = cell.ends_row ? 0 : column + 1;
    }
    return true;
}

/* Whether GDAL, which looks at the first line only, finds the same layout by itself. */
static bool is_ordinary(const vf_dataset *dataset, const text_file *file,
                        const vf_csv_layout *layout) {
    const char *start = file->text.at + (STARTS_WITH(file->text.at, BOM) ? 3 : 0);
    if (file->changed || layout->has_spare_cells || layout->has_ewkt || layout->header != start ||
        layout->separator != ',' || !EQUAL(vf_path_extension(dataset->path), "csv"))
        return false;
    size_t line = strcspn(start, "\r\n");
    return strcspn(start, ";\t| \xC2") >= line && memchr(start, ',', line);
}

static char *column_name(vf_csv_cell cell) {
    return CPLStrdup(CPLSPrintf("%.*s", cell.size < 999 ? (int)cell.size : 999, cell.text));
}

/* Whether x and y are to be fields of numbers, which a condition on them needs. Else they stay
 * text, as typed. */
static bool has_number_columns(const vf_dataset *dataset, const vf_csv_layout *layout,
                               const char *x, const char *y) {
    const char *where = dataset->name.where;
    bool is_compared = where && (strcasestr(where, x) || strcasestr(where, y));
    return !layout->has_typed_coordinates && !strpbrk(x, "*,") && !strpbrk(y, "*,") &&
           (!dataset->request->keep_typed || !layout->has_odd_numbers || is_compared);
}

static void name_columns(vf_dataset *dataset, const vf_csv_layout *layout) {
    char ***options = &dataset->open_options;
    const char *chosen = CSLFetchNameValue(*options, "GEOM_POSSIBLE_NAMES");
    if (chosen)
        dataset->geometry_column = CPLStrdup(chosen);
    if (chosen || CSLFetchNameValue(*options, "X_POSSIBLE_NAMES")) /* GDAL finds the geometry */
        return;
    if (layout->geometry.text) {
        dataset->geometry_column = column_name(layout->geometry);
        dataset->chose_geometry = layout->is_selected;
        if (!EQUAL(dataset->geometry_column, "WKT"))
            *options = CSLSetNameValue(*options, "GEOM_POSSIBLE_NAMES", dataset->geometry_column);
        return;
    }
    char *x = layout->is_geonames ? CPLStrdup("longitude") : column_name(layout->x);
    char *y = layout->is_geonames ? CPLStrdup("latitude") : column_name(layout->y);
    dataset->has_place_columns = true;
    if (has_number_columns(dataset, layout, x, y)) {
        *options = CSLSetNameValue(*options, "X_POSSIBLE_NAMES", x);
        *options = CSLSetNameValue(*options, "Y_POSSIBLE_NAMES", y);
    }
    CPLFree(x);
    CPLFree(y);
}

/* A .prj beside the file outranks this one. */
static bool write_srid(vf_dataset *dataset, int srid) {
    if (srid == 0)
        return true;
    char *path = vf_dataset_scratch_path(dataset, dataset->path, "prj");
    const char *name = CPLSPrintf("EPSG:%d", srid);
    bool written =
        path && (vf_path_exists(path) || write_scratch(dataset, path, name, strlen(name)));
    free(path);
    return written;
}

static bool adopt_layout(vf_dataset *dataset, const text_file *file, const vf_csv_layout *layout) {
    if (layout->lacks_header)
        return vf_fail(dataset->run, VOROFIT_ERROR_INPUT,
                       "'%s' has no header row; add one that names the columns, such as name,WKT",
                       dataset->shown.text);
    if (layout->long_row)
        return vf_fail(dataset->run, VOROFIT_ERROR_INPUT,
                       "'%s': row %lld below the header has more values than the header has names; "
                       "put quotes around WKT and any text that holds the separator",
                       dataset->shown.text, layout->long_row);
    if (layout->foreign_row)
        return vf_fail(
            dataset->run, VOROFIT_ERROR_INPUT,
            "'%s': row %lld below the header has another SRID than the %d of those above "
            "it; transform all rows to one",
            dataset->shown.text, layout->foreign_row, layout->srid);
    dataset->is_geonames = layout->is_geonames;
    dataset->marks.point = dataset->marks.comma = layout->separator == ';';
    name_columns(dataset, layout);
    /* GDAL would take a header with a number in it, such as a year, for data. */
    if (!CSLFetchNameValue(dataset->open_options, "HEADERS"))
        dataset->open_options = CSLSetNameValue(dataset->open_options, "HEADERS", "YES");
    if (is_ordinary(dataset, file, layout))
        return true;
    buffer plain = {0};
    bool ready = write_srid(dataset, layout->srid) && vf_dataset_copy_sibling(dataset, "prj") &&
                 vf_dataset_copy_sibling(dataset, "csvt") &&
                 rewrite(dataset->run, layout, &plain) && substitute(dataset, &plain, "csv");
    free(plain.at);
    return ready;
}

/* Fixed-width exports pad text with NUL, where GDAL would end the row. */
static void remove_nuls(text_file *file) {
    buffer *text = &file->text;
    size_t kept = strlen(text->at);
    for (size_t i = kept; i < text->count; i++)
        if (text->at[i])
            text->at[kept++] = text->at[i];
    file->changed = file->changed || kept < text->count;
    text->at[text->count = kept] = '\0';
}

static bool find_layout(const vf_dataset *dataset, const char *text, vf_csv_layout *layout) {
    const char *select = dataset->request->select;
    char **selected = select ? vf_select_names(select, NULL) : NULL;
    vf_place_finder named = vf_place_finder_for(dataset);
    vf_csv_wish wish = {!vf_wants_points(dataset->wanted), (const char *const *)selected,
                        named.names[0], named.names[1]};
    bool found = vf_csv_find_layout(text, wish, layout);
    CSLDestroy(selected);
    return found;
}

bool vf_delimited_prepare(vf_dataset *dataset) {
    char *types = vf_path_sibling(dataset->run, dataset->path, "csvt");
    dataset->is_text = true;
    dataset->untyped = !types && !CSLFetchBoolean(dataset->open_options, "AUTODETECT_TYPE", FALSE);
    free(types);
    text_file file = {0};
    vf_csv_layout layout;
    bool ready = load_as_utf8(dataset, &file);
    if (ready)
        remove_nuls(&file);
    if (ready && find_layout(dataset, file.text.at, &layout))
        ready = adopt_layout(dataset, &file, &layout);
    free(file.text.at);
    return ready;
}
