#include "core/graph/simplify/simplify.h"

#include "core/graph/node/node.h"
#include "core/model/tolerance.h"

#define MOST_TRIM_ROUNDS 3 /* each nodes the whole linework again, and gains less */

typedef struct simplifier {
    vf_run *run;
    vf_linework *linework;
    double tolerance, noise;
    const vf_settings *settings;
    vf_repairs *repairs;
    vf_label_rules label;
    vf_band band;
} simplifier;

static bool node(const simplifier *s, double reach) {
    vf_snap_rules rules = {reach, VF_SIMPLIFY_BUDGET * s->tolerance, s->settings, NULL};
    return vf_linework_node(s->run, s->linework, &rules);
}

static bool settle(const simplifier *s, double reach) {
    return node(s, reach) && vf_linework_label(s->run, s->linework, &s->label);
}

static bool straighten(const simplifier *s, double step, bool free) {
    vf_straighten_rules rules = {step, VF_SIMPLIFY_WIDTH * s->tolerance, free,
                                 s->settings->drop_outside && step > s->noise};
    return vf_linework_straighten(s->run, s->linework, &rules);
}

static bool close_slivers(simplifier *s, double width, vf_repairs *repairs) {
    vf_sliver_rules rules = {VF_SIMPLIFY_WIDTH * s->tolerance, width * s->tolerance, s->label,
                             repairs};
    return vf_linework_close_slivers(&s->band, s->linework, &rules) &&
           vf_band_refund(&s->band, s->linework, VF_SIMPLIFY_WIDTH * s->tolerance);
}

/* Cuts narrow gaps into slivers with fences, and closes those. A fence splits the links that it
 * ends on, so the final straightening takes out the vertices left by fences that closed nothing. */
static bool close_gaps(simplifier *s, double width) {
    size_t before = s->linework->links.count;
    if (!vf_linework_fence_gaps(s->run, s->linework, width * s->tolerance))
        return false;
    return s->linework->links.count == before ||
           (node(s, s->noise) && close_slivers(s, width, s->repairs) &&
            straighten(s, s->noise, false) && settle(s, s->noise));
}

static bool join_junctions(const simplifier *s) {
    return vf_linework_join_junctions(
               s->run, s->linework, VF_SIMPLIFY_JUNCTION_REACH * s->tolerance,
               VF_SIMPLIFY_WIDTH * s->tolerance, s->settings->drop_outside) &&
           settle(s, s->noise);
}

/* The reach within which points snap to links after simplifying. It is tiny with drop_outside:
 * ground that a polygon lost to the outside would then have no site near it. */
static double clearance(const simplifier *s) {
    return s->settings->drop_outside ? vf_max(s->noise, s->tolerance / 1024)
                                     : VF_SIMPLIFY_CLEARANCE * s->tolerance;
}

static bool make_room(const simplifier *s) {
    for (size_t i = 0; i < s->linework->links.count; i++)
        s->linework->links.at[i].dirty = true;
    return node(s, clearance(s));
}

static bool simplify_lines(const simplifier *s) {
    return straighten(s, s->tolerance, true) && make_room(s);
}

/* Closing the slivers that crossings leave joins chains, which can then be trimmed further. */
static bool trim(simplifier *s) {
    for (int round = 0; round < MOST_TRIM_ROUNDS; round++) {
        if (!vf_linework_trim(&s->band, s->linework, VF_SIMPLIFY_WIDTH * s->tolerance,
                              s->settings->drop_outside))
            return false;
        size_t before = s->linework->links.count;
        if (!vf_linework_contract(&s->band, s->linework, VF_SIMPLIFY_WIDTH * s->tolerance,
                                  s->settings->drop_outside) ||
            !make_room(s))
            return false;
        if (!close_slivers(s, VF_SIMPLIFY_WIDTH, NULL) || !vf_progress(s->run, 0.8 + 0.03 * round))
            return false;
        if (s->linework->links.count + before / 200 >= before)
            break;
    }
    return true;
}

static bool simplify_polygons(simplifier *s) {
    return vf_band_build(s->run, s->linework, &s->band) &&
           close_slivers(s, VF_SIMPLIFY_EARLY_WIDTH, s->repairs) &&
           close_gaps(s, VF_SIMPLIFY_EARLY_WIDTH) && join_junctions(s) &&
           vf_progress(s->run, 0.6) && straighten(s, s->tolerance, true) &&
           vf_progress(s->run, 0.7) && make_room(s) && close_slivers(s, VF_SIMPLIFY_WIDTH, NULL) &&
           close_gaps(s, VF_SIMPLIFY_WIDTH) && trim(s);
}

/* If every polygon is thinner than the tolerance, one triangle at a border stands for the layer. */
static bool keep_a_triangle(const simplifier *s) {
    vf_linework *linework = s->linework;
    if (linework->links.count > 0 || linework->landmark_label != VF_NO_FEATURE ||
        s->band.linework.links.count == 0 || s->settings->drop_outside)
        return true;
    const vf_link *border = &s->band.linework.links.at[0];
    int32_t feature = border->left != VF_NO_FEATURE ? border->left : border->right;
    vf_chart chart = vf_chart_at(&linework->surface, s->band.linework.points.at[border->from]);
    static const vf_vec2 corners[3] = {{0.5, 0}, {-0.25, 0.4}, {-0.25, -0.4}};
    int32_t first = (int32_t)linework->points.count;
    for (int32_t i = 0; i < 3; i++) {
        vf_vec3 step = vf_add3(vf_scale3(chart.x, corners[i].x), vf_scale3(chart.y, corners[i].y));
        vf_link side = {first + i, first + (i + 1) % 3, feature, VF_NO_FEATURE,
                        .spent = VF_SIMPLIFY_BUDGET * s->tolerance};
        if (!VF_PUSH(
                s->run, linework->points,
                vf_surface_move(&linework->surface, chart.origin, vf_scale3(step, s->tolerance))) ||
            !VF_PUSH(s->run, linework->links, side))
            return false;
    }
    return true;
}

static bool copy_partition(vf_run *run, const vf_linework *linework, vf_partition *partition) {
    partition->point = VF_NEW(run, vf_vec3, linework->points.count);
    partition->link = VF_NEW(run, vf_partition_link, linework->links.count);
    if (!partition->point || !partition->link)
        return false;
    for (size_t p = 0; p < linework->points.count; p++)
        partition->point[partition->point_count++] = linework->points.at[p];
    for (size_t i = 0; i < linework->links.count; i++) {
        vf_link link = linework->links.at[i];
        if (link.left != link.right)
            partition->link[partition->link_count++] =
                (vf_partition_link){link.from, link.to, link.left, link.right, link.spent};
    }
    return true;
}

bool vf_linework_simplify(vf_run *run, vf_linework *linework, double tolerance, double noise,
                          const vf_label_rules *rules, vf_partition *partition) {
    simplifier s = {.run = run,
                    .linework = linework,
                    .tolerance = tolerance,
                    .noise = noise,
                    .settings = rules->settings,
                    .repairs = rules->repairs,
                    .label = *rules};
    s.label.repairs = NULL;
    bool ok = straighten(&s, VF_SIMPLIFY_THINNING * tolerance, false) && settle(&s, noise) &&
              (linework->lines ? simplify_lines(&s)
                               : copy_partition(run, linework, partition) &&
                                     simplify_polygons(&s) && keep_a_triangle(&s));
    vf_band_free(&s.band);
    return ok;
}
