/* A grid as VTK's unstructured grid in XML: a prism for each cell in each of its layers. Its top
 * and bottom are flat, as MODFLOW's are, so only the prisms of one cell share points. */
#include <math.h>
#include <string.h>

#include "core/base/json.h"
#include "core/base/xml.h"
#include "core/mesh/grid/grid.h"

#define POLYHEDRON 42 /* VTK's type of cell */

typedef struct prism {
    int32_t cell, layer;
} prism;

typedef struct writer {
    vf_run *run;
    const vorofit_grid *grid;
    FILE *stream;
    size_t layer_count;
    VF_LIST(prism) prisms;
    uint64_t sides;              /* of all the prisms' tops */
    unsigned char bytes[3 * 64]; /* whole groups of base64 */
    size_t byte_count;
} writer;

/* ---- Arrays, in base64 ---- */

static void drain(writer *w) {
    static const char digits[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/=";
    char text[sizeof w->bytes / 3 * 4], *end = text;
    for (size_t i = 0; i < w->byte_count; i += 3) {
        uint32_t group = 0;
        for (size_t k = 0; k < 3; k++)
            group = group << 8 | (i + k < w->byte_count ? w->bytes[i + k] : 0);
        for (size_t k = 0; k < 4; k++)
            *end++ = digits[i + k <= w->byte_count ? group >> (18 - 6 * k) & 63 : 64];
    }
    (void)fwrite(text, 1, (size_t)(end - text), w->stream);
    w->byte_count = 0;
}

static void put_bits(writer *w, uint64_t bits, int size) {
    for (int k = 0; k < size; k++) {
        w->bytes[w->byte_count++] = (unsigned char)(bits >> 8 * k);
        if (w->byte_count == sizeof w->bytes)
            drain(w);
    }
}

static void put_integer(writer *w, int64_t value) {
    put_bits(w, (uint64_t)value, 4);
}

static void put_real(writer *w, double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    put_bits(w, bits, 8);
}

/* `key` names one more attribute, or is NULL. */
static void begin_array(writer *w, const char *name, int size, uint64_t count, const char *key,
                        const char *value) {
    (void)fprintf(w->stream, "<DataArray type=\"%s\" format=\"binary\" Name=\"",
                  size == 8   ? "Float64"
                  : size == 4 ? "Int32"
                              : "UInt8");
    vf_put_xml(w->stream, name);
    if (key) {
        (void)fprintf(w->stream, "\" %s=\"", key);
        vf_put_xml(w->stream, value);
    }
    (void)fputs("\">\n", w->stream);
    put_bits(w, count * (uint64_t)size, 8);
}

static bool end_array(writer *w) {
    drain(w);
    (void)fputs("\n</DataArray>\n", w->stream);
    return vf_poll(w->run);
}

/* ---- Prisms ---- */

static double level_at(const vorofit_grid *grid, size_t level, size_t cell) {
    return grid->level_count > 0 ? grid->levels[level][cell] : 1 - (double)level;
}

static int32_t sides_of(const writer *w, const prism *p) {
    return vf_grid_sides(w->grid, (size_t)p->cell);
}

/* The point at a corner of its top, or of its bottom. */
static int64_t point_of(const writer *w, const prism *p, bool is_bottom, int32_t corner) {
    const int32_t *offsets = w->grid->offsets;
    return (int64_t)(p->layer + is_bottom) * offsets[w->grid->cell_count] + offsets[p->cell] +
           corner % sides_of(w, p);
}

/* The count of its faces, then each face's count and points. */
static uint64_t face_list_length(uint64_t prisms, uint64_t sides) {
    return 3 * prisms + 7 * sides;
}

static size_t point_count(const writer *w) {
    return (w->layer_count + 1) * (size_t)w->grid->offsets[w->grid->cell_count];
}

/* By their number of sides, since meshio gives the fields to the wrong cells in any other order. */
static bool list_prisms(writer *w) {
    const vorofit_grid *grid = w->grid;
    for (int32_t sides = 3, most = vf_grid_most_sides(grid); sides <= most; sides++)
        for (size_t layer = 0; layer < w->layer_count; layer++)
            for (size_t cell = 0; cell < grid->cell_count; cell++) {
                if (vf_grid_sides(grid, cell) != sides ||
                    level_at(grid, layer + 1, cell) >= level_at(grid, layer, cell))
                    continue;
                w->sides += (uint64_t)sides;
                if (!VF_PUSH(w->run, w->prisms, (prism){(int32_t)cell, (int32_t)layer}))
                    return false;
            }
    if (w->prisms.count == 0)
        return vf_fail(w->run, VOROFIT_ERROR_INPUT, "no bottom of the grid lies below its top");
    return (face_list_length(w->prisms.count, w->sides) <= INT32_MAX &&
            point_count(w) <= INT32_MAX) ||
           vf_fail(w->run, VOROFIT_ERROR_LIMIT,
                   "%zu prisms are too many for a .vtu file; write .nc, or fewer layers",
                   w->prisms.count);
}

static bool put_points(writer *w) {
    const vorofit_grid *grid = w->grid;
    begin_array(w, "Points", 8, 3 * point_count(w), "NumberOfComponents", "3");
    for (size_t level = 0; level <= w->layer_count; level++)
        for (size_t cell = 0; cell < grid->cell_count && vf_poll_at(w->run, cell); cell++)
            for (int32_t side = grid->offsets[cell]; side < grid->offsets[cell + 1]; side++) {
                const double *xy = grid->vertices + 2 * (size_t)grid->corners[side];
                put_real(w, xy[0]);
                put_real(w, xy[1]);
                put_real(w, level_at(grid, level, cell));
            }
    return end_array(w);
}

/* Each is anticlockwise from outside. */
static void put_faces(writer *w, const prism *p) {
    int32_t sides = sides_of(w, p);
    put_integer(w, sides + 2);
    for (int is_bottom = 0; is_bottom < 2; is_bottom++) {
        put_integer(w, sides);
        for (int32_t k = 0; k < sides; k++)
            put_integer(w, point_of(w, p, is_bottom, is_bottom ? sides - k : k));
    }
    for (int32_t k = 0; k < sides; k++) {
        put_integer(w, 4);
        put_integer(w, point_of(w, p, true, k));
        put_integer(w, point_of(w, p, true, k + 1));
        put_integer(w, point_of(w, p, false, k + 1));
        put_integer(w, point_of(w, p, false, k));
    }
}

/* Where each prism's points end, or its faces. */
static bool put_ends(writer *w, const char *name, bool of_faces) {
    begin_array(w, name, 4, w->prisms.count, NULL, NULL);
    for (uint64_t i = 0, sides = 0; i < w->prisms.count; i++) {
        sides += (uint64_t)sides_of(w, &w->prisms.at[i]);
        put_integer(w, (int64_t)(of_faces ? face_list_length(i + 1, sides) : 2 * sides));
    }
    return end_array(w);
}

static bool put_cells(writer *w) {
    size_t count = w->prisms.count;
    begin_array(w, "connectivity", 4, 2 * w->sides, NULL, NULL);
    for (size_t i = 0; i < count && vf_poll_at(w->run, i); i++)
        for (int32_t k = 0, sides = sides_of(w, &w->prisms.at[i]); k < 2 * sides; k++)
            put_integer(w, point_of(w, &w->prisms.at[i], k >= sides, k));
    if (!end_array(w) || !put_ends(w, "offsets", false))
        return false;
    begin_array(w, "types", 1, count, NULL, NULL);
    for (size_t i = 0; i < count; i++)
        put_bits(w, POLYHEDRON, 1);
    if (!end_array(w))
        return false;
    begin_array(w, "faces", 4, face_list_length(count, w->sides), NULL, NULL);
    for (size_t i = 0; i < count && vf_poll_at(w->run, i); i++)
        put_faces(w, &w->prisms.at[i]);
    return end_array(w) && put_ends(w, "faceoffsets", true);
}

/* ---- Fields ---- */

/* meshio refuses a file with an array of text, so text stays an index of its labels. Only reals
 * have a null. */
static bool put_field(writer *w, const vorofit_field *field, const char *name) {
    size_t cells = w->grid->cell_count;
    bool is_whole =
        (field->labels || vf_field_is_small(field, cells)) && !vf_field_has_null(field, cells);
    vf_json labels = {.run = w->run};
    if (field->labels) {
        vf_json_open(&labels, NULL, '[');
        for (size_t i = 0; i < field->label_count; i++)
            vf_json_text(&labels, NULL, field->labels[i]);
        vf_json_close(&labels, ']');
    }
    if (!vf_failed(w->run))
        begin_array(w, name, is_whole ? 4 : 8, w->prisms.count, labels.text ? "labels" : NULL,
                    labels.text);
    free(labels.text);
    for (size_t i = 0; i < w->prisms.count; i++) {
        double value = field->values[w->prisms.at[i].cell];
        if (is_whole)
            put_integer(w, (int64_t)value);
        else
            put_real(w, value);
    }
    return end_array(w);
}

static bool is_reserved(const char *name) {
    return strcmp(name, "layer") == 0;
}

static bool put_fields(writer *w) {
    begin_array(w, "layer", 4, w->prisms.count, NULL, NULL);
    for (size_t i = 0; i < w->prisms.count; i++)
        put_integer(w, w->prisms.at[i].layer + 1);
    vf_grid_name *names = vf_grid_names(w->run, w->grid, is_reserved);
    bool ok = names && end_array(w);
    for (size_t f = 0; ok && f < w->grid->field_count; f++)
        ok = put_field(w, &w->grid->fields[f], names[f].text);
    free(names);
    return ok;
}

static bool put_part(writer *w, const char *tag, bool (*put)(writer *w)) {
    (void)fprintf(w->stream, "<%s>\n", tag);
    bool ok = put(w);
    (void)fprintf(w->stream, "</%s>\n", tag);
    return ok;
}

bool vf_write_vtu(vf_run *run, const vorofit_grid *grid, FILE *stream) {
    writer w = {run, grid, stream, .layer_count = grid->level_count ? grid->level_count - 1 : 1};
    bool ok = list_prisms(&w);
    (void)fprintf(stream,
                  "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<VTKFile type=\"UnstructuredGrid\" "
                  "version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n"
                  "<UnstructuredGrid>\n<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"%zu\">\n",
                  point_count(&w), w.prisms.count);
    ok = ok && put_part(&w, "Points", put_points) && put_part(&w, "Cells", put_cells) &&
         put_part(&w, "CellData", put_fields);
    (void)fputs("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", stream);
    free(w.prisms.at);
    return ok;
}
