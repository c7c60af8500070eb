/* The job `locate`: gives each point of a layer the attributes of its nearest site. */
#include "gdal/jobs/jobs.h"

#include <cpl_string.h>
#include <string.h>

#include "core/diagram/nearest.h"
#include "core/geom/fold.h"
#include "gdal/crs/crs.h"
#include "gdal/jobs/outputs/outputs.h"
#include "gdal/jobs/site_layer.h"
#include "gdal/read/dataset.h"
#include "gdal/write/format.h"

typedef struct job {
    vf_run *run;
    vf_site_layer sites;
    vf_points points;
    vf_format format;
    char **layer_options;
    vf_outputs outputs;
    vf_output *output;
    int64_t *nearest;
} job;

static bool choose_format(job *j, const char *path, const vorofit_options *options) {
    vf_write_request request = vf_options_write_request(options, path, NULL);
    if (!vf_format_choose(j->run, &request, &j->format))
        return false;
    j->layer_options = CSLDuplicate(request.layer_options);
    if (vf_format_is(&j->format, "FlatGeobuf") &&
        !CSLFetchNameValue(j->layer_options, "SPATIAL_INDEX")) /* which would sort the rows */
        j->layer_options = CSLSetNameValue(j->layer_options, "SPATIAL_INDEX", "NO");
    return true;
}

static bool read_points(job *j, const char *path, const vorofit_options *options) {
    vf_read_request request = {vf_layer_kind_of(VF_LOCATED_POINTS),
                               options,
                               path,
                               .limit = vf_option_integer(options, "limit"),
                               .formats = vf_option_text(options, "if"),
                               .keep_typed = vf_format_is(&j->format, "CSV")};
    return vf_points_read(j->run, &request, VF_POINTS_ANY, &j->points);
}

/* Leaves the table those of its fields that are named, in that order. */
static bool keep_fields(vf_run *run, vf_table *table, char **names) {
    int *picked = VF_NEW(run, int, CSLCount(names)), count = 0;
    for (int i = 0; picked && names && names[i]; i++) {
        picked[count] = OGR_FD_GetFieldIndex(table->fields, names[i]);
        count += picked[count] >= 0 && CSLFindString(names, names[i]) == i;
    }
    bool ok = picked && vf_table_narrow(run, table, picked, count);
    free(picked);
    return ok;
}

/* -select is about the sites' fields, and about the points' too once it names one of theirs. */
static bool select_fields(job *j, const char *select) {
    vf_table *added = &j->sites.points.table, *own = &j->points.table;
    if (!select)
        return true;
    char **names = vf_select_names(select, added->fields);
    bool names_own = false;
    for (char **name = names; name && *name; name++) {
        if (EQUAL(*name, "src_fid") || EQUAL(*name, "cell_id") ||
            OGR_FD_GetFieldIndex(added->fields, *name) >= 0)
            continue;
        names_own = true;
        vf_names known = vf_field_names(added->fields);
        if (OGR_FD_GetFieldIndex(own->fields, *name) < 0)
            vf_record_failure(j->run, VOROFIT_ERROR_INPUT,
                              "-select: neither the sites nor the points have a field '%s'; those "
                              "of the sites are: %s",
                              *name, vf_names_finish(&known));
    }
    bool ok = !vf_failed(j->run) && keep_fields(j->run, added, names) &&
              (!names_own || keep_fields(j->run, own, names));
    CSLDestroy(names);
    return ok;
}

static size_t count_within(vf_box box, const vf_vec2 *xy, size_t count) {
    size_t within = 0;
    for (size_t i = 0; i < count; i++)
        within += vf_box_holds(box, xy[i]);
    return within;
}

/* Points with no CRS are taken to be in the sites', unless their numbers speak against it. `xy` is
 * a copy of them, which is put back as it was. */
static bool check_assumed_crs(job *j, vf_vec2 *xy) {
    static const vf_box globe = {{-VF_FARTHEST_LONGITUDE, -90 - VF_DEGREES_OF_GRACE},
                                 {VF_FARTHEST_LONGITUDE, 90 + VF_DEGREES_OF_GRACE}};
    const vf_points *sites = &j->sites.points;
    size_t count = j->points.count, placed = 0, on_globe = count_within(globe, xy, count);
    for (size_t i = 0; i < count; i++)
        placed += isfinite(xy[i].x + xy[i].y);
    if (placed > 0 && on_globe == 0 && vf_crs_is_lonlat(sites->srs) &&
        2 * count_within(globe, sites->xy, sites->count) > sites->count)
        return vf_fail(j->run, VOROFIT_ERROR_INPUT,
                       "'%s' has no CRS, and is not in degrees, as the sites are; name its CRS "
                       "with -s_srs",
                       vf_show(j->points.origin.path).text);
    if (placed == 0 || on_globe < placed || !OSRIsProjected(sites->srs))
        return true;
    OGRSpatialReferenceH wgs84 = vf_crs_wgs84(j->run);
    bool ok = wgs84 && vf_crs_transform(j->run, wgs84, sites->srs, "-s_srs", xy, count) &&
              (count_within(vf_box_of(sites->xy, sites->count), xy, count) == 0 ||
               vf_fail(j->run, VOROFIT_ERROR_INPUT,
                       "'%s' has no CRS, and seems to be in degrees, which the sites are not; "
                       "name its CRS, as with -s_srs EPSG:4326",
                       vf_show(j->points.origin.path).text));
    OSRRelease(wgs84);
    memcpy(xy, j->points.xy, count * sizeof *xy);
    return ok;
}

