/* Verifying sites on plain arrays, and what every verdict gives. */
#include "vorofit/sites.h"

#include <string.h>

#include "api/arrays/call.h"
#include "core/base/memory.h"
#include "core/model/shapes.h"
#include "core/pipeline/verdict.h"

vorofit_status vorofit_verify(const vorofit_shapes *shapes, const double *xy,
                              const int32_t *features, size_t count, const vorofit_options *options,
                              vorofit_verdict **verdict, vorofit_error *error) {
    return vorofit_verify_with(shapes, NULL, xy, features, NULL, count, options, verdict, error);
}

vorofit_status vorofit_verify_with(const vorofit_shapes *shapes, const vorofit_extras *extras,
                                   const double *xy, const int32_t *features, const int32_t *points,
                                   size_t count, const vorofit_options *options,
                                   vorofit_verdict **verdict, vorofit_error *error) {
    vf_run run;
    if (verdict)
        *verdict = NULL;
    vorofit_verdict made = {0};
    vf_sites sites = {.count = count, .xy = (vf_vec2 *)xy, .feature = (int32_t *)features};
    bool has_points = !count || !extras || !extras->points.xy || points;
    bool has_sites = shapes && (!count || (xy && (features || vf_shapes_are_lines(shapes))));
    if (vf_begin_call(&run, options, "vorofit_verify", has_sites && has_points,
                      has_sites ? "each site's point, with kept points"
                                : "the shapes, the sites and their features",
                      &made.settings) &&
        vf_verdict_judge(&run, shapes, extras, &sites, points, &made))
        vf_verdict_conclude(&run, &made, "", verdict);
    return vf_run_finish(&run, error);
}

double vorofit_verdict_figure(const vorofit_verdict *verdict, const char *name) {
    if (!verdict || !name)
        return NAN;
    const struct {
        const char *name;
        double value;
    } figures[] = {{"holds", verdict->found.holds},
                   {"deviation", verdict->found.deviation},
                   {"x", verdict->found.where.x},
                   {"y", verdict->found.where.y},
                   {"tolerance", verdict->settings.tolerance},
                   {"sphere", verdict->settings.metric == VF_METRIC_SPHERE},
                   {"sites", (double)verdict->sites},
                   {"edges", (double)verdict->edges}};
    for (size_t i = 0; i < sizeof figures / sizeof *figures; i++)
        if (strcmp(name, figures[i].name) == 0)
            return figures[i].value;
    return NAN;
}

void vorofit_verdict_destroy(vorofit_verdict *verdict) {
    free(verdict);
}
