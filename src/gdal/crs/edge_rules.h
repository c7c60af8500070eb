/* What a reader does with edges: those that bend when they are reprojected, and those that span
 * over 180 degrees. All zero is the default: follow the first, and refuse the second. */
#ifndef VF_GDAL_CRS_EDGE_RULES_H
#define VF_GDAL_CRS_EDGE_RULES_H

#include "core/model/tolerance.h"
#include "core/options/options.h"
#include "core/options/units.h"

typedef enum vf_bent_edges {
    VF_BENT_FOLLOWED,
    VF_BENT_LOOSE,   /* split only where they bend grossly; a notice gives the bend */
    VF_BENT_AS_DRAWN /* never split but at a seam, as sites that record no `follow` were fitted */
} vf_bent_edges;

typedef enum vf_long_edges {
    VF_LONG_REFUSED,
    VF_LONG_NOTED, /* kept, with a notice: for judging sites that were fitted to them */
    VF_LONG_KEPT,
    VF_LONG_WRAPPED
} vf_long_edges;

typedef struct vf_edge_rules {
    vf_bent_edges bent;
    vf_quantity tolerance; /* that following takes its share of; if 0, it chooses one */
    bool on_sphere;        /* a bare tolerance is then in metres */
    vf_long_edges long_edges;
    bool has_coarse_curves; /* as for sites whose terms lack `curves` */
} vf_edge_rules;

/* As the options have them. A job that only judges or draws sites refuses no long edge. */
static inline vf_edge_rules vf_edge_rules_of(const vorofit_options *options, bool only_judges) {
    vf_edge_rules rules = {
        .bent = vf_option_switch(options, "follow-edges") ? VF_BENT_FOLLOWED : VF_BENT_LOOSE,
        .on_sphere = vf_options_metric(options) == VF_METRIC_SPHERE,
        .long_edges = vf_option_switch(options, "wrapdateline")      ? VF_LONG_WRAPPED
                      : vf_option_switch(options, "keep-long-edges") ? VF_LONG_KEPT
                      : only_judges                                  ? VF_LONG_NOTED
                                                                     : VF_LONG_REFUSED};
    const char *tolerance = vf_option_text(options, "tolerance");
    if (!(tolerance && vf_quantity_parse(tolerance, &rules.tolerance)) && rules.on_sphere)
        rules.tolerance.value = vf_default_tolerance(NULL, VF_METRIC_SPHERE);
    return rules;
}

#endif
