/* The extras of a fit on plain arrays, and what they add to a result. */
#include "core/model/extras.h"

#include "core/pipeline/pipeline.h"

vorofit_extras *vorofit_extras_create(void) {
    return calloc(1, sizeof(vorofit_extras));
}

void vorofit_extras_destroy(vorofit_extras *extras) {
    free(extras);
}

void vorofit_extras_set_points(vorofit_extras *extras, const double *xy, const int64_t *ids,
                               size_t count) {
    extras->points = (vf_kept_points){xy ? count : 0, (const vf_vec2 *)xy, ids};
}

void vorofit_extras_set_match(vorofit_extras *extras, const char *const *of_points,
                              const char *const *of_polygons) {
    extras->match = (vf_match_values){of_points, of_polygons};
}

void vorofit_extras_set_lines(vorofit_extras *extras, const vorofit_shapes *lines) {
    extras->lines = lines ? *lines : (vorofit_shapes){0};
}

void vorofit_extras_set_old_sites(vorofit_extras *extras, const double *xy, const int64_t *labels,
                                  size_t count) {
    extras->old = (vf_old_sites){xy ? count : 0, (const vf_vec2 *)xy, labels};
}

const char *vorofit_role_name(int role) {
    static const char *const names[] = {"guard", "kept", "fill"};
    return role >= 0 && role <= VOROFIT_ROLE_FILL ? names[role] : NULL;
}

const uint8_t *vorofit_result_roles(const vorofit_result *result) {
    return result->site_role;
}

const int32_t *vorofit_result_points(const vorofit_result *result) {
    return result->site_point;
}

const int64_t *vorofit_result_reused(const vorofit_result *result) {
    return result->reuse.old_site;
}
