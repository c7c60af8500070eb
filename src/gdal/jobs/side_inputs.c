#include "gdal/jobs/side_inputs.h"

#include <cpl_string.h>

#include "core/base/fid_index.h"
#include "gdal/jobs/requests.h"

bool vf_side_option_check(vf_run *run, const vorofit_options *options, const char *option) {
    static const char *const suffixes[] = {"layer", "where", "srs"};
    for (size_t i = 0; i < sizeof suffixes / sizeof *suffixes; i++) {
        const char *name = CPLSPrintf("%s-%s", option, suffixes[i]);
        if (vf_option_is_set(options, name) && !vf_option_is_set(options, option))
            return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "--%s needs --%s, which names the dataset",
                           name, option);
    }
    return true;
}

/* GeoJSON's ids can repeat a FID; point_fid must name one point. */
static bool make_fids_unique(vf_run *run, vf_points *points) {
    vf_fid_index index;
    bool ok = vf_fid_index_build(run, points->fid, points->count, &index);
    const int64_t *repeated = ok ? vf_fid_index_repeat(&index) : NULL;
    if (repeated) {
        vf_notice(run, "several points to keep have the FID %lld, so point_fid counts them from 0",
                  (long long)*repeated);
        for (size_t p = 0; p < points->count; p++)
            points->fid[p] = (int64_t)p;
    }
    vf_fid_index_free(&index);
    return ok;
}

static bool read_points(vf_run *run, const vorofit_options *options, vf_input *input,
                        vf_side_inputs *side) {
    vf_points *points = &side->points;
    if (!vf_option_is_set(options, "keep-points"))
        return true;
    if (!vf_side_points_read(run, options, "keep-points", input->srs, points))
        return false;
    if (points->count == 0)
        return vf_fail(run, VOROFIT_ERROR_INPUT,
                       "'%s' has no points to keep: it is empty, or none passes its filter",
                       vf_show(points->origin.path).text);
    vf_origin_chain(&input->origin, &points->origin);
    side->extras.points = (vf_kept_points){points->count, points->xy, points->fid};
    return make_fids_unique(run, points);
}

static bool read_lines(vf_run *run, const vorofit_options *options, bool edges_as_drawn,
                       vf_input *input, vf_side_inputs *side) {
    vf_side_lines *lines = &side->lines;
    lines->edges = vf_options_read_request(options, NULL, NULL).edges;
    lines->edges.as_drawn = edges_as_drawn;
    if (!vf_side_lines_read(run, options, "lines", input->srs, lines))
        return false;
    for (size_t i = 0; i < lines->layers.count; i++) {
        vf_input *layer = &lines->layers.at[i];
        vf_origin_chain(&input->origin, &layer->origin);
        side->follows_edges |= layer->follows_edges;
        side->bend = vf_max(side->bend, layer->bend);
    }
    side->extras.lines = lines->shapes;
    return true;
}

bool vf_side_inputs_read(vf_run *run, const vorofit_options *options, bool edges_as_drawn,
                         vf_input *input, vf_side_inputs *side) {
    return vf_side_option_check(run, options, "keep-points") &&
           vf_side_option_check(run, options, "lines") && read_points(run, options, input, side) &&
           read_lines(run, options, edges_as_drawn, input, side);
}

void vf_side_inputs_free(vf_side_inputs *side) {
    vf_points_free(&side->points);
    vf_side_lines_free(&side->lines);
    *side = (vf_side_inputs){0};
}

/* No path is stored: a file from elsewhere must not make its reader open others. */
char **vf_side_inputs_store(const vf_side_inputs *side, char **stored) {
    if (side->extras.points.xy)
        stored = CSLSetNameValue(stored, "with_points", "yes");
    if (side->lines.layers.count > 0)
        stored = CSLSetNameValue(stored, "with_lines", side->follows_edges ? "followed" : "yes");
    return stored;
}

bool vf_side_inputs_were_as_drawn(char **stored) {
    return CSLFetchNameValue(stored, "tolerance") &&
           !EQUAL(CSLFetchNameValueDef(stored, "with_lines", ""), "followed");
}

void vf_side_inputs_note_missing(vf_run *run, const vorofit_options *options, char **stored) {
    static const char *const names[][2] = {{"with_points", "keep-points"}, {"with_lines", "lines"}};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (CSLFetchNameValue(stored, names[i][0]) && !vf_option_is_set(options, names[i][1]))
            vf_notice(run,
                      "the sites were fitted with --%s; give it here too, or that part of the "
                      "promise is not judged",
                      names[i][1]);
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
