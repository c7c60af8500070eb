#include "gdal/jobs/side_inputs.h"

#include <cpl_string.h>

#include "core/base/fid_index.h"
#include "gdal/jobs/requests.h"

static void add_layer(vf_side_inputs *side, vorofit_followed_layer as, const vf_input *layer) {
    vf_following_add(&side->following, as, layer->followed);
    vf_following_add(&side->following, VOROFIT_FOLLOWED_OTHER, layer->curves);
    side->has_curves |= layer->curves.bend > 0;
}

static void add_followed(vf_side_inputs *side, vf_layer_id id, const vf_side_shapes *shapes) {
    for (size_t i = 0; i < shapes->layers.count; i++)
        add_layer(side,
                  id == VF_LINES || id == VF_OVERLAYS ? VOROFIT_FOLLOWED_LINES
                                                      : VOROFIT_FOLLOWED_OTHER,
                  &shapes->layers.at[i]);
}

bool vf_side_inputs_read(vf_run *run, const vorofit_options *options, unsigned job,
                         const vf_edge_rules *edges, vf_input *input, vf_side_inputs *side) {
    vf_read_request request = {.options = options,
                               .reproject_to = input->srs,
                               .edges = edges ? *edges : vf_edge_rules_of(options, false)};
    add_layer(side, VOROFIT_FOLLOWED_SOURCE, input);
    vf_following_add(&side->following, VOROFIT_FOLLOWED_OTHER, input->clip_followed);
    for (vf_layer_id id = 0; id < VF_SIDE_KINDS; id++) {
        request.kind = vf_layer_kind_of(id);
        if (request.kind->wanted == VF_WANT_SITES ||
            !(vorofit_option_find(vf_flag_name(request.kind->dataset))->jobs & job))
            continue;
        bool must_land = job != VOROFIT_FOR_VERIFY && (id == VF_KEPT_POINTS || id == VF_OVERLAYS ||
                                                       request.kind->wanted == VF_WANT_LINES);
        request.zones = must_land && vf_shapes_are_polygons(&input->shapes) ? input : NULL;
        if (!vf_side_read(run, &request, &side->of[id]))
            return false;
        vf_side_chain(&side->of[id], &input->origin);
        add_followed(side, id, &side->of[id].polygons);
        add_followed(side, id, &side->of[id].lines);
    }
    if (side->has_curves)
        input->recipe = CSLSetNameValue(input->recipe, "curves", "followed");
    const vf_points *points = &side->of[VF_KEPT_POINTS].points;
    side->extras.points = (vf_kept_points){points->count, points->xy, points->fid};
    side->extras.lines = side->of[VF_LINES].lines.shapes;
    side->extras.rivers = side->of[VF_RIVERS].lines.shapes;
    return true;
}

bool vf_side_inputs_map(vf_run *run, const vorofit_options *options, const vf_input *input,
                        const vf_side_inputs *side, vf_map *map) {
    return vf_map_parse(run, (vf_schema)vf_option_choice(options, "schema"),
                        vf_option_text(options, "map"), input->table.fields,
                        side->extras.points.xy ? &side->of[VF_KEPT_POINTS].points : NULL, map);
}

bool vf_side_inputs_settings(vf_run *run, const vorofit_options *options, const vf_input *input,
                             const vf_side_inputs *side, vf_settings *settings) {
    bool ok = vf_options_settings_in(run, options, input->srs, settings);
    double unit = settings->metric == VF_METRIC_SPHERE ? 1 : vf_crs_metres_per_unit(input->srs);
    settings->following = vf_following_in(side->following, unit);
    return ok;
}

void vf_side_inputs_free(vf_side_inputs *side) {
    for (vf_layer_id id = 0; id < VF_SIDE_KINDS; id++)
        vf_side_free(&side->of[id]);
    for (size_t i = 0; i < side->match_values.count; i++)
        free(side->match_values.at[i]);
    free(side->match_values.at);
    *side = (vf_side_inputs){0};
}

int32_t *vf_indices_named(vf_run *run, const int64_t *names, size_t count, const int64_t *fids,
                          size_t fid_count) {
    vf_fid_index index;
    bool indexed = vf_fid_index_build(run, fids, fid_count, &index);
    int32_t *indices = indexed ? VF_NEW(run, int32_t, count) : NULL;
    for (size_t i = 0; indices && i < count; i++)
        indices[i] = names[i] == VF_NULL_ID ? -1 : vf_fid_index_find(&index, names[i], INT32_MAX);
    vf_fid_index_free(&index);
    return indices;
}
