/* A location that names a kept point deviates by how far it lies past the bisector with a nearer
 * point of the same polygon. That is convex, so a region of one area is worst at a corner. */
#include "core/diagram/search.h"
#include "core/model/window.h"
#include "core/verify/area_index.h"

/* In radians. Over the middle of such an arc, a distance exceeds its ends' by under 0.2%. */
#define LONGEST_ARC 0.1

void vf_measure_area(vf_judge *judge, int32_t cell, vf_vec3 place) {
    const vf_area_index *index = judge->areas;
    if (index->area_of[cell] < 0)
        return;
    const vf_area *area = &index->areas.at[index->area_of[cell]];
    const vf_diagram *d = &index->diagram[area->polygon];
    int32_t rival = d->count > 1 ? vf_closest_neighbour(d, area->cell, place) : VF_OPEN;
    if (rival == VF_OPEN)
        return;
    vf_deviations *found = &judge->deviations;
    double past = -vf_clearance(d, area->cell, rival, place) *
                  (d->metric == VF_METRIC_SPHERE ? VF_EARTH_RADIUS : 1);
    if (past <= vf_max(found->worst.deviation, found->noise))
        return;
    vf_vec2 where = vf_from_space(d->metric, place);
    if ((!found->window || vf_window_holds(found->metric, *found->window, where)) &&
        vf_location_counts(found, where))
        found->worst = (vf_finding){
            past, where, area->point,
            index->areas.at[index->first[area->polygon] + (size_t)d->site[rival]].point};
}

static void judge_side(vf_judge *j, int32_t cell, int32_t side) {
    vf_ridge ridge;
    if (!vf_judge_sure_ridge(j, cell, side, &ridge))
        return;
    double from = ridge.from.at, to = ridge.to.at;
    int arcs = ridge.metric == VF_METRIC_SPHERE ? 1 + (int)((to - from) / LONGEST_ARC) : 1;
    for (int i = 0; i <= arcs; i++) {
        vf_vec3 place = vf_ridge_point(&ridge, i == arcs ? to : from + (to - from) * i / arcs);
        vf_measure_area(j, cell, place);
        vf_measure_area(j, j->diagram->ring[side], place);
    }
}

void vf_judge_cell_area(vf_judge *judge, int32_t cell) {
    const vf_diagram *d = judge->diagram;
    const int32_t *area_of = judge->areas->area_of;
    vf_measure_area(judge, cell, d->point[cell]);
    for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++)
        if (d->ring[side] > cell && area_of[d->ring[side]] != area_of[cell])
            judge_side(judge, cell, side);
}

/* On the sphere one region may swallow another whole, and so have no corner near it. */
void vf_judge_area_point(vf_judge *judge, int32_t area) {
    const vf_diagram *d = judge->diagram;
    vf_vec2 xy = judge->areas->points->xy[judge->areas->areas.at[area].point];
    vf_vec3 place = vf_to_space(d->metric, xy);
    vf_measure_area(judge, vf_cell_at(d, place, vf_cell_near(d, xy)), place);
}
