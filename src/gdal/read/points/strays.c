/* Points that all miss the zones they were given for. That is nearly always a mistake in the table,
 * so the usual ones are undone in turn, to name the cause. */
#include <cpl_string.h>
#include <string.h>

#include "core/model/tolerance.h"
#include "core/options/options.h"
#include "gdal/crs/inner_check.h"
#include "gdal/read/reproject.h"

typedef struct reading {
    OGRSpatialReferenceH srs; /* NULL: that of the zones */
    bool is_swapped;
    const char *cause;
} reading;

static bool any_is_covered(vf_run *run, const vf_input *zones, const vf_vec2 *xy, size_t count) {
    const vorofit_shapes *shapes = &zones->shapes;
    double margin = VF_FINE_TOLERANCE * vf_box_magnitude(zones->extent);
    int turns = vf_crs_is_lonlat(zones->srs) || !zones->srs; /* longitudes may run to 360 */
    for (size_t f = 0; f < shapes->feature_count && vf_poll(run); f++) {
        size_t first = shapes->ring_offsets[vf_first_ring(shapes, f)];
        size_t end = shapes->ring_offsets[vf_first_ring(shapes, f + 1)];
        vf_box box =
            vf_box_grown(vf_box_of((const vf_vec2 *)shapes->xy + first, end - first), margin);
        for (int turn = -turns; turn <= turns; turn++) {
            for (size_t i = 0; i < count; i++) {
                vf_vec2 p = {xy[i].x + 360 * turn, xy[i].y};
                if (vf_box_holds(box, p) && vf_feature_covers(shapes, f, p, false, margin))
                    return true;
            }
        }
    }
    return false;
}

static bool lands(vf_dataset *dataset, reading how, const vf_vec2 *xy, size_t count) {
    const vf_input *zones = dataset->request->zones;
    vf_vec2 *moved = VF_NEW(dataset->run, vf_vec2, count);
    if (!moved)
        return false;
    for (size_t i = 0; i < count; i++)
        moved[i] = how.is_swapped ? (vf_vec2){xy[i].y, xy[i].x} : xy[i];
    bool is_moved = how.srs && zones->srs && !vf_crs_same(how.srs, zones->srs);
    OGRCoordinateTransformationH step =
        is_moved ? OCTNewCoordinateTransformation(how.srs, zones->srs) : NULL;
    if (step)
        vf_crs_apply(step, moved, count);
    bool found = (step || !is_moved) && any_is_covered(dataset->run, zones, moved, count);
    OCTDestroyCoordinateTransformation(step);
    free(moved);
    return found;
}

static bool refuse_strays(vf_dataset *dataset, OGRSpatialReferenceH srs, const vf_vec2 *as_read,
                          const vf_vec2 *moved, size_t count) {
    const vf_input *zones = dataset->request->zones;
    /* Gauges round a catchment are no mistake, unless they are far off and a cause is found. Nor
     * are ports off a coast that is extended, or points that are matched to their polygons. */
    const vorofit_options *options = dataset->request->options;
    bool may_miss = dataset->wanted == VF_WANT_FEATURES || vf_options_extend(options) ||
                    vf_option_is_set(options, "keep-points-match");
    vf_box near = vf_box_grown(zones->extent, vf_box_size(zones->extent));
    for (size_t i = 0; may_miss && i < count; i++)
        if (vf_box_holds(near, moved[i]))
            return true;
    if (count == 0 || any_is_covered(dataset->run, zones, moved, count))
        return true;
    OGRSpatialReferenceH wgs84 = vf_crs_wgs84(dataset->run);
    const reading readings[] = {
        {srs, true, "x and y were swapped"},
        {wgs84, false, "x and y were degrees"},
        {wgs84, true, "x and y were degrees, and swapped"},
        {NULL, false, "they were in the polygons' CRS"},
        {NULL, true, "they were in the polygons' CRS, with x and y swapped"}};
    const reading *how = readings, *end = readings + sizeof readings / sizeof *readings;
    while (how < end && !lands(dataset, *how, as_read, count))
        how++;
    const vf_layer_kind *kind = dataset->kind;
    char crs[80] = "";
    if (how < end && how->srs != srs)
        (void)snprintf(crs, sizeof crs, "; give %s %s", kind->srs,
                       how->srs ? "EPSG:4326" : "with that CRS");
    OSRRelease(wgs84);
    if (how < end)
        return vf_fail(dataset->run, VOROFIT_ERROR_INPUT,
                       "no point of '%s' lies in the polygons, but some would if %s%s%s",
                       dataset->shown.text, how->cause,
                       how->is_swapped ? "; swap the names of the two columns" : "", crs);
    return may_miss ||
           vf_fail(dataset->run, VOROFIT_ERROR_INPUT,
                   "no point of '%s' lies in the polygons, and neither swapped columns nor degrees "
                   "would explain it; name its CRS with %s, or leave out %s",
                   dataset->shown.text, kind->srs, kind->dataset);
}

bool vf_reproject_points(vf_dataset *dataset, OGRSpatialReferenceH *srs, vf_vec2 *xy,
                         size_t count) {
    if (!dataset->request->zones)
        return vf_reproject(dataset, srs, xy, count);
    vf_crs_put_x_first(*srs, xy, count);
    OGRSpatialReferenceH own = *srs ? OSRClone(*srs) : NULL;
    vf_vec2 *as_read = VF_NEW(dataset->run, vf_vec2, count);
    if (as_read && count > 0)
        memcpy(as_read, xy, count * sizeof *as_read);
    bool ok = as_read && vf_reproject(dataset, srs, xy, count) &&
              refuse_strays(dataset, own, as_read, xy, count);
    free(as_read);
    if (own)
        OSRRelease(own);
    return ok;
}
