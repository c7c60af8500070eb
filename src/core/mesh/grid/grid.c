#include "core/mesh/grid/grid.h"

#include <math.h>
#include <string.h>

#include "core/base/json.h"

#define ENDING_ROOM 24 /* of a name: an underscore, a number and the end */

vf_grid_writer *vf_grid_writer_for(vf_run *run, const char *path) {
    const char *dot = strrchr(path, '.');
    if (dot && vf_text_equal(dot, ".nc"))
        return vf_write_ugrid;
    if (dot && vf_text_equal(dot, ".vtu"))
        return vf_write_vtu;
    vf_record_failure(run, VOROFIT_ERROR_ARGUMENT,
                      "cannot write a grid to '%s': its name must end in .nc or .vtu", path);
    return NULL;
}

static bool has_cells(const vorofit_grid *grid) {
    if (grid->cell_count == 0 || !grid->sites || !grid->vertices || !grid->offsets ||
        !grid->corners || grid->offsets[0] != 0 || grid->vertex_count > INT32_MAX)
        return false;
    for (size_t cell = 0; cell < grid->cell_count; cell++)
        if (grid->offsets[cell + 1] < (int64_t)grid->offsets[cell] + 3)
            return false;
    for (int32_t side = 0; side < grid->offsets[grid->cell_count]; side++)
        if ((size_t)grid->corners[side] >= grid->vertex_count)
            return false;
    return true;
}

static bool is_complete(const vorofit_field *field, size_t count) {
    if (!field->name || !field->values)
        return false;
    for (size_t i = 0; field->labels && i < field->label_count; i++)
        if (!field->labels[i])
            return false;
    for (size_t i = 0; field->labels && i < count; i++)
        if (field->values[i] < 0 || field->values[i] >= (double)field->label_count)
            return false;
    return true;
}

bool vf_grid_check(vf_run *run, const vorofit_grid *grid) {
    if (!has_cells(grid))
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                       "a grid needs cells, each with a site and three or more of its vertices");
    for (size_t f = 0; f < grid->field_count; f++)
        if (!grid->fields || !is_complete(&grid->fields[f], grid->cell_count))
            return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                           "field %zu of the grid lacks its name, its values or a label", f);
    for (size_t level = 0; level < grid->level_count; level++) {
        if (grid->level_count == 1 || !grid->levels || !grid->levels[level])
            return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "a grid's levels are a top and bottoms");
        for (size_t cell = 0; cell < grid->cell_count; cell++)
            if (!isfinite(grid->levels[level][cell]))
                return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                               "level %zu of the grid has no height in cell %zu", level, cell);
    }
    return true;
}

/* What netCDF forbids, or would end a name in XML, becomes an underscore. */
static vf_grid_name plain_name(const char *text) {
    vf_grid_name name = {"_"};
    for (size_t at = 0, length; *text; text += length, at += length) {
        length = vf_character_length(text);
        if (at + length >= sizeof name.text - ENDING_ROOM)
            break;
        unsigned char c = (unsigned char)*text;
        bool is_letter = c > 127 || (c >= '0' && c <= '9') || ((c | 32) >= 'a' && (c | 32) <= 'z');
        bool is_inner = at > 0 && c >= ' ' && c != '/' && c != 127 && (c != ' ' || text[1]);
        if (length > 0 && (is_letter || is_inner))
            memcpy(name.text + at, text, length);
        else
            name.text[at] = '_';
        length += length == 0;
    }
    return name;
}

static bool is_among(const vf_grid_name *names, size_t count, const char *name) {
    for (size_t i = 0; i < count; i++)
        if (strcmp(names[i].text, name) == 0)
            return true;
    return false;
}

vf_grid_name *vf_grid_names(vf_run *run, const vorofit_grid *grid,
                            bool (*is_reserved)(const char *name)) {
    vf_grid_name *names = VF_NEW(run, vf_grid_name, grid->field_count);
    for (size_t f = 0; names && f < grid->field_count; f++) {
        names[f] = plain_name(grid->fields[f].name);
        char *name = names[f].text, *end = name + strlen(name);
        for (size_t number = 1; is_reserved(name) || is_among(names, f, name); number++)
            (void)snprintf(end, ENDING_ROOM, "_%zu", number);
        if (strcmp(name, grid->fields[f].name) != 0)
            vf_notice(run, "in the grid, the field '%s' is renamed to '%s'", grid->fields[f].name,
                      name);
    }
    return names;
}

bool vf_field_is_small(const vorofit_field *field, size_t count) {
    for (size_t i = 0; field->is_whole && i < count; i++)
        if (field->values[i] <= VF_GRID_NULL || field->values[i] > INT32_MAX)
            return false;
    return field->is_whole;
}

bool vf_field_has_null(const vorofit_field *field, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (isnan(field->values[i]))
            return true;
    return false;
}

int32_t vf_grid_most_sides(const vorofit_grid *grid) {
    int32_t most = 0;
    for (size_t cell = 0; cell < grid->cell_count; cell++)
        most = vf_grid_sides(grid, cell) > most ? vf_grid_sides(grid, cell) : most;
    return most;
}
