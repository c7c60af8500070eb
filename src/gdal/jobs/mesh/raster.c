#include "gdal/jobs/mesh/raster.h"

#include <cpl_string.h>

#include "gdal/common/links.h"
#include "gdal/crs/crs.h"
#include "gdal/read/origin.h"

static bool read_band(GDALRasterBandH band, const int window[4], void *values, GDALDataType type) {
    return GDALRasterIO(band, GF_Read, window[0], window[1], window[2], window[3], values,
                        window[2], window[3], type, 0, 0) == CE_None;
}

static int read_window(size_t column, size_t row, size_t width, size_t height, double *values,
                       void *user) {
    const vf_raster *raster = user;
    const int window[] = {(int)column, (int)row, (int)width, (int)height};
    bool has_mask = !(GDALGetMaskFlags(raster->band) & GMF_ALL_VALID);
    unsigned char *is_valid = VF_NEW(raster->run, unsigned char, has_mask ? width *height : 0);
    vf_fence fence = vf_fence_begin(raster->origin.path);
    CPLErrorReset();
    bool ok = is_valid && read_band(raster->band, window, values, GDT_Float64) &&
              (!has_mask || read_band(GDALGetMaskBand(raster->band), window, is_valid, GDT_Byte));
    if (!ok)
        vf_record_failure(raster->run, VOROFIT_ERROR_INPUT,
                          "cannot read '%s', which may be damaged or cut short: %s",
                          raster->name.text, vf_gdal_reason("GDAL gives no reason"));
    vf_fence_end(fence);
    double scale = GDALGetRasterScale(raster->band, NULL),
           offset = GDALGetRasterOffset(raster->band, NULL);
    for (size_t i = 0; ok && i < width * height; i++)
        values[i] = has_mask && !is_valid[i] ? (double)NAN : values[i] * scale + offset;
    free(is_valid);
    /* No block that is done is read again, and GDAL would keep a twentieth of all memory full. */
    if ((row + height) % raster->pixels.block_height == 0)
        GDALFlushCache(raster->dataset);
    return ok;
}

static int project(double *xy, size_t count, void *user) {
    const vf_raster *raster = user;
    vf_crs_apply(raster->from_mesh, (vf_vec2 *)xy, count);
    return true;
}

static bool open_band(vf_raster *raster, const char *band, const char *refusal) {
    vf_run *run = raster->run;
    const char *path = raster->origin.path, *name = raster->name.text;
    if (!vf_links_check(run, name, path))
        return false;
    vf_fence fence = vf_fence_begin(path);
    CPLErrorReset();
    raster->dataset = GDALOpenEx(path, GDAL_OF_RASTER | GDAL_OF_VERBOSE_ERROR, NULL, NULL, NULL);
    vf_fence_end(fence);
    if (!raster->dataset)
        return vf_fail(run, VOROFIT_ERROR_INPUT, "%s a raster that GDAL opens: %s", refusal,
                       vf_gdal_reason("it gives no reason"));
    int count = GDALGetRasterCount(raster->dataset);
    if (count == 0 || GDALGetGeoTransform(raster->dataset, raster->pixels.placement) != CE_None)
        return vf_fail(run, VOROFIT_ERROR_INPUT,
                       "'%s' has no band, or no place on the map; name one of its subdatasets, or "
                       "georeference it with gdal_translate",
                       name);
    GIntBig number = !band                                        ? 1
                     : CPLGetValueType(band) == CPL_VALUE_INTEGER ? CPLAtoGIntBig(band)
                                                                  : 0;
    if (number < 1 || number > count)
        return vf_fail(run, VOROFIT_ERROR_INPUT, "'%s' has the bands 1 to %d, and no band '%.40s'",
                       name, count, band);
    if (!band && count > 1)
        vf_notice(run, "'%s' has %d bands, and the first is taken; 'FILE|band=N' names one", name,
                  count);
    raster->band = GDALGetRasterBand(raster->dataset, (int)number);
    char **files = GDALGetFileList(raster->dataset);
    for (char **file = files; file && *file; file++)
        vf_origin_add_file(&raster->origin, *file);
    CSLDestroy(files);
    return true;
}

