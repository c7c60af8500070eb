/* What the paper leaves to exact arithmetic. A pair that rounding turns by an angle turns its
 * bisector too, which then misses the edge by that angle times the circle's radius. With a global
 * epsilon the pairs are so narrow that this would decide how large the circles may be. */
#include <float.h>

#include "core/paper/construction.h"

#define MOST_TRIES 16384 /* bounds the work on one edge; the squarest so far is then taken */

static double lattice_step(const vf_paper *paper, int32_t edge) {
    return vf_paper_step_in(vf_box_around(vf_paper_end(paper, 2 * edge),
                                          vf_paper_end(paper, 2 * edge + 1), paper->epsilon[edge]));
}

/* Of the offsets that doubles hold exactly and that fall at most 1.5% short of epsilon, takes the
 * first that is square enough to the edge, or else the squarest. */
bool vf_paper_set_epsilon(vf_paper *paper, int32_t index, double epsilon) {
    paper->epsilon[index] = epsilon;
    vf_paper_edge edge = vf_paper_edge_at(paper, index);
    double step = lattice_step(paper, index);
    double sine = vf_min(paper->sine[edge.from], paper->sine[edge.to]);
    double enough = vf_max(epsilon * sine * paper->graph->slack[index] / (2 * edge.length),
                           paper->settings->storage_error / 8);
    double longer = vf_max(fabs(edge.along.x), fabs(edge.along.y));
    double steps = vf_max(floor(epsilon * longer / step), 1), least = INFINITY;
    int tries = 1 + (int)vf_min(steps / 64, MOST_TRIES), i = 0;
    for (; i < tries && least > enough; i++) {
        vf_vec2 left = {step * round(-edge.along.y / longer * (steps - i)),
                        step * round(edge.along.x / longer * (steps - i))};
        double skew = fabs(vf_dot(left, edge.along));
        if (skew < least) {
            least = skew;
            paper->left[index] = left;
        }
    }
    return vf_paper_spend(paper, (size_t)i);
}

void vf_paper_allow_for_rounding(const vf_paper *paper, vf_paper_edge *edge) {
    const vf_settings *settings = paper->settings;
    double skew = fabs(vf_dot(paper->left[edge->index], edge->along)) + settings->storage_error;
    edge->step = lattice_step(paper, edge->index);
    edge->noise = sqrt(0.5) * edge->step + settings->storage_error;
    double budget = 0.8 * paper->graph->slack[edge->index] - 4 * edge->noise;
    edge->reach = skew > 0 ? edge->epsilon * budget / skew : INFINITY;
    /* Whoever asks which sentinel is nearer compares squared distances that are about radius^2
     * and differ by 4 epsilon y at y from the edge. Doubles must show that, with room for a tree
     * search's own rounding. */
    edge->largest = vf_min(edge->reach, sqrt(edge->epsilon * budget / (2 * DBL_EPSILON)));
    if (settings->max_distance > 0)
        edge->largest = vf_min(edge->largest, settings->max_distance / 2);
}

vf_vec2 vf_paper_sentinel(const vf_paper *paper, const vf_paper_edge *edge, double t, bool right) {
    vf_vec2 foot = vf_paper_point(edge, t), left = paper->left[edge->index];
    foot =
        (vf_vec2){edge->step * round(foot.x / edge->step), edge->step * round(foot.y / edge->step)};
    return right ? vf_sub(foot, left) : vf_add(foot, left);
}
