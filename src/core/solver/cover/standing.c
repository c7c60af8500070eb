#include "core/solver/cover/standing.h"

int32_t standing_nearest(const standing *st, point to, double *radius2) {
    int32_t nearest = NO_SITE;
    for (const tree *t = st->sites; t < st->sites + SITE_TREES; t++) {
        tree_walk walk;
        tree_walk_start(&walk, t);
        while (tree_next_in_disc(&walk, to, *radius2))
            for (const tree_entry *e = t->entry + walk.first; e < t->entry + walk.end; e++)
                if (distance2(e->at, to) < *radius2 && st->site.at[e->item].present) {
                    *radius2 = distance2(e->at, to);
                    nearest = e->item;
                }
    }
    return nearest;
}

bool standing_visit_discs(const standing *st, const box *region, disc_fn visit, void *context) {
    tree_walk walk;
    tree_walk_start(&walk, &st->discs);
    while (tree_next_in_box(&walk, region))
        for (size_t k = walk.first; k < walk.end; k++) {
            if (!boxes_meet(&st->disc_box[k], region))
                continue;
            int32_t edge = st->discs.entry[k].item;
            const size_t *pieces = &st->of_edge[edge].count; /* which `visit` may take away */
            for (size_t i = 0; *pieces > 0 && i <= *pieces; i++) {
                disc d = standing_disc(st, edge, i);
                if (box_distance2(region, d.centre) < d.radius2 && !visit(context, d, edge))
                    return false;
            }
        }
    return true;
}

static bool stop(void *context, disc d, int32_t edge) {
    (void)context, (void)d, (void)edge;
    return false;
}

bool standing_discs_hold(const standing *st, point one, point other) {
    return !standing_visit_discs(st, &(box){one, one}, stop, NULL) ||
           (!same_point(one, other) && !standing_visit_discs(st, &(box){other, other}, stop, NULL));
}
