/* Reprojecting the shapes that were read, and what goes with it: edges that go the long way round
 * the globe, and edges that bend. */
#include "gdal/read/reader.h"

#include <cpl_string.h>

#include "core/model/long_edges.h"
#include "core/options/ground.h"
#include "gdal/crs/wrap.h"
#include "gdal/read/reproject.h"

/* Puts the new shapes in place of the reader's, unless the run has failed, and frees the others. */
static bool adopt(vf_reader *in, vf_new_shapes *made) {
    vf_new_shapes_free(vf_failed(in->run) ? made : in->made);
    if (!vf_failed(in->run))
        *in->made = *made;
    return !vf_failed(in->run);
}

/* Per unit of the coordinates as read; 0 if they are no longitudes and latitudes. */
static double source_degrees(const vf_reader *in) {
    const vf_read_request *request = in->dataset.request;
    double degrees = in->input->srs
                         ? vf_crs_degrees_per_unit(in->input->srs)
                         : request->need_lonlat || request->edges.long_edges == VF_LONG_WRAPPED;
    vf_box box = vf_finite_extent(&in->made->shapes);
    box = (vf_box){vf_scale(box.low, degrees), vf_scale(box.high, degrees)};
    return vf_box_is_on_globe(box) ? degrees : 0;
}

static bool settle_long_edges(vf_reader *in, double degrees) {
    vorofit_shapes shapes = in->made->shapes;
    vf_long_edges rule = in->dataset.request->edges.long_edges;
    if (rule == VF_LONG_WRAPPED) {
        vf_new_shapes wrapped = {0};
        in->input->recipe = CSLSetNameValue(in->input->recipe, "wrapdateline", "yes");
        vf_wrap_dateline(in->run, &shapes, degrees, &wrapped);
        return adopt(in, &wrapped);
    }
    vf_id_list found = vf_find_long_edges(&shapes, degrees);
    if (found.count > 0 && rule == VF_LONG_NOTED)
        vf_notice(in->run,
                  "an edge that spans over 180 degrees of longitude goes the long way round the "
                  "globe, and -wrapdateline takes it the short way: FID %s",
                  vf_names_finish(&found));
    return found.count == 0 || rule != VF_LONG_REFUSED ||
           vf_fail(in->run, VOROFIT_ERROR_INPUT,
                   "'%s' has an edge that spans over 180 degrees of longitude, and so could go "
                   "either way round the globe; -wrapdateline takes it the short way, and "
                   "--keep-long-edges as drawn: FID %s",
                   in->dataset.shown.text, vf_names_finish(&found));
}

/* `-t_srs auto` goes by the vertices, unless edges go round the globe between them. */
static OGRSpatialReferenceH choose_target(vf_reader *in, double degrees) {
    vorofit_shapes shapes = in->made->shapes;
    bool goes_round = false;
    for (size_t f = 0; degrees > 0 && !goes_round && f < shapes.feature_count; f++)
        goes_round = vf_has_long_edge(&shapes, f, degrees, true);
    if (!goes_round)
        return vf_reproject_target(&in->dataset, in->input->srs, in->made->rings.xy.at,
                                   in->made->rings.xy.count);
    vf_box box = vf_finite_extent(&in->made->shapes);
    vf_vec2 spread[16];
    for (int i = 0; i < 16; i++)
        spread[i] = (vf_vec2){box.low.x + (box.high.x - box.low.x) * i / 15,
                              i % 2 ? box.low.y : box.high.y};
    return vf_reproject_target(&in->dataset, in->input->srs, spread, 16);
}

static double tolerance_in(const vf_edge_rules *edges, OGRSpatialReferenceH target) {
    double unit = edges->on_sphere && vf_crs_is_lonlat(target) ? 1 : vf_crs_metres_per_unit(target);
    vf_quantity given = edges->tolerance;
    return given.metres_per_unit > 0 ? given.value * (given.metres_per_unit / unit) : given.value;
}

static bool move_shapes(vf_reader *in, OGRSpatialReferenceH target) {
    const vf_read_request *request = in->dataset.request;
    vf_input *input = in->input;
    const vf_layer_kind *kind = in->dataset.kind;
    char remedy[160];
    (void)snprintf(remedy, sizeof remedy, "check %s and -t_srs, or leave it out with %s%s",
                   kind->srs, kind->where, kind->dataset ? "" : " or -clipsrc");
    vf_shape_transform how = {.from = input->srs,
                              .to = target,
                              .bent = request->edges.bent,
                              .tolerance = tolerance_in(&request->edges, target),
                              .on_sphere = request->edges.on_sphere && vf_crs_is_lonlat(target),
                              .max_edges = in->max_edges,
                              .name = in->dataset.shown.text,
                              .srs_flag = kind->srs,
                              .remedy = remedy};
    vorofit_shapes shapes = in->made->shapes;
    vf_new_shapes moved = {0};
    vf_transform_shapes(in->run, &how, &shapes, &moved, &input->bend, &input->followed);
    if (how.bent == VF_BENT_LOOSE)
        input->recipe = CSLSetNameValue(input->recipe, "follow", "0");
    return adopt(in, &moved);
}

bool vf_reader_reproject(vf_reader *in, bool *moved) {
    vf_input *input = in->input;
    if ((input->are_points = in->dimension == VF_READ_POINTS)) {
        bool ok = vf_reproject_points(&in->dataset, &input->srs, in->made->rings.xy.at,
                                      in->made->rings.xy.count);
        input->extent = vf_finite_extent(&in->made->shapes);
        return ok;
    }
    vf_crs_put_x_first(input->srs, in->made->rings.xy.at, in->made->rings.xy.count);
    double degrees = source_degrees(in);
    if (degrees > 0 && !settle_long_edges(in, degrees))
        return false;
    OGRSpatialReferenceH target = choose_target(in, degrees);
    *moved = target && !vf_crs_same(input->srs, target);
    if (*moved)
        move_shapes(in, target);
    bool ok = vf_reproject_finish(&in->dataset, &input->srs, target, in->made->rings.xy.at,
                                  in->made->rings.xy.count);
    input->extent = vf_finite_extent(&in->made->shapes);
    return ok;
}
