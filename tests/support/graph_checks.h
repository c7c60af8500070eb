/* Small layers for the graph's tests, and brute-force checks of what it makes of them. */
#ifndef TESTS_SUPPORT_GRAPH_CHECKS_H
#define TESTS_SUPPORT_GRAPH_CHECKS_H

#include "core/geom/rings.h"
#include "core/graph/graph.h"
#include "core/graph/repair/source.h"
#include "core/model/tolerance.h"

/* Start it with graph_case_init, add features, then build. It must stay where it is. */
typedef struct graph_case {
    vf_run run;
    vf_settings settings;
    bool lines;
    int more_threads; /* than one */
    vf_rings rings;
    VF_LIST(size_t) feature_offsets;
    char notices[1024];
    vf_source source;
    vf_repairs repairs;
    vf_pslg graph;
} graph_case;

void graph_case_init(graph_case *c);
void graph_case_free(graph_case *c);

/* The points go in as they are, repeats and all. */
void graph_case_ring(graph_case *c, const vf_vec2 *points, size_t count);
void graph_case_end_feature(graph_case *c);

/* A feature of one ring, or one path. */
void graph_case_feature(graph_case *c, const vf_vec2 *points, size_t count);
#define GRAPH_FEATURE(c, ...)                                                                      \
    graph_case_feature(c, (const vf_vec2[]){__VA_ARGS__},                                          \
                       sizeof((const vf_vec2[]){__VA_ARGS__}) / sizeof(vf_vec2))

void graph_case_box(graph_case *c, double west, double south, double east, double north);

/* May be called again with other settings. Resolves the default tolerance in place. */
bool graph_case_build(graph_case *c);

/* Fails the test unless the half-edges, faces and slack are consistent, nothing crosses, and every
 * vertex is `clearance` times T from the edges that do not end there. */
void assert_graph_sound(const graph_case *c, double clearance);

/* Fails the test unless the graph keeps the promise, with each edge moved by its slack, at many
 * places on and around the edges of the graph and of the input. */
void assert_graph_faithful(const graph_case *c);

void assert_graph_convex(const graph_case *c);

/* The feature of the graph's face at a place. */
int32_t graph_feature_at(const graph_case *c, vf_vec2 place);

#endif
