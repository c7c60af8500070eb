/* The job `locate`: gives each point of a layer the attributes of its nearest site. */
#include "gdal/jobs/jobs.h"

#include <string.h>

#include "core/diagram/nearest.h"
#include "gdal/crs/crs.h"
#include "gdal/jobs/site_layer.h"

typedef struct job {
    vf_run *run;
    vf_site_layer sites;
    vf_points points;
    vf_output *output;
    int64_t *nearest;
} job;

static bool read_points(job *j, const char *path, const vorofit_options *options) {
    vf_read_request request = {.path = path,
                               .layer = vf_option_text(options, "points-layer"),
                               .open_options = vf_option_pairs(options, "oo"),
                               .where = vf_option_text(options, "where"),
                               .s_srs = vf_option_text(options, "s_srs")};
    return vf_points_read(j->run, &request, VF_POINTS_ANY, &j->points);
}

static bool to_sites_crs(job *j, vf_vec2 *xy) {
    OGRSpatialReferenceH from = j->points.srs, to = j->sites.points.srs;
    if (from && to)
        return vf_crs_same(from, to) || vf_crs_transform(j->run, from, to, xy, j->points.count);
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
        vf_notice(j->run,
                  "null attributes for %zu of %zu features, which are not points or have no place "
                  "in the sites' CRS; the first has FID %lld",
                  unplaced, j->points.count, (long long)j->points.fid[first]);
    return true;
}

static bool write_points(job *j) {
    vf_layer_spec spec = {.geometry = wkbPoint,
                          .srs = j->points.srs,
                          .fields = j->sites.ids,
                          .field_count = j->sites.id_count,
                          .tables = {&j->points.table, &j->sites.points.table}};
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
    return vf_output_commit(j->output);
}

static bool open_output(job *j, const char *path, const vorofit_options *options) {
    vf_write_request request = vf_options_write_request(options, path, j->points.origin.name);
    request.sources[0] = &j->sites.points.origin;
    request.sources[1] = &j->points.origin;
    j->output = vf_output_open(j->run, &request);
    return j->output != NULL;
}

void vf_job_locate(vf_run *run, const char *destination, const char *sites, const char *points,
                   const vorofit_options *options, size_t *written) {
    job j = {.run = run};
    bool done = ((destination && sites && points) ||
                 vf_fail(j.run, VOROFIT_ERROR_ARGUMENT,
                         "vorofit_locate_layer needs a destination, the sites and the points")) &&
                vf_site_layer_read(j.run, sites, options, true, &j.sites) &&
                vf_site_layer_suits_metric(j.run, &j.sites) && read_points(&j, points, options) &&
                open_output(&j, destination, options) && find_nearest(&j) && report_unplaced(&j) &&
                write_points(&j);
    if (written)
        *written = done ? j.points.count : 0;
    vf_output_close(j.output);
    free(j.nearest);
    vf_points_free(&j.points);
    vf_site_layer_free(&j.sites);
}
