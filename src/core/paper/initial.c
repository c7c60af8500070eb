/* Steps 1 and 2: the initial circles and epsilon. */
#include "core/paper/construction.h"

#define SHARP (VF_PI / 9) /* in a wider corner, no cell is too thin to sample */

/* What limits the circle about a vertex. */
typedef struct surroundings {
    double half_edge; /* half of its shortest edge */
    double gap;       /* to the nearest edge that it is no end of */
    double sine;
} surroundings;

static bool is_end_of(const vf_pslg *graph, int32_t vertex, int32_t edge) {
    return graph->origin[2 * edge] == vertex || graph->origin[2 * edge + 1] == vertex;
}

static vf_vec2 direction(const vf_paper *paper, int32_t half_edge) {
    return vf_sub(vf_paper_end(paper, half_edge ^ 1), vf_paper_end(paper, half_edge));
}

/* Of the corner to the right of a half-edge, up to half a turn. */
static double corner_angle(const vf_paper *paper, int32_t half_edge) {
    int32_t beside = vf_pslg_rotate(paper->graph, half_edge);
    vf_vec2 a = direction(paper, half_edge), b = direction(paper, beside);
    return beside == half_edge ? VF_PI : atan2(fabs(vf_cross(a, b)), vf_dot(a, b));
}

/* The radius, in epsilons, at which a pair in a corner has its clearance from the other edge. */
static double least_radius(double sine) {
    return hypot(1, VF_PAPER_CLEARANCE / sine);
}

/* At most 0.8 rho sin(alpha / 2). At the paper's bound, without the 0.8, the sentinels of the two
 * edges would coincide and no inner circle could start. */
static double epsilon_limit(surroundings s) {
    double ratio = least_radius(s.sine);
    return vf_min(s.half_edge / ratio, s.gap / (ratio + 1));
}

static void measure_corners(vf_paper *paper, surroundings *around) {
    const vf_pslg *graph = paper->graph;
    double cap = paper->settings->max_distance > 0 ? paper->settings->max_distance / 2 : INFINITY;
    double alpha = INFINITY;
    for (int32_t v = 0; v < graph->vertex_count; v++)
        around[v] = (surroundings){cap, INFINITY, 1};
    for (int32_t h = 0; h < 2 * graph->edge_count; h++) {
        surroundings *s = &around[graph->origin[h]];
        double angle = corner_angle(paper, h);
        s->half_edge = vf_min(s->half_edge, vf_length(direction(paper, h)) / 2);
        s->sine = vf_min(s->sine, sin(vf_min(angle, VF_PI / 2)));
        if (angle < alpha) {
            alpha = angle;
            paper->sharpest = vf_paper_end(paper, h);
        }
    }
    paper->fit->paper.alpha_degrees = alpha * (180 / VF_PI);
}

static bool measure_gaps(vf_paper *paper, surroundings *around) {
    const vf_pslg *graph = paper->graph;
    for (int32_t v = 0; v < graph->vertex_count; v++) {
        vf_vec2 at = graph->vertex[v];
        if (!vf_paper_gather(paper, at, at, 2 * around[v].half_edge))
            return false;
        for (size_t i = 0; i < paper->near.count; i++)
            if (!is_end_of(graph, v, paper->near.at[i]))
                around[v].gap =
                    vf_min(around[v].gap, vf_paper_distance(paper, at, paper->near.at[i]));
        paper->sine[v] = around[v].sine;
    }
    return true;
}

/* The paper's choice: the smallest circle of all, taken with the smallest angle of all. */
static double global_epsilon(const vf_paper *paper, const surroundings *around) {
    surroundings worst = {INFINITY, INFINITY, 1};
    for (int32_t v = 0; v < paper->graph->vertex_count; v++) {
        worst.half_edge = vf_min(worst.half_edge, around[v].half_edge);
        worst.gap = vf_min(worst.gap, around[v].gap);
        worst.sine = vf_min(worst.sine, around[v].sine);
    }
    return epsilon_limit(worst);
}

static bool check_given_epsilon(vf_paper *paper, const surroundings *around) {
    int32_t worst = 0;
    for (int32_t v = 1; v < paper->graph->vertex_count; v++)
        if (epsilon_limit(around[v]) < epsilon_limit(around[worst]))
            worst = v;
    double limit = epsilon_limit(around[worst]);
    vf_vec2 at = paper->graph->vertex[worst];
    /* The 0.99 keeps the printed value below the limit. */
    return paper->settings->epsilon <= limit ||
           vf_fail(paper->run, VOROFIT_ERROR_INPUT,
                   "--epsilon %g leaves no room for the sentinels about the vertex at (%.10g, "
                   "%.10g); use --epsilon %.3g or less, or --epsilon local",
                   paper->settings->epsilon, at.x, at.y, 0.99 * limit);
}

