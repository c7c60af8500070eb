#include "gdal/jobs/mesh/horizons.h"

#include <cpl_string.h>

#include "gdal/common/links.h"
#include "gdal/crs/crs.h"

static bool open_horizon(vf_outputs *outputs, const char *flag, const char *text,
                         vf_horizon *horizon) {
    vf_run *run = outputs->run;
    const char *rest = vf_text_number(text, &horizon->level);
    if (rest && !*rest)
        return true;
    double placement[6];
    if (!vf_links_check(run, vf_show(text).text, text))
        return false;
    vf_fence fence = vf_fence_begin(text);
    CPLPushErrorHandler(CPLQuietErrorHandler);
    horizon->raster = GDALOpenEx(text, GDAL_OF_RASTER | GDAL_OF_VERBOSE_ERROR, NULL, NULL, NULL);
    CPLPopErrorHandler();
    vf_fence_end(fence);
    if (!horizon->raster)
        return vf_fail(run, VOROFIT_ERROR_INPUT,
                       "%s '%s' is neither a number nor a raster that GDAL opens", flag,
                       vf_show(text).text);
    if (GDALGetRasterCount(horizon->raster) == 0 ||
        GDALGetGeoTransform(horizon->raster, placement) != CE_None)
        return vf_fail(
            run, VOROFIT_ERROR_INPUT,
            "%s '%s' has no band, or no place on the map; name one of its subdatasets, or "
            "georeference it with gdal_translate",
            flag, vf_show(text).text);
    horizon->origin.path = CPLStrdup(text);
    char **files = GDALGetFileList(horizon->raster);
    for (char **file = files; file && *file; file++)
        vf_origin_add_file(&horizon->origin, *file);
    CSLDestroy(files);
    return vf_outputs_spare(outputs, &horizon->origin);
}

bool vf_horizons_open(vf_outputs *outputs, vf_horizons *horizons) {
    vf_run *run = outputs->run;
    const vorofit_options *options = outputs->options;
    char **bottoms =
        CSLTokenizeString2(vf_option_text(options, "bottoms"), ",",
                           CSLT_STRIPLEADSPACES | CSLT_STRIPENDSPACES | CSLT_ALLOWEMPTYTOKENS);
    size_t count = (size_t)CSLCount(bottoms) + 1;
    vf_horizon *at = horizons->at = VF_NEW(run, vf_horizon, count);
    horizons->count = at ? count : 0;
    bool ok = at &&
              (count > 1 || vf_fail(run, VOROFIT_ERROR_ARGUMENT, "--bottoms names no layer")) &&
              open_horizon(outputs, "--top", vf_option_text(options, "top"), &at[0]);
    for (size_t i = 1; ok && i < count; i++)
        ok = open_horizon(outputs, "--bottoms", bottoms[i - 1], &at[i]) &&
             (at[i].raster || at[i - 1].raster || at[i].level < at[i - 1].level ||
              vf_fail(
                  run, VOROFIT_ERROR_ARGUMENT,
                  "layer %zu would reach from %g down to %g; give --top and then --bottoms, each "
                  "lower than the one before",
                  i, at[i - 1].level, at[i].level));
    CSLDestroy(bottoms);
    return ok;
}

void vf_horizons_free(vf_horizons *horizons) {
    for (size_t i = 0; i < horizons->count; i++) {
        if (horizons->at[i].raster)
            GDALClose(horizons->at[i].raster);
        vf_origin_free(&horizons->at[i].origin);
    }
    free(horizons->at);
    *horizons = (vf_horizons){0};
}

/* Bilinear between the centres of the four pixels round a place, of those that have a value. NaN
 * where none has, or outside the raster. */
static double interpolate(GDALRasterBandH band, vf_vec2 pixel) {
    int width = GDALGetRasterBandXSize(band), height = GDALGetRasterBandYSize(band);
    if (!vf_box_holds((vf_box){{0, 0}, {width, height}}, pixel))
        return NAN;
    int columns = width > 1 ? 2 : 1, rows = height > 1 ? 2 : 1;
    vf_vec2 at = {vf_clamp(pixel.x - 0.5, 0, width - 1), vf_clamp(pixel.y - 0.5, 0, height - 1)};
    int column = (int)vf_min(at.x, width - columns), row = (int)vf_min(at.y, height - rows);
    double value[4], sum = 0, total = 0;
    unsigned char valid[4];
    if (GDALRasterIO(band, GF_Read, column, row, columns, rows, value, columns, rows, GDT_Float64,
                     0, 0) != CE_None ||
        GDALRasterIO(GDALGetMaskBand(band), GF_Read, column, row, columns, rows, valid, columns,
                     rows, GDT_Byte, 0, 0) != CE_None)
        return NAN;
    for (int down = 0, i = 0; down < rows; down++)
        for (int across = 0; across < columns; across++, i++) {
            double weight = (1 - fabs(at.x - column - across)) * (1 - fabs(at.y - row - down));
            if (valid[i] && isfinite(value[i])) {
                sum += weight * value[i];
                total += weight;
            }
        }
    return total > 0
               ? sum / total * GDALGetRasterScale(band, NULL) + GDALGetRasterOffset(band, NULL)
               : NAN;
}

bool vf_horizon_sample(vf_run *run, const vf_horizon *horizon, const vf_mesh *mesh,
                       OGRSpatialReferenceH srs, double *height) {
    for (int32_t cell = 0; cell < mesh->cell_count; cell++)
        height[cell] = horizon->level;
    if (!horizon->raster)
        return true;
    double placement[6], to_pixel[6];
    OGRSpatialReferenceH own = GDALGetSpatialRef(horizon->raster);
    OGRCoordinateTransformationH to_own =
        srs && own && !vf_crs_same(srs, own) ? vf_crs_transformation(run, srs, own, NULL) : NULL;
    bool ok = !vf_failed(run) && GDALGetGeoTransform(horizon->raster, placement) == CE_None &&
              (GDALInvGeoTransform(placement, to_pixel) ||
               vf_fail(run, VOROFIT_ERROR_INPUT, "the pixels of '%s' have no size",
                       vf_show(horizon->origin.path).text));
    for (int32_t cell = 0; ok && cell < mesh->cell_count; cell++) {
        vf_vec2 p = mesh->site[cell], pixel;
        if (to_own)
            vf_crs_apply(to_own, &p, 1);
        GDALApplyGeoTransform(to_pixel, p.x, p.y, &pixel.x, &pixel.y);
        height[cell] = interpolate(GDALGetRasterBand(horizon->raster, 1), pixel);
        ok = isnan(height[cell])
                 ? vf_fail(
                       run, VOROFIT_ERROR_INPUT,
                       "'%s' has no value at (%.10g, %.10g), the site of cell %d; extend it, fill "
                       "it with gdal_fillnodata, or clip the zones to it",
                       vf_show(horizon->origin.path).text, mesh->site[cell].x, mesh->site[cell].y,
                       cell + 1)
                 : vf_poll_at(run, (size_t)cell);
    }
    if (to_own)
        OCTDestroyCoordinateTransformation(to_own);
    return ok;
}
