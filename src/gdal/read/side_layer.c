#include "gdal/read/side_layer.h"

#include <cpl_string.h>
#include <string.h>

#include "core/options/options.h"
#include "gdal/common/gdal_scope.h"
#include "gdal/read/origin.h"

bool vf_check_naming(vf_run *run, const vorofit_options *options, const vf_layer_kind *kind,
                     int datasets) {
    const char *const parts[][2] = {{kind->layer, "layername=NAME"},
                                    {kind->where, "subset=CONDITION"},
                                    {kind->srs, "crs=CRS"},
                                    {kind->oo, "option:KEY=VALUE"}};
    for (size_t i = 0; datasets != 1 && i < sizeof parts / sizeof *parts; i++) {
        if (!vf_option_is_set(options, vf_flag_name(parts[i][0])))
            continue;
        if (datasets == 0)
            return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "%s needs %s to name a dataset",
                           parts[i][0], kind->dataset);
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                       "%s cannot tell which of several %s it is for; write %s 'FILE|%s' instead",
                       parts[i][0], kind->dataset, kind->dataset, parts[i][1]);
    }
    return true;
}

/* ---- Shapes ---- */

static bool read_shapes(vf_run *run, vf_read_request request, vf_wanted wanted,
                        vf_side_shapes *side) {
    request.wanted = wanted;
    return VF_PUSH(run, side->layers, (vf_input){0}) &&
           vf_input_read(run, &request, &side->layers.at[side->layers.count - 1]);
}

static bool join_shapes(vf_run *run, vf_side_shapes *side) {
    bool ok = vf_new_shapes_begin(run, &side->layers.at->shapes, &side->arrays);
    for (size_t i = 0; i < side->layers.count; i++) {
        const vorofit_shapes *own = &side->layers.at[i].shapes;
        for (size_t f = 0; ok && f < own->feature_count; f++)
            ok = VF_PUSH(run, side->ids, own->ids[f]) &&
                 vf_new_shapes_copy(run, own, f, &side->arrays) &&
                 vf_new_shapes_end_feature(run, &side->arrays);
    }
    side->shapes = side->arrays.shapes;
    side->shapes.ids = side->ids.at;
    return ok;
}

static void free_shapes(vf_side_shapes *side) {
    for (size_t i = 0; i < side->layers.count; i++)
        vf_input_free(&side->layers.at[i]);
    free(side->layers.at);
    free(side->ids.at);
    vf_new_shapes_free(&side->arrays);
}

/* ---- Points ---- */

static bool append_array(vf_run *run, void *array, size_t count, const void *more, size_t added,
                         size_t size) {
    size_t capacity = count;
    if (added == 0 || !vf_grow(run, array, &capacity, count + added, size))
        return added == 0;
    memcpy(*(char **)array + count * size, more, added * size);
    return true;
}

static bool append_points(vf_run *run, vf_points *all, vf_points *more) {
    for (size_t p = 0; p < more->count; p++)
        more->row[p] += (int32_t)all->table.rows.count;
    bool ok = append_array(run, &all->xy, all->count, more->xy, more->count, sizeof *all->xy) &&
              append_array(run, &all->fid, all->count, more->fid, more->count, sizeof *all->fid) &&
              append_array(run, &all->row, all->count, more->row, more->count, sizeof *all->row) &&
              vf_table_append(run, &all->table, &more->table);
    all->count += ok ? more->count : 0;
    return ok;
}

/* ---- One dataset ---- */

static void note_crs(vf_run *run, const vf_read_request *request, const vf_origin *origin,
                     OGRSpatialReferenceH own) {
    if (request->reproject_to && !own)
        vf_notice(run, "'%s' has no CRS and is taken to be in that of the fit; %s names one",
                  vf_show(origin->path).text, request->kind->srs);
    if (own && !request->reproject_to)
        vf_notice(run, "the source has no CRS and is taken to be in that of '%s'",
                  vf_show(origin->path).text);
}