/* The largest initial circle that rounding allows on one end of an edge. */
static double corner_reach(const vf_paper *paper, int32_t half_edge) {
    vf_paper_edge edge = vf_paper_edge_at(paper, half_edge / 2);
    double sine = paper->sine[paper->graph->origin[half_edge]];
    double steps = paper->graph->slack[edge.index] / edge.noise;
    /* Bisectors that stray by d from the edges meet d / sin(angle / 2) from the tip. In a needle,
     * rounding the sentinels along their circle moves the tip by noise / angle^2 in any case. */
    double reach = vf_min(edge.reach * vf_max(sine / 2, 1 / (sine * steps)), edge.largest);
    /* Within T of a sharp corner's edge, the cell of the sentinel on the other edge is only
     * epsilon T / chord thick. A checker that samples in doubles must be able to land in it. */
    double angle = corner_angle(paper, half_edge);
    double epsilon =
        vf_min(edge.epsilon, paper->epsilon[vf_pslg_rotate(paper->graph, half_edge) / 2]);
    if (angle < SHARP)
        reach = vf_min(reach, epsilon * steps / (2 * angle));
    return vf_max(reach, 1.01 * paper->epsilon[edge.index] * least_radius(sine));
}

/* Rounding limits the circles on an edge with a small epsilon, and so the epsilon of the other
 * edges on those circles. Each pass carries that one edge further. */
static bool spread_rounding_limits(vf_paper *paper, surroundings *around) {
    const vf_pslg *graph = paper->graph;
    for (bool changed = true; changed;) {
        changed = false;
        for (int32_t h = 0; h < 2 * graph->edge_count; h++) {
            surroundings *s = &around[graph->origin[h]];
            double limit = epsilon_limit(*s);
            if (!vf_paper_spend(paper, 1) ||
                (limit < paper->epsilon[h / 2] && !vf_paper_set_epsilon(paper, h / 2, limit)))
                return false;
            double reach = corner_reach(paper, h);
            changed |= reach < s->half_edge;
            s->half_edge = vf_min(s->half_edge, reach);
        }
    }
    return true;
}

/* Each edge gets what its two ends allow, and leaves room for the circles of vertices beside it. */
static bool choose_local_epsilon(vf_paper *paper, surroundings *around) {
    const vf_pslg *graph = paper->graph;
    double share = 1 / (least_radius(1) + 1);
    for (int32_t v = 0; v < graph->vertex_count; v++)
        around[v].half_edge = vf_min(around[v].half_edge, (1 - share) * around[v].gap);
    for (int32_t e = 0; e < graph->edge_count; e++) {
        double epsilon = vf_min(epsilon_limit(around[graph->origin[2 * e]]),
                                epsilon_limit(around[graph->origin[2 * e + 1]]));
        if (!vf_paper_gather(paper, vf_paper_end(paper, 2 * e), vf_paper_end(paper, 2 * e + 1),
                             epsilon / share))
            return false;
        for (size_t i = 0; i < 2 * paper->near.count; i++) {
            int32_t v = graph->origin[2 * paper->near.at[i / 2] + (int32_t)(i % 2)];
            if (!is_end_of(graph, v, e))
                epsilon = vf_min(epsilon, share * vf_paper_distance(paper, graph->vertex[v], e));
        }
        if (!vf_paper_set_epsilon(paper, e, epsilon))
            return false;
    }
    return spread_rounding_limits(paper, around);
}

static bool choose_epsilon(vf_paper *paper, surroundings *around) {
    double epsilon = paper->settings->epsilon;
    if (epsilon == VF_EPSILON_LOCAL)
        return choose_local_epsilon(paper, around);
    if (epsilon == VF_EPSILON_GLOBAL)
        epsilon = global_epsilon(paper, around);
    else if (!check_given_epsilon(paper, around))
        return false;
    for (int32_t e = 0; e < paper->graph->edge_count; e++)
        if (!vf_paper_set_epsilon(paper, e, epsilon))
            return false;
    return true;
}

/* A circle that touched another edge would hold that edge's sentinels, so it stops at the strip.
 * With a local epsilon, half_edge already allows for the strip. */
static void draw_circles(vf_paper *paper, const surroundings *around) {
    const vf_pslg *graph = paper->graph;
    vf_paper_figures *figures = &paper->fit->paper;
    double strip = paper->settings->epsilon == VF_EPSILON_LOCAL ? 0 : paper->epsilon[0];
    figures->epsilon = figures->rho0 = INFINITY;
    for (int32_t v = 0; v < graph->vertex_count; v++) {
        paper->radius[v] = vf_min(around[v].half_edge, around[v].gap - strip);
        if (paper->radius[v] < figures->rho0) {
            figures->rho0 = paper->radius[v];
            paper->tightest = graph->vertex[v];
        }
    }
    for (int32_t h = 0; h < 2 * graph->edge_count; h++) {
        double *radius = &paper->radius[graph->origin[h]];
        *radius = vf_min(*radius, corner_reach(paper, h));
        figures->epsilon = vf_min(figures->epsilon, paper->epsilon[h / 2]);
        paper->largest_epsilon = vf_max(paper->largest_epsilon, paper->epsilon[h / 2]);
    }
    figures->initial_circles = graph->vertex_count;
}

bool vf_paper_initial_circles(vf_paper *paper) {
    surroundings *around = VF_NEW(paper->run, surroundings, paper->graph->vertex_count);
    if (!around)
        return false;
    measure_corners(paper, around);
    bool chosen = measure_gaps(paper, around) && choose_epsilon(paper, around);
    if (chosen)
        draw_circles(paper, around);
    free(around);
    return chosen;
}
