/* Draws back the tips of cells that pass the vertex of a spike. The sites of a spike stand nearly
 * in a row across it, and one that rounding has put ahead of the row owns a needle of ground far
 * beyond the vertex. So those inside must stand behind the two that flank the row. */
#include "core/solver/finish/finish.h"

/* In rounding errors: small, so that a site goes hardly farther than it must. */
#define STEP 0.25
/* Four errors in all: more than rounding can have put a site ahead of both its flanks. */
#define MOST_STEPS 16

/* One sharp corner, or several side by side. */
typedef struct spike {
    point vertex, axis;
    point flank[2];
    double allowed; /* how far a tip may pass the vertex */
} spike;

/* The site on one side of a half-edge, at its start. */
static int32_t site_at(const cover *c, const site_set *set, int32_t half_edge, int side) {
    size_t p = half_edge & 1 ? c->first[(half_edge >> 1) + 1] - 1 : c->first[half_edge >> 1];
    return set->of_piece[2 * p + (size_t)(side ^ (half_edge & 1))];
}

/* Whether the flanks leave the site's cell any width where its tip must have ended. */
static bool overshoots(const spike *s, point site) {
    double width = 0;
    for (int side = LEFT; side <= RIGHT; side++) {
        bisector bank = bisector_at(s->vertex, site, s->flank[side]);
        width += bank.beyond + s->allowed * dot(bank.outward, s->axis);
    }
    return width > 0;
}

static void pull_in(const solver_graph *graph, const spike *s, site_set *set, int32_t index) {
    if (site_is_given(graph, set, (size_t)index))
        return;
    point *site = &set->site.at[index].at, start = *site;
    for (int steps = 1; steps <= MOST_STEPS && overshoots(s, *site); steps++)
        *site = moved(start, s->axis, steps * STEP * graph->error);
}

static double sharp_sector(const solver_graph *graph, int32_t half_edge) {
    return graph->edge.at[half_edge >> 1].bluntness > SPIKE_ANGLE / 2
               ? HUGE_VAL
               : half_edge_sector(graph, half_edge);
}

/* For the spike that lies clockwise from one half-edge to another. */
static void pull_in_spike(const solver_graph *graph, const cover *c, site_set *set, int32_t first,
                          int32_t last) {
    point axis = moved(half_edge_frame(graph, first).along, half_edge_frame(graph, last).along, 1);
    spike s = {graph->vertex.at[half_edge_origin(graph, first)],
               scaled(axis, 1 / sqrt(dot(axis, axis))),
               {set->site.at[site_at(c, set, first, LEFT)].at,
                set->site.at[site_at(c, set, last, RIGHT)].at},
               0};
    for (int32_t h = first; h != last; h = half_edge_turn(graph, h)) {
        int32_t next = half_edge_turn(graph, h);
        s.allowed =
            VF_SHARE_OF_TIP * vf_min(graph->edge.at[h >> 1].slack, graph->edge.at[next >> 1].slack);
        pull_in(graph, &s, set, site_at(c, set, h, RIGHT));
        pull_in(graph, &s, set, site_at(c, set, next, LEFT));
    }
}

static void pull_in_at(const solver_graph *graph, const cover *c, site_set *set, size_t vertex) {
    int32_t h = graph->outgoing[vertex], degree = graph->degree[vertex];
    /* Begin outside any spike. */
    for (int32_t i = 0; i < degree && sharp_sector(graph, h) <= SPIKE_ANGLE; i++)
        h = half_edge_turn(graph, h);
    for (int32_t done = 0; done < degree;) {
        int32_t first = h;
        for (double angle = sharp_sector(graph, h); done < degree && angle <= SPIKE_ANGLE; done++) {
            h = half_edge_turn(graph, h);
            angle += sharp_sector(graph, h);
        }
        if (h != first) {
            pull_in_spike(graph, c, set, first, h);
        } else {
            h = half_edge_turn(graph, h);
            done++;
        }
    }
}

void pull_in_tips(const solver_graph *graph, const cover *c, site_set *set) {
    for (size_t v = 0; v < graph->vertex.count; v++)
        pull_in_at(graph, c, set, v);
}
