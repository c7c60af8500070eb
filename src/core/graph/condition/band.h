/* A label's band: the ground near the borders that it had before simplifying, which the promise
 * lets it take.
 *
 * A change to the linework that only adds to a label's winding number inside that label's band
 * keeps the promise, and since the band never changes, such changes do not add up. */
#ifndef VF_GRAPH_CONDITION_BAND_H
#define VF_GRAPH_CONDITION_BAND_H

#include "core/geom/segment.h"
#include "core/graph/linework/linework.h"

/* Places are on the plane, or on the sphere in a gnomonic chart, which keeps arcs straight and
 * shortens no distance. */
static inline vf_vec2 vf_gnomonic_place(const vf_surface *surface, const vf_chart *chart,
                                        vf_vec3 p) {
    return surface->sphere ? vf_scale(vf_chart_place(chart, p), 1 / vf_dot3(p, chart->origin))
                           : (vf_vec2){p.x, p.y};
}
static inline vf_vec3 vf_gnomonic_point(const vf_surface *surface, const vf_chart *chart,
                                        vf_vec2 place) {
    return surface->sphere ? vf_unit3(vf_add3(chart->origin, vf_add3(vf_scale3(chart->x, place.x),
                                                                     vf_scale3(chart->y, place.y))))
                           : (vf_vec3){place.x, place.y, 0};
}
/* The far side of the sphere has its shadows in the same places as the near one. */
static inline bool vf_gnomonic_shows(const vf_surface *surface, const vf_chart *chart, vf_vec3 p) {
    return !surface->sphere || vf_dot3(p, chart->origin) > 0.5;
}

/* The ground within `width` of a link, less what that has spent. */
typedef struct vf_band_piece {
    vf_vec3 from, to;
    int32_t left, right;
    double width, spent;
} vf_band_piece;

/* Push the pieces and then index them. It can be freed after a failure too. */
typedef struct vf_band {
    vf_surface surface;
    VF_LIST(vf_band_piece) pieces;
    VF_LIST(int32_t) runs; /* where each run of close pieces starts, and the last ends */
    vf_box_tree tree;      /* of the runs */
} vf_band;

bool vf_band_index(vf_run *run, vf_band *band);
void vf_band_free(vf_band *band);

/* Finds at least the pieces that reach within `margin` of the segment ab. */
typedef struct vf_band_search {
    const vf_band *band;
    vf_box_search runs;
    int32_t at, end;
} vf_band_search;

void vf_band_search_begin(vf_band_search *search, const vf_band *band, vf_vec3 a, vf_vec3 b,
                          double margin);
const vf_band_piece *vf_band_search_next(vf_band_search *search);

/* A piece in a chart. */
typedef struct vf_capsule {
    vf_vec2 from, span;
    double reach, per_length2;
    int32_t left, right;
} vf_capsule;

typedef VF_LIST(vf_capsule) vf_capsules;

/* One thread's way to ask the band. Starts zeroed but for the first three or four members. */
typedef struct vf_band_view {
    vf_run *run;
    const vf_band *band;
    double share; /* of each piece's width */
    bool forgets_spent;
    vf_chart chart;
    vf_box focus;
    bool is_listed;
    vf_capsules in_focus, found, in_question;
    size_t steps; /* a measure of the work done so far */
} vf_band_view;

/* Sets the chart. Questions within the box, which may be empty, share one search of the tree. */
void vf_band_focus(vf_band_view *view, const vf_chart *chart, vf_box box);
void vf_band_view_free(vf_band_view *view);

/* Whether all of a segment or a triangle lies in the label's band. In doubt, and when memory runs
 * out, the answer is no. */
bool vf_band_holds(vf_band_view *view, int32_t label, const vf_vec2 *corners, int count);

/* The same for a link, in a chart of its own. */
bool vf_band_holds_link(vf_band_view *view, int32_t label, vf_vec3 from, vf_vec3 to);

/* For a band of one width throughout: measures again the links that seem to have spent all of it,
 * and lowers what it can. */
bool vf_band_refund(vf_run *run, const vf_band *band, vf_linework *linework);

#endif
