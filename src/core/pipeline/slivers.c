#include "core/pipeline/slivers.h"

#include "core/graph/noise.h"
#include "core/model/tolerance.h"

#define LARGEST_SHARE 0.25
/* A fit is not worth a word unless it has this many sites, and this many for each edge. */
#define FEW_SITES 100
#define FEW_PER_EDGE 2.5

bool vf_announce_slivers(vf_run *run, const vorofit_result *result) {
    const vf_settings *settings = &result->settings;
    const vf_crowding *crowding = &result->fit.crowding;
    double few = vf_max(FEW_SITES, FEW_PER_EDGE * (double)result->source.edge_count), closing;
    if (crowding->share <= LARGEST_SHARE || (double)result->fit.sites.count < few ||
        settings->method != VF_METHOD_COMPACT || settings->max_distance > 0)
        return true;
    if (!vf_tolerance_for_noise(run, &result->source, settings, &closing))
        return false;
    bool is_noise = closing > settings->tolerance;
    if (!is_noise)
        closing = vf_rounded_up(2 * vf_max(crowding->width, settings->tolerance), 1);
    vf_notice(
        run,
        "%s take %.0f%% of the sites, most of all near (%.10g, %.10g); --tolerance %g%s would "
        "close %s",
        is_noise ? "slivers between neighbours" : "slivers or a fan of edges",
        100 * crowding->share, crowding->where.x, crowding->where.y, closing,
        is_noise ? ", which --tolerance auto finds," : "", is_noise ? "them" : "most of them");
    return true;
}
