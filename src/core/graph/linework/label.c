#include "core/graph/linework/label.h"

/* The features that cover the current face of a walk over all faces. */
typedef struct cover {
    size_t feature_count;
    int32_t *winding;
    double *priority; /* the lowest wins */
    int32_t *winner;  /* a tournament: node n over 2n and 2n + 1, with the features as leaves */
    int32_t depth;
} cover;

static double feature_area(const vorofit_shapes *shapes, size_t feature, vf_metric metric) {
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    double area = 0;
    for (size_t r = vf_first_ring(shapes, feature); r < vf_first_ring(shapes, feature + 1); r++) {
        size_t first = shapes->ring_offsets[r];
        for (size_t i = first; i + 1 < shapes->ring_offsets[r + 1]; i++) {
            double height = ((xy[i].y - xy[first].y) + (xy[i + 1].y - xy[first].y)) / 2;
            if (metric == VF_METRIC_SPHERE) {
                double half = (xy[i + 1].y - xy[i].y) * (VF_PI / 360);
                height =
                    sin((xy[first].y + height) * (VF_PI / 180)) * (half ? sin(half) / half : 1);
            }
            area += (xy[i].x - xy[i + 1].x) * height;
        }
    }
    return area;
}

double *vf_overlap_priorities(vf_run *run, const vf_label_rules *rules) {
    double *priority = VF_NEW(run, double, rules->shapes->feature_count);
    for (size_t f = 0; priority && f < rules->shapes->feature_count; f++)
        if (rules->settings->overlap == VF_OVERLAP_SMALLEST)
            priority[f] = feature_area(rules->shapes, f, rules->settings->metric);
        else if (rules->settings->overlap == VF_OVERLAP_LAST)
            priority[f] = -(double)f;
    return priority;
}

int32_t vf_overlap_winner(const double *priority, int32_t a, int32_t b) {
    if (a < 0 || b < 0)
        return a > b ? a : b;
    if (priority[a] != priority[b])
        return priority[a] < priority[b] ? a : b;
    return a < b ? a : b;
}

bool vf_overlap_note(vf_run *run, const vf_label_rules *rules, int32_t winner, int32_t loser,
                     vf_vec2 where, bool is_narrow) {
    if (rules->settings->overlap != VF_OVERLAP_ERROR || is_narrow)
        return vf_repair_note(run, rules->settings, rules->repairs,
                              (vf_repair){VF_REPAIR_OVERLAP, winner, where});
    return vf_fail(run, VOROFIT_ERROR_INPUT,
                   "features %lld and %lld overlap at (%.15g, %.15g); say who owns an overlap with "
                   "--overlap smallest, first or last",
                   vf_shapes_id(rules->shapes, (size_t)winner),
                   vf_shapes_id(rules->shapes, (size_t)loser), where.x, where.y);
}

static bool cover_init(vf_run *run, const vf_label_rules *rules, cover *c) {
    size_t count = c->feature_count = rules->shapes->feature_count;
    c->winding = VF_NEW(run, int32_t, count);
    c->priority = vf_overlap_priorities(run, rules);
    c->winner = VF_NEW(run, int32_t, 2 * count);
    if (!c->winding || !c->priority || !c->winner)
        return false;
    for (size_t f = 0; f < count; f++)
        c->winner[f] = c->winner[count + f] = VF_NO_FEATURE;
    return true;
}

static void wind(cover *c, int32_t feature, int32_t turns) {
    if (feature < 0)
        return;
    bool before = c->winding[feature] > 0;
    c->winding[feature] += turns;
    bool after = c->winding[feature] > 0;
    if (before == after)
        return;
    c->depth += after - before;
    size_t node = c->feature_count + (size_t)feature;
    c->winner[node] = after ? feature : VF_NO_FEATURE;
    for (node /= 2; node > 0; node /= 2)
        c->winner[node] =
            vf_overlap_winner(c->priority, c->winner[2 * node], c->winner[2 * node + 1]);
}

typedef struct labeller {
    vf_run *run;
    const vf_linework *linework;
    const vf_label_rules *rules;
    vf_faces faces;
    vf_buckets border; /* the half-edges of each face */
    cover cover;
    int32_t *label, *entrance, *untried; /* per face */
} labeller;

/* Steps over the half-edge, from its right to its left. */
static void step_over(labeller *l, int32_t half_edge) {
    int32_t turns = half_edge % 2 ? -1 : 1;
    const int32_t *first = &l->faces.first_link[half_edge / 2];
    for (int32_t i = first[0]; i < first[1]; i++) {
        wind(&l->cover, l->linework->links.at[i].left, turns);
        wind(&l->cover, l->linework->links.at[i].right, -turns);
    }
}

/* Whether a face on the plane is narrow on average. */
static bool is_narrow(const labeller *l, int32_t face) {
    const vf_vec3 *at = l->linework->points.at;
    vf_vec3 base = at[l->faces.origin[l->entrance[face]]];
    double doubled_area = 0, perimeter = 0;
    for (int32_t i = l->border.start[face]; i < l->border.start[face + 1]; i++) {
        int32_t h = l->border.item[i];
        vf_vec3 a = vf_sub3(at[l->faces.origin[h]], base);
        vf_vec3 b = vf_sub3(at[l->faces.origin[h ^ 1]], base);
        doubled_area += vf_cross3(a, b).z;
        perimeter += sqrt(vf_squared_gap(a, b));
    }
    return doubled_area < l->rules->narrow * perimeter;
}

