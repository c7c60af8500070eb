#include "gdal/jobs/mesh/surfaces.h"

#include <cpl_string.h>

#include "core/mesh/fields/fields.h"
#include "gdal/crs/crs.h"

typedef struct opener {
    vf_run *run;
    vf_outputs *outputs;
    const vf_input *zones;
    vf_surfaces *surfaces;
} opener;

/* NULL on failure. It takes `refusal`. */
static const vorofit_raster *open_raster(const opener *o, const char *name, char *refusal) {
    vf_surfaces *surfaces = o->surfaces;
    vf_raster *raster =
        refusal && VF_RESERVE(o->run, surfaces->rasters, surfaces->rasters.count + 1)
            ? vf_raster_open(o->run, name, o->zones->srs, refusal)
            : NULL;
    free(refusal);
    if (!raster)
        return NULL;
    surfaces->rasters.at[surfaces->rasters.count++] = raster;
    return vf_outputs_spare(o->outputs, &raster->origin) ? &raster->pixels : NULL;
}

/* NaN where a zone has no number. That is an error only if it has cells. */
static double *read_field(const opener *o, int field) {
    const vf_table *table = &o->zones->table;
    double *numbers = VF_NEW(o->run, double, table->rows.count);
    for (size_t row = 0; numbers && row < table->rows.count; row++)
        if (!vf_table_number(table, row, field, &numbers[row]))
            numbers[row] = NAN;
    return numbers;
}

static bool open_level(const opener *o, const char *flag, const char *text) {
    if (!VF_PUSH(o->run, o->surfaces->levels, (vorofit_level){0}))
        return false;
    vorofit_level *level = &o->surfaces->levels.at[o->surfaces->levels.count - 1];
    const char *name = vorofit_level_read(text, level);
    VSIStatBufL status;
    if (!name)
        return true;
    if (level->is_depth && !strpbrk(text, ":") && VSIStatL(text, &status) == 0) { /* top-soil.tif */
        level->is_depth = false;
        name = text;
    }
    OGRFeatureDefnH fields = o->zones->table.fields;
    int field = fields ? OGR_FD_GetFieldIndex(fields, name) : -1;
    if (field >= 0)
        level->of_zones = read_field(o, field);
    else
        level->raster =
            open_raster(o, name,
                        vf_text_format(o->run, "%s '%s' is not a number, a field of the zones or",
                                       flag, vf_show(name).text));
    return !vf_failed(o->run);
}

static bool open_levels(const opener *o, const vorofit_options *options) {
    char **bottoms =
        CSLTokenizeString2(vf_option_text(options, "bottoms"), ",",
                           CSLT_STRIPLEADSPACES | CSLT_STRIPENDSPACES | CSLT_ALLOWEMPTYTOKENS);
    bool ok = open_level(o, "--top", vf_option_text(options, "top"));
    for (char **bottom = bottoms; ok && bottom && *bottom; bottom++)
        ok = open_level(o, "--bottoms", *bottom);
    CSLDestroy(bottoms);
    return ok && vf_check_levels(o->run, o->surfaces->levels.at, o->surfaces->levels.count,
                                 vf_crs_metres_per_unit(o->zones->srs));
}

/* NAME=RASTER, and perhaps a colon and a statistic. */
static bool open_sample(const opener *o, const char *text) {
    vf_surfaces *surfaces = o->surfaces;
    if (!VF_PUSH(o->run, surfaces->samples, (vf_sample_request){0}))
        return false;
    vf_sample_request *sample = &surfaces->samples.at[surfaces->samples.count - 1];
    if (!(sample->name = vf_text_format(o->run, "%s", text)))
        return false;
    char *path = strchr(sample->name, '='), *colon = strrchr(path, ':');
    *path++ = '\0';
    for (size_t i = 0; colon && vorofit_statistic_name(i); i++)
        if (EQUAL(colon + 1, vorofit_statistic_name(i))) {
            sample->statistic = (vorofit_statistic)i;
            *colon = '\0';
        }
    if (!vf_check_sample_name(o->run, sample->name))
        return false;
    sample->raster = open_raster(
        o, path,
        vf_text_format(o->run,
                       "--sample takes a name, a raster, and perhaps :mean, :min, :max or :mode; "
                       "'%s' is not",
                       vf_show(path).text));
    return sample->raster != NULL;
}

bool vf_surfaces_open(vf_outputs *outputs, const vf_input *zones, vf_surfaces *surfaces) {
    const vorofit_options *options = outputs->options;
    opener o = {outputs->run, outputs, zones, surfaces};
    bool has_levels = vf_option_is_set(options, "top") || vf_option_is_set(options, "bottoms");
    bool ok = !has_levels || open_levels(&o, options);
    for (char **text = vf_option_values(options, "sample"); ok && text && *text; text++)
        ok = open_sample(&o, *text);
    return ok;
}

bool vf_surfaces_sample(vf_run *run, const vf_surfaces *surfaces, vorofit_mesh *mesh) {
    bool ok = surfaces->levels.count == 0 ||
              vf_meshing_set_levels(run, mesh, surfaces->levels.at, surfaces->levels.count);
    for (size_t i = 0; ok && i < surfaces->samples.count; i++) {
        const vf_sample_request *sample = &surfaces->samples.at[i];
        ok = vf_mesh_add_sample(run, &mesh->cells, sample->name, sample->raster, sample->statistic);
    }
    return ok;
}

void vf_surfaces_free(vf_surfaces *surfaces) {
    for (size_t i = 0; i < surfaces->levels.count; i++)
        free((void *)surfaces->levels.at[i].of_zones);
    for (size_t i = 0; i < surfaces->samples.count; i++)
        free(surfaces->samples.at[i].name);
    for (size_t i = 0; i < surfaces->rasters.count; i++)
        vf_raster_close(surfaces->rasters.at[i]);
    free(surfaces->levels.at);
    free(surfaces->samples.at);
    free((void *)surfaces->rasters.at);
    *surfaces = (vf_surfaces){0};
}
