/* A mesh's samples and levels, as fields of its cells. */
#include "core/mesh/fields/fields.h"

#include <string.h>

#include "core/base/text.h"
#include "core/options/units.h"

/* A layer thinner than this share of its height is pinched out: single precision cannot show it. */
#define THINNEST 1e-7
/* Units that differ by less, such as the two feet, are alike for a notice. */
#define ALIKE 1e-4

/* NULL on failure. It takes `name`. */
static double *add_field(vf_run *run, vf_mesh *mesh, char *name, bool is_whole) {
    vf_cell_field field = {name, VF_NEW(run, double, mesh->cell_count), is_whole};
    if (field.name && field.value && VF_PUSH(run, mesh->fields, field))
        return field.value;
    free(field.name);
    free(field.value);
    return NULL;
}

/* ---- Samples ---- */

bool vf_check_sample_name(vf_run *run, const char *name) {
    static const char *const own[] = {"cell_no", "src_fid",   "point_fid", "site_x",
                                      "site_y",  "cell_area", "top",       "top_layer"};
    const char *number = name + (vf_text_equal_up_to(name, "bottom_", 7) ? 7 : 0);
    bool is_own = number > name && !number[strspn(number, "0123456789")];
    for (size_t i = 0; i < sizeof own / sizeof *own; i++)
        is_own |= vf_text_equal(name, own[i]);
    for (vf_quality_kind kind = 0; kind < VF_QUALITY_KINDS; kind++)
        is_own |= vf_text_equal(name, vf_quality_name(kind));
    return (*name && !is_own) ||
           vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                   "--sample cannot be called '%s', which is empty or the name of a mesh's own "
                   "field; take another",
                   name);
}

bool vf_mesh_add_sample(vf_run *run, vf_mesh *mesh, const char *name, const vorofit_raster *raster,
                        vorofit_statistic statistic) {
    size_t count = mesh->fields.count;
    for (size_t i = 0; i < count; i++)
        if (vf_text_equal(name, mesh->fields.at[i].name))
            return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "--sample has the name '%s' twice", name);
    double *value = vf_check_sample_name(run, name)
                        ? add_field(run, mesh, vf_text_format(run, "%s", name), false)
                        : NULL;
    if (value && vf_sample_raster(run, mesh, raster, statistic, value))
        return true;
    vf_mesh_drop_fields(mesh, count);
    return false;
}

/* ---- Levels ---- */

const char *vorofit_level_read(const char *text, vorofit_level *level) {
    *level = (vorofit_level){0};
    const char *dash = vf_text_equal_up_to(text, "top", 3) ? text + 3 + strspn(text + 3, " ") : "";
    level->is_depth = *dash == '-';
    const char *term = level->is_depth ? dash + 1 + strspn(dash + 1, " ") : text;
    const char *unit = vf_text_number(term, &level->number);
    unit = unit ? unit + strspn(unit, " ") : NULL;
    if (unit && (!*unit || (level->unit = vf_metres_in(unit)) > 0))
        return NULL;
    level->number = 0;
    return term;
}

static bool is_number(const vorofit_level *level) {
    return !level->raster && !level->of_zones;
}

static double number_of(const vorofit_level *level, double unit) {
    return level->unit > 0 ? level->number * (level->unit / unit) : level->number;
}

bool vf_check_levels(vf_run *run, const vorofit_level *levels, size_t count, double unit) {
    if (count < 2)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "--bottoms names no layer");
    if (levels[0].is_depth)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "--top cannot be a depth below itself");
    for (size_t i = 0; i < count; i++) {
        const vorofit_level *level = &levels[i], *above = i > 0 ? level - 1 : NULL;
        if (!is_number(level))
            continue;
        double own = number_of(level, unit);
        if (!isfinite(own))
            return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                           isfinite(level->number)
                               ? "a level has a unit, but the zones have no CRS to say what their "
                                 "own is; name one with -a_srs, or leave the unit out"
                               : "a level is not a finite number");
        if (level->is_depth &&
            own <= (above && above->is_depth && is_number(above) ? number_of(above, unit) : 0))
            return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                           "layer %zu would have no thickness; depths count from the top, so give "
                           "--bottoms each deeper than the one before, as in 'top-20,top-80'",
                           i);
        if (above && !level->is_depth && !above->is_depth && is_number(above) &&
            own >= number_of(above, unit))
            return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                           "layer %zu would reach from %g down to %g; give --top and then "
                           "--bottoms, each lower than the one before",
                           i, number_of(above, unit), own);
    }
    return true;
}

