/* Lost ground: parts of polygons so thin that snapping has left nothing of them. The outside may
 * have them, unless its sites are dropped: then a far site would answer for them. */
#include "core/graph/condition/condition.h"

#include "core/graph/condition/band.h"
#include "core/model/tolerance.h"

#define MOST_ROUNDS 3 /* only a bound on the work: each nodes the whole linework again */

typedef struct restorer {
    vf_run *run;
    vf_linework *linework;
    double tolerance;
    vf_band band;                    /* of the linework as it stands */
    vf_band_view as_moved, as_drawn; /* the second is less how far each border has moved */
    /* A copy of the linework, with the borders in doubt as extra lines, which labelling then
     * places. Their numbers are those of their polygons. */
    vf_linework trial;
} restorer;

/* Another polygon may answer for the ground only if that lies near where its border was. */
static bool is_near_border(restorer *r, const vf_linework *owner, const vf_link *link,
                           int32_t polygon) {
    vf_vec3 from = owner->points.at[link->from], to = owner->points.at[link->to];
    return vf_band_holds_link(&r->as_moved, VF_NO_FEATURE, from, to) &&
           (vf_band_holds_link(&r->as_moved, polygon, from, to) ||
            vf_band_holds_link(&r->as_drawn, VF_NO_FEATURE, from, to));
}

static bool build_band(restorer *r) {
    const vf_linework *linework = r->linework;
    r->band.surface = linework->surface;
    r->as_moved = r->as_drawn = (vf_band_view){.run = r->run, .band = &r->band, .share = 1};
    r->as_moved.forgets_spent = true;
    for (size_t i = 0; i < linework->links.count; i++) {
        const vf_link *link = &linework->links.at[i];
        vf_band_piece piece = {linework->points.at[link->from],
                               linework->points.at[link->to],
                               link->left,
                               link->right,
                               VF_LOST_GROUND_REACH * r->tolerance,
                               link->spent};
        if (!VF_PUSH(r->run, r->band.pieces, piece))
            return false;
    }
    return vf_band_index(r->run, &r->band);
}

static bool add_link(vf_run *run, vf_linework *linework, vf_vec3 from, vf_vec3 to, vf_link link) {
    link.from = (int32_t)linework->points.count;
    link.to = link.from + 1;
    link.dirty = true;
    return VF_PUSH(run, linework->points, from) && VF_PUSH(run, linework->points, to) &&
           VF_PUSH(run, linework->links, link);
}

static bool list_doubts(restorer *r, const vf_linework *original) {
    for (size_t i = 0; i < original->links.count; i++) {
        const vf_link *link = &original->links.at[i];
        vf_link doubt = {.left = VF_NO_FEATURE,
                         .right = VF_NO_FEATURE,
                         .spent = link->spent,
                         .extra_line = 1 + (link->left >= 0 ? link->left : link->right)};
        if (!vf_poll_at(r->run, i))
            return false;
        if (vf_link_has(link, VF_NO_FEATURE) &&
            !is_near_border(r, original, link, doubt.extra_line - 1) &&
            !add_link(r->run, &r->trial, original->points.at[link->from],
                      original->points.at[link->to], doubt))
            return false;
    }
    return !vf_failed(r->run);
}

static bool copy_borders(restorer *r) {
    const vf_linework *linework = r->linework;
    for (size_t i = 0; i < linework->links.count; i++) {
        vf_link link = linework->links.at[i];
        link.extra_line = 0;
        if (!add_link(r->run, &r->trial, linework->points.at[link.from],
                      linework->points.at[link.to], link))
            return false;
    }
    return true;
}

/* A rectangle that winds once round the link. */
static bool add_strip(restorer *r, const vf_link *lost) {
    const vf_surface *surface = &r->trial.surface;
    vf_vec3 from = r->trial.points.at[lost->from], to = r->trial.points.at[lost->to];
    double width = VF_LOST_GROUND_WIDTH * r->tolerance;
    vf_vec3 left = vf_scale3(vf_unit3(vf_surface_normal(surface, from, to)), width);
    vf_vec3 ahead = vf_scale3(vf_unit3(vf_sub3(to, from)), width);
    vf_vec3 slant = vf_add3(ahead, left), other = vf_sub3(ahead, left);
    const vf_vec3 corner[4] = {vf_surface_move(surface, to, other),
                               vf_surface_move(surface, to, slant),
                               vf_surface_move(surface, from, vf_scale3(other, -1)),
                               vf_surface_move(surface, from, vf_scale3(slant, -1))};
    vf_link side = {.left = lost->extra_line - 1,
                    .right = VF_NO_FEATURE,
                    .spent = lost->spent + vf_length3(slant)};
    for (int i = 0; i < 4; i++)
        if (!add_link(r->run, r->linework, corner[i], corner[(i + 1) % 4], side))
            return false;
    return true;
}

static bool add_strips(restorer *r) {
    for (size_t i = 0; i < r->trial.links.count; i++) {
        const vf_link *link = &r->trial.links.at[i];
        if (link->left == VF_NO_FEATURE && link->right == VF_NO_FEATURE &&
            !is_near_border(r, &r->trial, link, link->extra_line - 1) && !add_strip(r, link))
            return false;
    }
    return true;
}

static bool restore_once(vf_run *run, vf_linework *linework, const vf_linework *original,
                         double tolerance, const vf_snap_rules *snap, const vf_label_rules *label,
                         bool *added) {
    restorer r = {.run = run, .linework = linework, .tolerance = tolerance};
    r.trial = (vf_linework){.surface = linework->surface,
                            .has_extra_lines = true,
                            .landmark = linework->landmark,
                            .landmark_label = linework->landmark_label};
    size_t links = linework->links.count;
    bool ok = build_band(&r) && list_doubts(&r, original);
    if (ok && r.trial.links.count > 0)
        ok = copy_borders(&r) && vf_linework_node(run, &r.trial, snap) &&
             vf_linework_label(run, &r.trial, label) && add_strips(&r);
    vf_linework_free(&r.trial);
    vf_band_free(&r.band);
    vf_band_view_free(&r.as_moved);
    vf_band_view_free(&r.as_drawn);
    *added = linework->links.count > links;
    return ok && (!*added || (vf_linework_node(run, linework, snap) &&
                              vf_linework_label(run, linework, label)));
}

/* Noding the strips can snap another sliver shut. */
bool vf_linework_restore_ground(vf_run *run, vf_linework *linework, const vf_linework *original,
                                double tolerance, const vf_snap_rules *snap,
                                const vf_label_rules *label) {
    bool added = true;
    for (int round = 0; added && round < MOST_ROUNDS; round++)
        if (!restore_once(run, linework, original, tolerance, snap, label, &added))
            return false;
    return true;
}