static bool to_sites_crs(job *j, vf_vec2 *xy) {
    OGRSpatialReferenceH from = j->points.srs, to = j->sites.points.srs;
    if (from && to)
        return vf_crs_same(from, to) ||
               vf_crs_transform(j->run, from, to, "-s_srs", xy, j->points.count);
    if (to && !check_assumed_crs(j, xy))
        return false;
    if (from || to)
        vf_notice(j->run, "the %s have no CRS and are taken to be in that of the %s%s",
                  to ? "points" : "sites", to ? "sites" : "points",
                  to ? "; -s_srs names another" : "");
    return true;
}

static bool find_nearest(job *j) {
    const vf_points *sites = &j->sites.points;
    size_t count = j->points.count;
    vf_vec2 *xy = VF_NEW(j->run, vf_vec2, count);
    j->nearest = VF_NEW(j->run, int64_t, count);
    if (xy && count)
        memcpy(xy, j->points.xy, count * sizeof *xy);
    vf_diagram diagram = {0};
    vf_begin_stage(j->run, "index");
    if (xy && j->nearest && to_sites_crs(j, xy) &&
        vf_diagram_build(j->run, vf_options_metric(j->sites.options), sites->xy, sites->count,
                         &diagram)) {
        vf_begin_stage(j->run, "locate");
        (void)vf_nearest_sites(j->run, &diagram, xy, count, j->nearest);
    }
    vf_diagram_free(&diagram);
    free(xy);
    return !vf_failed(j->run);
}

static bool report_unplaced(const job *j) {
    size_t unplaced = 0, points = 0, first = 0;
    for (size_t i = j->points.count; i-- > 0;) {
        points += !isnan(j->points.xy[i].x);
        if (j->nearest[i] < 0) {
            unplaced++;
            first = i;
        }
    }
    if (points == 0 && unplaced > 0)
        return vf_fail(j->run, VOROFIT_ERROR_INPUT,
                       "'%s' has no points; give a point layer, or a CSV with x and y columns",
                       vf_show(j->points.origin.path).text);
    if (unplaced)
        vf_notice(
            j->run,
            "null attributes for %zu of %zu features, which are not points, have coordinates that "
            "cannot be read, or have no place in the sites' CRS; the first has FID %lld",
            unplaced, j->points.count, (long long)j->points.fid[first]);
    return true;
}

/* FlatGeobuf leaves out a row without geometry if it has an index, and always before GDAL 3.7. */
static bool check_rows_survive(const job *j) {
    bool is_indexed = CSLFetchBoolean(j->layer_options, "SPATIAL_INDEX", TRUE);
    if (!vf_format_is(&j->format, "FlatGeobuf") ||
        (!is_indexed &&
         strtol(GDALVersionInfo("VERSION_NUM"), NULL, 10) >= GDAL_COMPUTE_VERSION(3, 7, 0)))
        return true;
    for (size_t i = 0; i < j->points.count; i++)
        if (isnan(j->points.xy[i].x))
            return vf_fail(j->run, VOROFIT_ERROR_OUTPUT,
                           "FlatGeobuf %s would drop the rows that have no point, such as FID "
                           "%lld; write .gpkg or .csv, or leave them out with -where",
                           is_indexed ? "with a spatial index" : "before GDAL 3.7",
                           (long long)j->points.fid[i]);
    return true;
}

static bool write_points(job *j) {
    vf_layer_spec spec = {.geometry = wkbPoint,
                          .srs = j->points.srs,
                          .fields = j->sites.ids,
                          .field_count = j->sites.id_count,
                          .tables = {&j->points.table, &j->sites.points.table},
                          .feature_count = j->points.count};
    vf_begin_stage(j->run, "write");
    if (!vf_output_begin_layer(j->output, &spec))
        return false;
    for (size_t i = 0; i < j->points.count; i++) {
        vf_output_set_row(j->output, 0, j->points.row[i]);
        vf_site_layer_put(&j->sites, j->nearest[i], j->output, 1);
        if (!vf_output_add_point(j->output, j->points.xy[i]) ||
            (i % 1024 == 0 && !vf_progress(j->run, (double)i / (double)j->points.count)))
            return false;
    }
    return vf_outputs_commit(&j->outputs, NULL);
}

static bool open_output(job *j, const char *path, const vorofit_options *options) {
    vf_write_request request = vf_options_write_request(options, path, j->points.origin.name);
    request.layer_options = j->layer_options;
    return vf_outputs_spare(&j->outputs, &j->points.origin) &&
           vf_outputs_spare(&j->outputs, &j->sites.points.origin) &&
           (j->output = vf_outputs_add_dataset(&j->outputs, request)) != NULL &&
           vf_outputs_check(&j->outputs);
}

void vf_job_locate(vf_run *run, const char *destination, const char *sites, const char *points,
                   const vorofit_options *options, size_t *written) {
    job j = {.run = run, .outputs = {run, options, .job = VOROFIT_FOR_LOCATE}};
    bool done = ((destination && sites && points) ||
                 vf_fail(j.run, VOROFIT_ERROR_ARGUMENT,
                         "vorofit_locate_layer needs a destination, the sites and the points")) &&
                vf_site_layer_read(j.run, VOROFIT_FOR_LOCATE, sites, options, true, &j.sites) &&

                choose_format(&j, destination, options) && read_points(&j, points, options) &&
                select_fields(&j, vf_option_text(options, "select")) &&
                open_output(&j, destination, options) && find_nearest(&j) && report_unplaced(&j) &&
                check_rows_survive(&j) && write_points(&j);
    if (written)
        *written = done ? j.points.count : 0;
    vf_outputs_close(&j.outputs);
    CSLDestroy(j.layer_options);
    free(j.nearest);
    vf_points_free(&j.points);
    vf_site_layer_free(&j.sites);
}