static bool place(vf_raster *raster, const char *named, OGRSpatialReferenceH srs) {
    vf_run *run = raster->run;
    OGRSpatialReferenceH found = GDALGetSpatialRef(raster->dataset);
    OGRSpatialReferenceH own = named   ? vf_crs_parse(run, "crs=", named)
                               : found ? OSRClone(found)
                                       : NULL;
    if (!own) {
        if (srs && !named)
            vf_notice(run,
                      "'%s' has no CRS and is taken to be in that of the mesh; 'FILE|crs=CRS' "
                      "names one",
                      raster->name.text);
        return !vf_failed(run);
    }
    char *vertical = NULL;
    if (!*raster->unit && OSRIsCompound(own) && OSRGetTargetLinearUnits(own, "VERT_CS", &vertical))
        CPLStrlcpy(raster->unit, vertical ? vertical : "", sizeof raster->unit);
    OSRDemoteTo2D(own, NULL);
    OSRSetAxisMappingStrategy(own, OAMS_TRADITIONAL_GIS_ORDER);
    double degrees = vf_crs_degrees_per_unit(own);
    raster->pixels.turn = srs && degrees > 0 ? 360 / degrees : 0;
    raster->pixels.map_unit = degrees > 0 ? 1 : vf_crs_metres_per_unit(own);
    if (!srs)
        vf_notice(run, "the source has no CRS and is taken to be in that of '%s'",
                  raster->name.text);
    else if (!vf_crs_same(srs, own))
        raster->from_mesh = vf_crs_transformation(run, srs, own, "'FILE|crs=CRS'");
    raster->pixels.project = raster->from_mesh ? project : NULL;
    OSRRelease(own);
    return !vf_failed(run);
}

vf_raster *vf_raster_open(vf_run *run, const char *name, OGRSpatialReferenceH srs,
                          const char *refusal) {
    vf_raster *raster = VF_NEW(run, vf_raster, 1);
    if (!raster)
        return NULL;
    char *path = raster->origin.path = CPLStrdup(name), **parts = NULL;
    for (char *bar; (bar = strrchr(path, '|')) != NULL &&
                    (STARTS_WITH_CI(bar, "|band=") || STARTS_WITH_CI(bar, "|crs="));
         *bar = '\0')
        parts = CSLAddString(parts, bar + 1);
    raster->run = run;
    raster->name = vf_show(path);
    bool ok = open_band(raster, CSLFetchNameValue(parts, "band"), refusal);
    if (ok) {
        int block_width, block_height;
        GDALGetBlockSize(raster->band, &block_width, &block_height);
        CPLStrlcpy(raster->unit, GDALGetRasterUnitType(raster->band), sizeof raster->unit);
        vorofit_raster *pixels = &raster->pixels;
        pixels->name = raster->name.text;
        pixels->width = (size_t)GDALGetRasterBandXSize(raster->band);
        pixels->height = (size_t)GDALGetRasterBandYSize(raster->band);
        pixels->block_width = (size_t)block_width;
        pixels->block_height = block_height > 1 ? (size_t)block_height : 1;
        pixels->read = read_window;
        pixels->unit = raster->unit;
        pixels->user = raster;
        ok = place(raster, CSLFetchNameValue(parts, "crs"), srs);
    }
    CSLDestroy(parts);
    if (ok)
        return raster;
    vf_raster_close(raster);
    return NULL;
}

void vf_raster_close(vf_raster *raster) {
    if (!raster)
        return;
    OCTDestroyCoordinateTransformation(raster->from_mesh);
    if (raster->dataset)
        GDALClose(raster->dataset);
    vf_origin_free(&raster->origin);
    free(raster);
}
