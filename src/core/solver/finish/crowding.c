/* Measures how many sites go to slivers and fans, so that the user can be told. */
#include "core/solver/finish/finish.h"

/* An edge's length over its clearance. At less, its neighbour is no sliver's width away. */
#define SLENDERNESS 200
/* Even the sentinels give every edge two, so fewer are no cost worth telling. */
#define LEAST_PIECES 3
/* Of the slivers' sites, that the width covers: the widest few would call for a coarse T. */
#define USUAL_SHARE 0.75
/* Of a pair's width in rounding errors: more than the 53 that doubles can tell. */
#define OCTAVES 64

static size_t pieces_of(const cover *c, int32_t edge) {
    return c->first[edge + 1] - c->first[edge];
}

vf_crowding measure_crowding(const solver_graph *graph, const cover *c, const site_set *set) {
    size_t by_width[OCTAVES] = {0}, count = 0, most = 0;
    vf_crowding found = {0};
    for (const distinct_site *site = set->site.at; site < set->site.at + set->site.count; site++) {
        int32_t edge = site->half_edge >> 1;
        if (pieces_of(c, edge) < LEAST_PIECES ||
            half_edge_frame(graph, 2 * edge).length < SLENDERNESS * graph->edge.at[edge].clearance)
            continue;
        count++;
        by_width[ilogb(vf_clamp(site->twin_distance, 1, 0x1p62))]++;
        if (pieces_of(c, edge) > most) {
            most = pieces_of(c, edge);
            found.where = point_to_layer(c->piece[c->first[edge] + most / 2].site[LEFT]);
            found.is_divide = edge_is_cut(graph, edge);
        }
    }
    found.share = (double)count / vf_max((double)set->site.count, 1);
    for (size_t octave = 0, seen = 0; (double)seen < USUAL_SHARE * (double)count; octave++) {
        seen += by_width[octave];
        found.width = ldexp(graph->error, (int)octave + 1);
    }
    return found;
}
