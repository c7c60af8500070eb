#include "gdal/jobs/side_inputs.h"

#include <cpl_string.h>

#include "core/base/fid_index.h"
#include "gdal/jobs/requests.h"

static void note_bend(const vf_side_shapes *shapes, vf_side_inputs *side) {
    for (size_t i = 0; i < shapes->layers.count; i++) {
        side->follows_edges |= shapes->layers.at[i].follows_edges;
        side->bend = vf_max(side->bend, shapes->layers.at[i].bend);
    }
}

bool vf_side_inputs_read(vf_run *run, const vorofit_options *options, unsigned job,
                         bool edges_as_drawn, vf_input *input, vf_side_inputs *side) {
    vf_read_request request = {.options = options,
                               .reproject_to = input->srs,
                               .edges = vf_options_read_request(options, NULL, NULL).edges};
    request.edges.as_drawn = edges_as_drawn;
    for (vf_layer_id id = 0; id < VF_SIDE_KINDS; id++) {
        request.kind = vf_layer_kind_of(id);
        if (request.kind->wanted == VF_WANT_SITES ||
            !(vorofit_option_find(vf_flag_name(request.kind->dataset))->jobs & job))
            continue;
        bool must_land = id == VF_KEPT_POINTS && job != VOROFIT_FOR_VERIFY;
        request.zones = must_land && vf_shapes_are_polygons(&input->shapes) ? input : NULL;
        if (!vf_side_read(run, &request, &side->of[id]))
            return false;
        vf_side_chain(&side->of[id], &input->origin);
        note_bend(&side->of[id].polygons, side);
        note_bend(&side->of[id].lines, side);
    }
    const vf_points *points = &side->of[VF_KEPT_POINTS].points;
    side->extras.points = (vf_kept_points){points->count, points->xy, points->fid};
    side->extras.lines = side->of[VF_LINES].lines.shapes;
    side->extras.rivers = side->of[VF_RIVERS].lines.shapes;
    return true;
}

void vf_side_inputs_free(vf_side_inputs *side) {
    for (vf_layer_id id = 0; id < VF_SIDE_KINDS; id++)
        vf_side_free(&side->of[id]);
    *side = (vf_side_inputs){0};
}

bool vf_side_inputs_were_as_drawn(char **stored) {
    return CSLFetchNameValue(stored, "tolerance") &&
           !EQUAL(CSLFetchNameValueDef(stored, "with_lines", ""), "followed");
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
