/* The web: noded linework in a form that can be changed in place, one vertex at a time.
 *
 * Edge e has the half-edges 2e and 2e + 1, as in the graph. Its places are in a gnomonic
 * chart round the vertex in hand. */
#ifndef VF_GRAPH_CONDITION_WEB_H
#define VF_GRAPH_CONDITION_WEB_H

#include "core/graph/condition/limits.h"

typedef struct vf_web_vertex {
    vf_vec3 at;
    double size;
    int32_t first;   /* a half-edge that leaves it, or -1 once it is gone */
    bool is_loose;   /* it is part of detail that the cells cannot follow, and so may move or go */
    bool is_awake;   /* something near it has changed */
    bool is_put_off; /* it has a move that only the whole web can judge */
    bool is_alone; /* only its own edges come within the joining range, and nothing near has changed
                    */
    uint32_t seen; /* the last search that listed it */
} vf_web_vertex;

typedef struct vf_web_edge {
    int32_t origin[2]; /* per half-edge; -1 once it is gone */
    int32_t next[2];   /* another that leaves the same vertex, or -1 */
    int32_t label[2];  /* on its left */
    int32_t lines;     /* their set */
    double spent;      /* a bound that only grows; the band may know better */
    bool is_firm;      /* of a wall: its vertices may go, but not move */
    bool has_moved;
    bool is_foreign; /* it leaves a shard, so its ends must stay as they are */
    bool
        is_stuck; /* the band does not let it shrink to a point, while the edges at its ends stay */
    int32_t item, sibling; /* in the tree, and the next edge that shares that */
    uint32_t seen;
} vf_web_edge;

/* Starts zeroed but for the first member; free it after a failure too. A shard is a web too. */
typedef struct vf_web {
    vf_limits *limits;
    vf_linework *linework; /* that it was loaded from */
    vf_repairs *repairs;   /* may be NULL */
    vf_box bounds;         /* of a shard's shadow; those of the whole web are infinite */
    vf_chart chart;
    VF_LIST(vf_web_vertex) vertices;
    VF_LIST(vf_web_edge) edges;
    vf_box_tree tree; /* item i is edge i and its siblings */
    int32_t *place;   /* per item: where it is among the tree's leaves */
    uint32_t searches;
    size_t steps;      /* a measure of the work done so far */
    double most_spent; /* by any edge, whether or not it is gone */
} vf_web;

/* It is yet to be indexed. */
bool vf_web_load(vf_web *web, vf_linework *linework);
bool vf_web_store(const vf_web *web);
void vf_web_free(vf_web *web);

/* Drops the edges that are gone, which renumbers the rest, and builds the tree anew. */
bool vf_web_index(vf_web *web);

static inline void vf_web_focus(vf_web *web, int32_t vertex) {
    web->chart = vf_chart_at(&web->linework->surface, web->vertices.at[vertex].at);
}
static inline bool vf_web_shows(const vf_web *web, vf_vec3 p) {
    return vf_gnomonic_shows(&web->linework->surface, &web->chart, p);
}
static inline vf_vec2 vf_web_place(const vf_web *web, vf_vec3 p) {
    return vf_gnomonic_place(&web->linework->surface, &web->chart, p);
}
static inline vf_vec3 vf_web_point(const vf_web *web, vf_vec2 place) {
    return vf_gnomonic_point(&web->linework->surface, &web->chart, place);
}
static inline vf_vec2 vf_web_xy(const vf_web *web, int32_t vertex) {
    return vf_web_place(web, web->vertices.at[vertex].at);
}

static inline vf_box vf_web_box(const vf_web *web, int32_t edge) {
    const int32_t *end = web->edges.at[edge].origin;
    return vf_shadow_box(&web->linework->surface, web->vertices.at[end[0]].at,
                         web->vertices.at[end[1]].at);
}
/* Strictly, and with room for the bulge of a triangle on the segment. */
static inline bool vf_web_bounds_hold(const vf_web *web, vf_vec3 a, vf_vec3 b) {
    const vf_surface *surface = &web->linework->surface;
    vf_box box = vf_box_grown(vf_shadow_box(surface, a, b), vf_bulge(surface, a, b));
    return box.low.x > web->bounds.low.x && box.low.y > web->bounds.low.y &&
           box.high.x < web->bounds.high.x && box.high.y < web->bounds.high.y;
}

static inline vf_web_edge *vf_web_edge_of(const vf_web *web, int32_t half_edge) {
    return &web->edges.at[half_edge >> 1];
}
static inline int32_t vf_web_origin(const vf_web *web, int32_t half_edge) {
    return vf_web_edge_of(web, half_edge)->origin[half_edge & 1];
}
static inline int32_t vf_web_next(const vf_web *web, int32_t half_edge) {
    return vf_web_edge_of(web, half_edge)->next[half_edge & 1];
}
static inline int32_t vf_web_left(const vf_web *web, int32_t half_edge) {
    return vf_web_edge_of(web, half_edge)->label[half_edge & 1];
}
static inline vf_vec2 vf_web_start(const vf_web *web, int32_t half_edge) {
    return vf_web_xy(web, vf_web_origin(web, half_edge));
}
static inline vf_vec2 vf_web_way(const vf_web *web, int32_t half_edge) {
    return vf_sub(vf_web_start(web, half_edge ^ 1), vf_web_start(web, half_edge));
}
static inline bool vf_web_is_border(const vf_web_edge *edge) {
    return edge->label[0] != edge->label[1];
}

#define VF_EACH_LEAVING(web, vertex, h)                                                            \
    for (int32_t h = (web)->vertices.at[vertex].first; (h) >= 0; (h) = vf_web_next(web, h))

int32_t vf_web_degree(const vf_web *web, int32_t vertex);
bool vf_web_is_firm(const vf_web *web, int32_t vertex);

/* The half-edge from one vertex to another, or -1. */
int32_t vf_web_between(const vf_web *web, int32_t from, int32_t to);

/* Finds at least the edges within `margin` of the segment ab. */
typedef struct vf_web_search {
    vf_web *web;
    vf_box_search items;
    int32_t sibling;
} vf_web_search;

void vf_web_search_begin(vf_web_search *search, vf_web *web, vf_vec2 a, vf_vec2 b, double margin);
int32_t vf_web_search_next(vf_web_search *search);

/* Cuts an edge at a place on it. Gives the new vertex, or -1 on failure. */
int32_t vf_web_split(vf_web *web, int32_t edge, vf_vec2 place);
/* Takes back the last split, if nothing has changed since. */
void vf_web_unsplit(vf_web *web);

/* Makes `gone` and `kept`, which may be one, a single vertex at `place`. Edges that come to
 * coincide become one, or none if they then divide nothing. */
bool vf_web_merge(vf_web *web, int32_t gone, int32_t kept, vf_vec2 place);

/* The labels to the left and right of the one edge that two half-edges to the same vertex become.
 */
void vf_web_joint_labels(const vf_web *web, int32_t one, int32_t other, int32_t label[2]);

#endif
