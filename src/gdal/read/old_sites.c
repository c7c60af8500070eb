#include "gdal/read/old_sites.h"

#include <cpl_string.h>

#include "gdal/common/gdal_scope.h"
#include "gdal/common/posix.h"
#include "gdal/crs/crs.h"
#include "gdal/read/side_layer.h"

/* Formats spell one CRS in several ways, so the test is whether a site would move. */
static bool would_move(OGRSpatialReferenceH from, OGRSpatialReferenceH to, vf_vec2 site) {
    if (!from || !to || OSRIsSame(from, to))
        return false;
    OGRCoordinateTransformationH transform = OCTNewCoordinateTransformation(from, to);
    vf_vec2 moved = site;
    bool known = transform && OCTTransform(transform, 1, &moved.x, &moved.y, NULL);
    OCTDestroyCoordinateTransformation(transform);
    return !known || !(vf_length(vf_sub(moved, site)) <= 1e-6 * vf_length(site));
}

static const char *name_of(OGRSpatialReferenceH srs) {
    return OSRGetName(srs) ? OSRGetName(srs) : "an unnamed CRS";
}

vf_site_use vf_points_use(const vf_points *points, unsigned job, const vorofit_options *options) {
    unsigned extras = (vf_option_is_set(options, "keep-points") ? VOROFIT_WITH_POINTS : 0) |
                      (vf_option_is_set(options, "lines") ? VOROFIT_WITH_LINES : 0);
    return (vf_site_use){job, extras, true, points->stored, points->xy, points->count};
}

bool vf_old_sites_read(vf_run *run, vorofit_options *options, vf_points *points,
                       vf_old_sites *old) {
    vf_side_layers side = {0};
    bool ok = vf_side_read(
        run, &(vf_read_request){vf_layer_kind_of(VF_OLD_SITES), options, .skip_attributes = true},
        &side);
    *points = side.points;
    if (!ok)
        return false;
    *old = (vf_old_sites){points->count, points->xy, vf_points_labels(points)};
    vf_site_use use = vf_points_use(points, VOROFIT_FOR_CONVERT, options);
    return vf_terms_apply(run, &use, options);
}

static bool is_projected(const vf_points *points) {
    return points->srs && OSRIsProjected(points->srs);
}

static bool check_crs(vf_run *run, const vf_points *points, const vf_input *input) {
    bool differs = points->count > 0 && would_move(points->srs, input->srs, points->xy[0]);
    /* A geocoder's file names no datum, and is read as WGS 84 whatever it was fitted in. */
    if (differs && OSRIsGeographic(points->srs) && OSRIsGeographic(input->srs))
        vf_notice(run, "the sites of '%s' are taken to be in %s, as this fit is, and not in %s",
                  vf_show(points->origin.path).text, vf_show(name_of(input->srs)).text,
                  vf_show(name_of(points->srs)).text);
    else if (differs)
        return vf_fail(run, VOROFIT_ERROR_INPUT,
                       "the sites of '%s' are in %s, but this fit is in %s, and reprojected sites "
                       "would keep no border; give their CRS with -t_srs%s, or leave out --reuse",
                       vf_show(points->origin.path).text, vf_show(name_of(points->srs)).text,
                       vf_show(name_of(input->srs)).text, is_projected(points) ? " auto" : "");
    return true;
}

bool vf_old_sites_read_source(vf_run *run, const vf_points *points, vf_read_request request,
                              vf_input *input) {
    bool is_auto = request.t_srs && EQUAL(request.t_srs, "auto");
    char *theirs = is_auto && is_projected(points) ? vf_crs_wkt(points->srs) : NULL;
    if (theirs) {
        vf_notice(run, "-t_srs auto chose %s, as the sites to reuse have it",
                  vf_show(name_of(points->srs)).text);
        request.t_srs = theirs;
    }
    bool ok = vf_input_read(run, &request, input) && check_crs(run, points, input);
    CPLFree(theirs);
    return ok;
}

bool vf_old_sites_check_loss(vf_run *run, const vf_points *points, size_t kept,
                             const char *destination, const vorofit_options *options) {
    if (2 * kept >= points->count || vf_terms_get(points->stored, "tolerance"))
        return true;
    if (destination && vf_file_is_same(destination, points->origin.path) &&
        !vf_option_is_set(options, "tolerance") && !vf_option_switch(options, "plain-points"))
        return vf_fail(run, VOROFIT_ERROR_INPUT,
                       "most of the sites of '%s' would be lost, and it does not say how they were "
                       "fitted; give that fit's --tolerance and other flags again, or add "
                       "--plain-points to go on",
                       vf_show(points->origin.path).text);
    vf_notice(run,
              "most of the sites to reuse are gone, and '%s' does not say how they were "
              "fitted; if that was with --tolerance or --metric, give it again",
              vf_show(points->origin.path).text);
    return true;
}
