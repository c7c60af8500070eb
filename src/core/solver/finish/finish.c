#include "core/solver/finish/finish.h"

#include "core/solver/cover/corner.h"

#define SHARP 0.05

/* The site on one side of a half-edge, at its start. */
static point *site_at(const cover *c, roster *r, int32_t half_edge, int side) {
    size_t p = half_edge & 1 ? c->first[(half_edge >> 1) + 1] - 1 : c->first[half_edge >> 1];
    return &r->site.at[r->of_piece[2 * p + (size_t)(side ^ (half_edge & 1))]].at;
}

void pull_in_tips(const net *n, const cover *c, roster *r) {
    for (int32_t h = 0; h < 2 * (int32_t)n->edge.count; h++) {
        int32_t other = net_turn(n, h);
        if (n->edge.at[h >> 1].bluntness > SHARP || net_sector(n, h) > 2 * SHARP)
            continue;
        point vertex = n->vertex.at[net_origin(n, h)];
        point *inner[2] = {site_at(c, r, h, RIGHT), site_at(c, r, other, LEFT)};
        const point *outer[2] = {site_at(c, r, h, LEFT), site_at(c, r, other, RIGHT)};
        double allowed = VF_SHARE_OF_TIP * n->edge.at[h >> 1].slack;
        /* A step away from the vertex moves the site's walls inward, by the rounding's own scale.
         */
        for (int steps = 0; steps < 8; steps++) {
            border walls[2] = {border_at(vertex, *inner[0], *outer[0]),
                               border_at(vertex, *inner[1], *outer[1])};
            if (tip_overshoot(walls[0], walls[1]) <= allowed)
                break;
            point *site = inner[walls[1].beyond > walls[0].beyond],
                  away = difference(*site, vertex);
            *site = moved(*site, away, 0.5 * n->error / sqrt(dot(away, away)));
        }
    }
}
