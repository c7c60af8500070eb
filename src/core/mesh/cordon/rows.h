/* The row of an edge: where its pairs would stand if each edge were alone, and how much room the
 * other edges leave them. Rows are kept from round to round, and laid again where sizes shrink. */
#ifndef VF_MESH_CORDON_ROWS_H
#define VF_MESH_CORDON_ROWS_H

#include "core/mesh/cordon/cordon.h"
#include "core/mesh/cordon/corners.h"

/* In sizes: the circle round a vertex on which its pairs stand. */
#define VF_CIRCLE_RADIUS 0.66

/* The place of one pair. */
typedef struct vf_post {
    double t, height; /* along the edge, and from it */
    double size;
    double room[2];   /* left and right: the radius of the largest circle that touches only here */
    int32_t bank[2];  /* the edge across a corridor that this circle touches too, or -1 */
    bool is_on_shell; /* of a fan: it must stay where it is */
} vf_post;

typedef VF_LIST(vf_post) vf_row;

/* Starts zeroed but for the first two members. */
typedef struct vf_rows {
    const vf_edge_index *edges;
    const vf_size_field *field;
    vf_corner_plan *plan; /* per half-edge */
    double *vertex_size;
    vf_row *row;           /* per edge */
    bool *is_stale;        /* per edge: to be laid again */
    bool *is_fan;          /* per vertex */
    double *widest_shared; /* per vertex: no wider corner is shared */
    bool *is_eager; /* per edge: it shares its sites across a corridor however lopsided they are */
    vf_row *shells; /* per half-edge of a fan: its posts beyond the vertex's circle, outwards */
} vf_rows;

/* Plans the vertices and marks every row stale. */
bool vf_rows_start(vf_run *run, vf_rows *rows);
void vf_rows_free(vf_rows *rows);

/* Lays the stale rows. */
bool vf_rows_lay(vf_run *run, vf_rows *rows);

/* The fans' parts of those two steps. */
bool vf_rows_is_fan(const vf_rows *rows, int32_t vertex);
bool vf_rows_lay_fans(vf_run *run, vf_rows *rows);

/* Marks the rows stale in which `fresh`, a field of new seeds, lowers a size. */
void vf_rows_outdate(vf_rows *rows, const vf_size_field *fresh);

/* Plans a vertex again, with a limit that only ever falls, and marks its rows stale. */
void vf_rows_replan(vf_rows *rows, int32_t vertex, double widest_shared);

/* Fills the zeroed cordon's guards, pairs and caps from the rows, sharing sites where they say. */
bool vf_rows_to_pairs(vf_run *run, const vf_rows *rows, vf_mesh_cordon *cordon);

#endif