static bool read_points(vf_run *run, const vf_read_request *request, vf_side_layers *side) {
    vf_wanted wanted = request->kind->wanted;
    vf_points more = {0}, *points = side->points.origin.path ? &more : &side->points;
    bool ok = vf_points_read(run, request,
                             wanted == VF_WANT_SITES ? VF_POINTS_SITES : VF_POINTS_ANY, points) &&
              (points->count > 0 || wanted == VF_WANT_ANY ||
               vf_fail(run, VOROFIT_ERROR_INPUT,
                       "'%s' has no points for %s: it is empty, or none passes its filter",
                       vf_show(points->origin.path).text, request->kind->dataset));
    if (ok && wanted != VF_WANT_SITES)
        note_crs(run, request, &points->origin, points->srs);
    if (ok && points == &more &&
        (ok = append_points(run, &side->points, &more) &&
              VF_PUSH(run, side->later_points, more.origin)))
        more.origin = (vf_origin){0};
    vf_points_free(&more);
    return ok && VF_PUSH(run, side->point_ends, side->points.count);
}

static bool read_dataset(vf_run *run, const vf_read_request *request, vf_side_layers *side) {
    vf_wanted wanted = request->kind->wanted;
    if (wanted == VF_WANT_ANY)
        return read_shapes(run, *request, VF_WANT_POLYGONS, &side->polygons) &&
               read_shapes(run, *request, VF_WANT_LINES, &side->lines) &&
               read_points(run, request, side);
    if (vf_wants_points(wanted))
        return read_points(run, request, side);
    vf_side_shapes *shapes = wanted == VF_WANT_LINES ? &side->lines : &side->polygons;
    if (!read_shapes(run, *request, wanted, shapes))
        return false;
    const vf_input *layer = &shapes->layers.at[shapes->layers.count - 1];
    note_crs(run, request, &layer->origin, layer->srs);
    bool is_assumed = !layer->srs != !request->reproject_to;
    return !is_assumed || !request->zones || vf_boxes_meet(layer->extent, request->zones->extent) ||
           vf_fail(run, VOROFIT_ERROR_INPUT,
                   "'%s' lies far from the source, so their CRSs seem to differ; name the one that "
                   "is missing with %s",
                   vf_show(layer->origin.path).text, layer->srs ? "-s_srs" : request->kind->srs);
}

bool vf_side_read(vf_run *run, const vf_read_request *request, vf_side_layers *side) {
    const vf_layer_kind *kind = request->kind;
    char **values = vf_option_values(request->options, vf_flag_name(kind->dataset));
    bool ok = vf_check_naming(run, request->options, kind, CSLCount(values));
    vf_read_request one = *request;
    for (; ok && values && (one.path = *values); values++)
        ok = read_dataset(run, &one, side);
    return ok && (!side->polygons.layers.at || join_shapes(run, &side->polygons)) &&
           (!side->lines.layers.at || join_shapes(run, &side->lines)) &&
           (kind->wanted != VF_WANT_POINTS ||
            vf_make_fids_unique(run, side->points.fid, side->points.count,
                                CPLSPrintf("points of %s", kind->dataset), "they are counted"));
}

void vf_side_chain(vf_side_layers *side, vf_origin *first) {
    for (size_t i = 0; i < side->polygons.layers.count; i++)
        vf_origin_chain(first, &side->polygons.layers.at[i].origin);
    for (size_t i = 0; i < side->lines.layers.count; i++)
        vf_origin_chain(first, &side->lines.layers.at[i].origin);
    for (size_t i = 0; i < side->later_points.count; i++)
        vf_origin_chain(first, &side->later_points.at[i]);
    if (side->points.origin.path)
        vf_origin_chain(first, &side->points.origin);
}

void vf_side_free(vf_side_layers *side) {
    free_shapes(&side->polygons);
    free_shapes(&side->lines);
    vf_points_free(&side->points);
    for (size_t i = 0; i < side->later_points.count; i++)
        vf_origin_free(&side->later_points.at[i]);
    free(side->later_points.at);
    free(side->point_ends.at);
    *side = (vf_side_layers){0};
}
