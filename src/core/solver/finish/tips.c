/* Draws back the tips of cells that pass the vertex of a spike. */
#include "core/solver/finish/finish.h"

#include "core/solver/cover/corner.h"

#define SHARP 0.05

/* The site on one side of a half-edge, at its start. */
static point *site_at(const cover *c, site_set *set, int32_t half_edge, int side) {
    size_t p = half_edge & 1 ? c->first[(half_edge >> 1) + 1] - 1 : c->first[half_edge >> 1];
    return &set->site.at[set->of_piece[2 * p + (size_t)(side ^ (half_edge & 1))]].at;
}

void pull_in_tips(const solver_graph *graph, const cover *c, site_set *set) {
    for (int32_t h = 0; h < 2 * (int32_t)graph->edge.count; h++) {
        int32_t other = half_edge_turn(graph, h);
        if (graph->edge.at[h >> 1].bluntness > SHARP || half_edge_sector(graph, h) > 2 * SHARP)
            continue;
        point vertex = graph->vertex.at[half_edge_origin(graph, h)];
        point *inner[2] = {site_at(c, set, h, RIGHT), site_at(c, set, other, LEFT)};
        const point *outer[2] = {site_at(c, set, h, LEFT), site_at(c, set, other, RIGHT)};
        double allowed = VF_SHARE_OF_TIP * graph->edge.at[h >> 1].slack;
        /* A step away from the vertex moves the site's walls inward, by the rounding's own scale.
         */
        for (int steps = 0; steps < 8; steps++) {
            bisector walls[2] = {bisector_at(vertex, *inner[0], *outer[0]),
                                 bisector_at(vertex, *inner[1], *outer[1])};
            if (tip_overshoot(walls[0], walls[1]) <= allowed)
                break;
            point *site = inner[walls[1].beyond > walls[0].beyond],
                  away = difference(*site, vertex);
            *site = moved(*site, away, 0.5 * graph->error / sqrt(dot(away, away)));
        }
    }
}
