/* Tidying: a little simplifying at a fine tolerance, for a layer whose neighbours disagree
 * throughout. Closing its hairlines leaves steps and kinks a few T long at every corner, and each
 * would force small circles on the long edges round it. */

#include "core/graph/simplify/simplify.h"

#define MUCH_SPENT 0.25    /* of the budget */
#define LINKS_PER_MOVED 20 /* where fewer have moved, the layer does not disagree throughout */
#define FEW_MOVED 16       /* so many are one accident, however small the layer */

static bool is_noisy(const vf_linework *linework, double budget) {
    size_t moved = 0;
    for (size_t i = 0; i < linework->links.count; i++)
        moved += linework->links.at[i].spent > MUCH_SPENT * budget;
    return moved > FEW_MOVED && moved * LINKS_PER_MOVED > linework->links.count;
}

static bool settle(vf_run *run, vf_linework *linework, const vf_snap_rules *snap,
                   const vf_label_rules *label) {
    return vf_linework_node(run, linework, snap) && vf_linework_label(run, linework, label);
}

bool vf_linework_tidy(vf_run *run, vf_linework *linework, const vf_snap_rules *snap,
                      const vf_label_rules *label) {
    double width = snap->budget;
    if (linework->lines || !is_noisy(linework, width))
        return true;
    bool keep_outside = snap->settings->drop_outside;
    vf_straighten_rules rules = {width, width, true, keep_outside};
    vf_band band = {0};
    bool ok = vf_band_build(run, linework, &band) &&
              vf_linework_straighten(run, linework, &rules) && settle(run, linework, snap, label) &&
              vf_linework_trim(&band, linework, width, keep_outside) &&
              vf_linework_contract(&band, linework, width, keep_outside) &&
              settle(run, linework, snap, label);
    vf_band_free(&band);
    return ok;
}