/* What turns a raster's heights into the mesh's unit. */
static double factor_of(vf_run *run, const vorofit_raster *raster, double unit) {
    const char *name = raster->name ? raster->name : "the raster";
    bool has_unit = raster->unit && *raster->unit;
    double metres = has_unit ? vf_metres_in(raster->unit) : 0;
    if (metres > 0 && unit > 0)
        return fabs(metres / unit - 1) < 1e-12 ? 1 : metres / unit;
    if (has_unit && unit > 0)
        vf_notice(run,
                  "'%s' has heights in '%.40s', which is no length that is known; they are "
                  "taken to be in the mesh's unit",
                  name, raster->unit);
    else if (unit > 0 && raster->map_unit > 0 && fabs(raster->map_unit / unit - 1) > ALIKE)
        vf_notice(run,
                  "'%s' names no unit for its heights, and its CRS has another than the mesh; they "
                  "are taken to be in the mesh's, unless 'gdal_edit.py -units' names theirs",
                  name);
    return 1;
}

static bool fill_level(vf_run *run, const vf_mesh *mesh, vf_level_context context,
                       const vorofit_level *level, size_t index, double *value) {
    if (level->raster && !vf_sample_raster(run, mesh, level->raster, VOROFIT_MEAN, value))
        return false;
    double factor = level->raster ? factor_of(run, level->raster, context.unit) : 1;
    for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
        int32_t zone = mesh->zone[cell];
        double own = level->raster     ? factor * value[cell]
                     : level->of_zones ? level->of_zones[zone]
                                       : number_of(level, context.unit);
        if (!isfinite(own))
            return vf_fail(run, VOROFIT_ERROR_INPUT,
                           "the zone with FID %lld has no number for %s; give it one",
                           context.zones->ids ? (long long)context.zones->ids[zone] : zone,
                           index == 0 ? "--top" : "one of --bottoms");
        value[cell] = level->is_depth ? vf_mesh_level(mesh, 0, cell) - own : own;
    }
    return true;
}

/* Moves each bottom that is not below the level above it to that level, and finds the top layers.
 */
static bool pinch_out(vf_run *run, vf_mesh *mesh, double *top_layer) {
    size_t pinched = 0, hollow = 0;
    for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
        bool has_pinch = false;
        for (int32_t level = 1; level < mesh->level_count; level++) {
            double above = vf_mesh_level(mesh, level - 1, cell);
            double *own = &mesh->fields.at[level].value[cell];
            if (above - *own <= THINNEST * fabs(above)) {
                *own = above;
                has_pinch = true;
            }
        }
        int32_t layer = vf_mesh_layer_at(mesh, cell, INFINITY);
        top_layer[cell] = layer < 0 ? (double)NAN : layer + 1;
        pinched += has_pinch;
        hollow += layer < 0;
    }
    if (hollow == (size_t)mesh->cell_count)
        return vf_fail(run, VOROFIT_ERROR_INPUT,
                       "--bottoms lie nowhere below --top; give both, from the top down");
    if (pinched > 0)
        vf_notice(run,
                  "in %zu cells a layer's bottom is not below its top; IDOMAIN leaves it out, and "
                  "top_layer names the first that is left",
                  pinched);
    if (hollow > 0)
        vf_notice(run, "%zu cells have no layer left, so no top_layer; lower the last of --bottoms",
                  hollow);
    return true;
}

/* The levels' fields come first, so the samples stand aside while they are made. So do the
 * reaches, which are routed anew. */
bool vf_mesh_set_levels(vf_run *run, vf_mesh *mesh, vf_level_context context,
                        const vorofit_level *levels, size_t count) {
    if (mesh->level_count > 0)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "the mesh has its levels already");
    if (!vf_check_levels(run, levels, count, context.unit))
        return false;
    vf_mesh with = *mesh;
    memset(&with.fields, 0, sizeof with.fields);
    with.reaches = (vf_mesh_reaches){0};
    with.level_count = (int32_t)count;
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        char *name = i == 0 ? vf_text_format(run, "top") : vf_text_format(run, "bottom_%zu", i);
        double *value = add_field(run, &with, name, false);
        ok = value && fill_level(run, &with, context, &levels[i], i, value);
    }
    double *top_layer = ok ? add_field(run, &with, vf_text_format(run, "top_layer"), true) : NULL;
    if (!top_layer || !pinch_out(run, &with, top_layer) ||
        !VF_RESERVE(run, with.fields, with.fields.count + mesh->fields.count) ||
        !vf_streams_turn(run, &with, context.streams) ||
        !vf_streams_route(run, context.streams, &with, &with.reaches) ||
        !vf_mesh_lay_beds(run, &context.streams->rivers, &with)) {
        vf_mesh_reaches_free(&with.reaches);
        vf_mesh_drop_fields(&with, 0);
        free(with.fields.at);
        return false;
    }
    for (size_t i = 0; i < mesh->fields.count; i++)
        with.fields.at[with.fields.count++] = mesh->fields.at[i];
    free(mesh->fields.at);
    vf_mesh_reaches_free(&mesh->reaches);
    *mesh = with;
    return true;
}