static bool report_overlap(labeller *l, int32_t face) {
    const vf_label_rules *rules = l->rules;
    const vf_linework *linework = l->linework;
    int32_t h = l->entrance[face], winner = l->label[face];
    vf_vec2 where = vf_surface_xy(
        &linework->surface,
        vf_surface_between(&linework->surface, linework->points.at[l->faces.origin[h]],
                           linework->points.at[l->faces.origin[h ^ 1]], 0.5));
    int32_t turns = l->cover.winding[winner];
    wind(&l->cover, winner, -turns);
    int32_t loser = l->cover.winner[1];
    wind(&l->cover, winner, turns);
    return vf_overlap_note(l->run, rules, winner, loser, where,
                           rules->settings->overlap == VF_OVERLAP_ERROR && is_narrow(l, face));
}

/* Depth first from the landmark's face, so that the windings change by one edge at a time. */
static bool walk_faces(labeller *l) {
    for (int32_t face = 0; face < l->faces.face_count; face++)
        l->untried[face] = -1;
    wind(&l->cover, l->linework->landmark_label, 1);
    l->label[0] = l->linework->landmark_label;
    l->untried[0] = 0;
    size_t steps = 0;
    for (int32_t face = 0; vf_poll_at(l->run, steps++);) {
        if (l->untried[face] == l->border.start[face + 1]) {
            if (face == 0)
                return true;
            step_over(l, l->entrance[face] ^ 1);
            face = l->faces.face[l->entrance[face] ^ 1];
            continue;
        }
        int32_t door = l->border.item[l->untried[face]++] ^ 1;
        if (l->untried[l->faces.face[door]] >= 0)
            continue;
        face = l->faces.face[door];
        step_over(l, door);
        l->entrance[face] = door;
        l->untried[face] = l->border.start[face];
        l->label[face] = l->cover.winner[1];
        if (l->cover.depth > 1 && l->rules->repairs && !report_overlap(l, face))
            return false;
    }
    return false;
}

static bool bundle_has(const vf_link *first, const vf_link *end, int32_t label) {
    for (; first < end; first++)
        if (vf_link_has(first, label))
            return true;
    return false;
}

void vf_linework_relabel(vf_linework *linework, const vf_faces *faces, const int32_t *face_label,
                         double spent) {
    size_t kept = 0;
    for (int32_t e = 0; e < faces->edge_count; e++) {
        const vf_link *first = linework->links.at + faces->first_link[e];
        const vf_link *end = linework->links.at + faces->first_link[e + 1];
        vf_link link = *first;
        link.left = face_label[faces->face[2 * e]];
        link.right = face_label[faces->face[2 * e + 1]];
        bool is_border = link.left != link.right;
        if (is_border &&
            (!bundle_has(first, end, link.left) || !bundle_has(first, end, link.right)))
            link.spent = vf_max(link.spent, spent);
        if (is_border || link.extra_line)
            linework->links.at[kept++] = link;
    }
    linework->links.count = kept;
}

int32_t *vf_faces_label(vf_run *run, const vf_linework *linework, const vf_faces *faces,
                        const vf_label_rules *rules) {
    labeller l = {.run = run, .linework = linework, .rules = rules, .faces = *faces};
    l.label = VF_NEW(run, int32_t, faces->face_count);
    l.entrance = VF_NEW(run, int32_t, faces->face_count);
    l.untried = VF_NEW(run, int32_t, faces->face_count);
    bool ok = l.label && l.entrance && l.untried && cover_init(run, rules, &l.cover) &&
              vf_faces_borders(run, faces, &l.border) && walk_faces(&l);
    vf_buckets_free(&l.border);
    free(l.cover.winding);
    free(l.cover.priority);
    free(l.cover.winner);
    free(l.entrance);
    free(l.untried);
    if (ok)
        return l.label;
    free(l.label);
    return NULL;
}

/* In the input, a link's empty side may still lie in another polygon, which has since moved. */
static void charge_outer_links(vf_linework *linework, double spent) {
    for (size_t i = 0; i < linework->links.count; i++)
        if (vf_link_has(&linework->links.at[i], VF_NO_FEATURE))
            linework->links.at[i].spent = spent;
}

bool vf_linework_label(vf_run *run, vf_linework *linework, const vf_label_rules *rules) {
    if (linework->lines)
        return true;
    vf_faces faces;
    int32_t *label =
        vf_faces_build(run, linework, &faces) ? vf_faces_label(run, linework, &faces, rules) : NULL;
    bool ok = label != NULL;
    double most = vf_max(vf_linework_most_spent(linework), linework->cancelled_spent);
    if (ok && rules->repairs)
        charge_outer_links(linework, most);
    if (ok)
        vf_linework_relabel(linework, &faces, label, most);
    vf_faces_free(&faces);
    free(label);
    return ok;
}

bool vf_linework_label_pieces(vf_run *run, vf_linework *linework, const vf_label_rules *rules) {
    vf_faces faces;
    int32_t *label =
        vf_faces_build(run, linework, &faces) ? vf_faces_label(run, linework, &faces, rules) : NULL;
    bool ok = label != NULL;
    for (int32_t e = 0; ok && e < faces.edge_count; e++) {
        vf_link *link = &linework->links.at[e];
        *link = linework->links.at[faces.first_link[e]];
        link->left = label[faces.face[2 * e]];
        link->right = label[faces.face[2 * e + 1]];
    }
    linework->links.count = (size_t)faces.edge_count;
    vf_faces_free(&faces);
    free(label);
    return ok;
}
