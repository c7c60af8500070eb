#include "gdal/read/side_layer.h"

#include <string.h>

#include "core/options/options.h"
#include "gdal/common/gdal_scope.h"

/* A request, and the texts that it points into. */
typedef struct side_request {
    vf_read_request read;
    char *value;
    char layer_flag[48];
} side_request;

/* Cuts "|key=" and what follows it off the text, and returns the latter. */
static const char *cut_part(char *text, const char *key) {
    char *part = strstr(text, key);
    if (!part)
        return NULL;
    *part = '\0';
    return part + strlen(key);
}

/* The condition comes last, and may hold any character. The other parts come in either order. */
static void split_value(side_request *request) {
    vf_read_request *read = &request->read;
    read->path = request->value;
    read->where = cut_part(request->value, "|subset=");
    const char *layer = strstr(request->value, "|layername="),
               *crs = strstr(request->value, "|crs=");
    if (layer && crs && layer > crs)
        read->layer = cut_part(request->value, "|layername=");
    read->s_srs = cut_part(request->value, "|crs=");
    if (!read->layer)
        read->layer = cut_part(request->value, "|layername=");
}

static bool take_companions(vf_run *run, const vorofit_options *options, const char *option,
                            bool is_alone, vf_read_request *read) {
    const struct {
        const char *suffix, *key, **value;
    } companions[] = {{"layer", "layername", &read->layer},
                      {"srs", "crs", &read->s_srs},
                      {"where", "subset", &read->where}};
    for (size_t i = 0; i < sizeof companions / sizeof *companions; i++) {
        char name[48];
        (void)snprintf(name, sizeof name, "%s-%s", option, companions[i].suffix);
        if (!vf_option_is_set(options, name))
            continue;
        if (!is_alone)
            return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                           "--%s cannot tell which of several --%s it is for; write --%s "
                           "'FILE|%s=...' instead",
                           name, option, option, companions[i].key);
        *companions[i].value = vf_option_text(options, name);
    }
    return true;
}

static bool make_request(vf_run *run, const vorofit_options *options, const char *option,
                         size_t index, OGRSpatialReferenceH srs, side_request *request) {
    char **values = vf_option_values(options, option);
    *request = (side_request){.read = {.reproject_to = srs,
                                       .max_edges = vf_option_integer(options, "max-edges"),
                                       .layer_flag = request->layer_flag},
                              .value = vf_text_format(run, "%s", values[index])};
    if (!request->value)
        return false;
    (void)snprintf(request->layer_flag, sizeof request->layer_flag, "--%s-layer", option);
    split_value(request);
    return take_companions(run, options, option, !values[1], &request->read);
}

static void note_missing_crs(vf_run *run, const char *option, const vf_read_request *read,
                             OGRSpatialReferenceH own) {
    if (read->reproject_to && !own)
        vf_notice(run, "'%s' has no CRS and is taken to be in that of the fit; --%s-srs names one",
                  vf_show(read->path).text, option);
    if (own && !read->reproject_to)
        vf_notice(run, "the source has no CRS and is taken to be in that of '%s'",
                  vf_show(read->path).text);
}

bool vf_side_points_read(vf_run *run, const vorofit_options *options, const char *option,
                         OGRSpatialReferenceH srs, vf_points *points) {
    if (!vf_option_is_set(options, option))
        return true;
    side_request request;
    bool ok = make_request(run, options, option, 0, srs, &request) &&
              vf_points_read(run, &request.read, VF_POINTS_ANY, points);
    if (ok)
        note_missing_crs(run, option, &request.read, points->srs);
    free(request.value);
    return ok;
}

bool vf_side_sites_read(vf_run *run, const vorofit_options *options, const char *option,
                        vf_points *points) {
    side_request request;
    bool ok = make_request(run, options, option, 0, NULL, &request);
    request.read.skip_attributes = true;
    ok = ok && vf_points_read(run, &request.read, VF_POINTS_SITES, points);
    free(request.value);
    return ok;
}

static bool read_line_layer(vf_run *run, const vorofit_options *options, const char *option,
                            OGRSpatialReferenceH srs, vf_side_lines *lines) {
    size_t index = lines->layers.count;
    side_request request;
    bool ok = make_request(run, options, option, index, srs, &request) &&
              VF_PUSH(run, lines->layers, (vf_input){0});
    request.read.as_lines = true;
    request.read.edges = lines->edges;
    ok = ok && vf_input_read(run, &request.read, &lines->layers.at[index]);
    if (ok)
        note_missing_crs(run, option, &request.read, lines->layers.at[index].srs);
    free(request.value);
    return ok;
}

static bool join_layers(vf_run *run, vf_side_lines *lines) {
    const vf_input *first = lines->layers.at, *end = first + lines->layers.count;
    size_t features = 0, rings = 0, points = 0;
    for (const vf_input *layer = first; layer < end; layer++) {
        features += layer->shapes.feature_count;
        rings += vf_first_ring(&layer->shapes, layer->shapes.feature_count);
        points += vf_point_count(&layer->shapes);
    }
    size_t *feature_offsets = VF_NEW(run, size_t, features + 1),
           *ring_offsets = VF_NEW(run, size_t, rings + 1);
    double *xy = VF_NEW(run, double, 2 * points);
    int64_t *ids = VF_NEW(run, int64_t, features);
    lines->shapes = (vorofit_shapes){features, feature_offsets, NULL, ring_offsets, xy, ids};
    if (!feature_offsets || !ring_offsets || !xy || !ids)
        return false;
    features = rings = points = 0;
    for (const vf_input *layer = first; layer < end; layer++) {
        const vorofit_shapes *own = &layer->shapes;
        for (size_t f = 0; f < own->feature_count; f++) {
            ids[features++] = own->ids[f];
            feature_offsets[features] = rings + own->feature_offsets[f + 1];
        }
        for (size_t r = 0; r < vf_first_ring(own, own->feature_count); r++)
            ring_offsets[++rings] = points + own->ring_offsets[r + 1];
        memcpy(xy + 2 * points, own->xy, 2 * vf_point_count(own) * sizeof *xy);
        points += vf_point_count(own);
    }
    return true;
}

bool vf_side_lines_read(vf_run *run, const vorofit_options *options, const char *option,
                        OGRSpatialReferenceH srs, vf_side_lines *lines) {
    char **values = vf_option_values(options, option);
    for (char **value = values; value && *value; value++)
        if (!read_line_layer(run, options, option, srs, lines))
            return false;
    return !values || join_layers(run, lines);
}

void vf_side_lines_free(vf_side_lines *lines) {
    for (size_t i = 0; i < lines->layers.count; i++)
        vf_input_free(&lines->layers.at[i]);
    free(lines->layers.at);
    free((void *)lines->shapes.feature_offsets);
    free((void *)lines->shapes.ring_offsets);
    free((void *)lines->shapes.xy);
    free((void *)lines->shapes.ids);
    *lines = (vf_side_lines){0};
}
