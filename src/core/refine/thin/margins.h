/* Margins: by how much the cells of a few sites clear the walls near them, and how that changes as
 * the sites move. All is on one flat chart, in units of T.
 *
 * A place's margin is its distance beyond the bisector of the nearest site that the wall concerns
 * and the nearest that it does not. Along a wall, that is least at an end, or where the second of
 * those sites changes. Margins only steer the sites; the check in cells.c has the last word. */
#ifndef VF_THIN_MARGINS_H
#define VF_THIN_MARGINS_H

#include "core/refine/thin/chart.h"
#include "core/refine/thin/wall.h"

#define VF_MOST_LOCAL 64 /* sites: an index fits six bits */
/* The best effort frees 16; solving takes the cube of this. */
#define VF_MOST_FREE 24
/* These two bound the work of one try. A site amid more detail stays. */
#define VF_MOST_LOCAL_WALLS 768
#define VF_MOST_MARGINS 512 /* a local fit with more is given up */

/* A site's squared distance from x, less that of the origin, is lift - 2 at . x. On the sphere the
 * same form ranks the sites, if `at` is a site's shadow and x is on the gnomonic chart. */
typedef struct vf_local_site {
    vf_vec2 at;
    double lift;
    vf_vec2 slope; /* half the lift's gradient */
} vf_local_site;

typedef struct vf_local_wall {
    vf_vec2 a, b;
    double length;
    const vf_wall *wall;
    double margin; /* the least along it, when it was last measured */
} vf_local_wall;

typedef float vf_floats __attribute__((vector_size(16)));
typedef int32_t vf_ints __attribute__((vector_size(16)));
/* Floats in the 128-bit vectors that every processor has. */
#define VF_LANES 4

/* A local fit: a few sites and the walls near them. The first `free_count` sites may move. */
typedef struct vf_local_fit {
    vf_flat_chart chart;
    int site_count, free_count, wall_count;
    vf_local_site site[VF_MOST_LOCAL];
    /* The sites again, four at a time, for finding the nearest. */
    vf_floats x[VF_MOST_LOCAL / VF_LANES], y[VF_MOST_LOCAL / VF_LANES];
    vf_floats excess[VF_MOST_LOCAL / VF_LANES]; /* of the lift over at . at */
    vf_ints label[VF_MOST_LOCAL / VF_LANES], area[VF_MOST_LOCAL / VF_LANES];
    vf_local_wall wall[VF_MOST_LOCAL_WALLS];
    int64_t work; /* grows by about one for each search for the nearest site */
} vf_local_fit;

typedef struct vf_margin {
    double value;
    int site[3]; /* on which it depends; the third may repeat the second */
    vf_vec2 gradient[3];
} vf_margin;

typedef struct vf_margins {
    int count;
    bool is_full; /* some were left out */
    vf_margin at[VF_MOST_MARGINS];
} vf_margins;

void vf_local_begin(vf_local_fit *local, vf_flat_chart chart);
void vf_local_add_site(vf_local_fit *local, vf_vec3 place, vf_site_names names);
void vf_local_drop_last_site(vf_local_fit *local);
/* A wall that is too far round the sphere for the chart is left out. There must be room. */
void vf_local_add_wall(vf_local_fit *local, const vf_wall *wall);

/* False, with no change, if that is too far round the sphere. */
bool vf_local_move_site(vf_local_fit *local, int site, vf_vec2 at);
vf_vec3 vf_local_place(const vf_local_fit *local, int site);

/* Measures every wall, and lists the margins under `listed`. `margins` may be NULL. */
void vf_measure_margins(vf_local_fit *local, double listed, vf_margins *margins);

/* ---- Relaxing: moving a local fit's free sites until their cells clear its walls. It is damped
 * Gauss-Newton on the squares of what the margins lack. ---- */

typedef struct vf_relax_rules {
    double least_margin; /* in T: what every margin needs in the end */
    int most_steps;
    double least_gain; /* it gives up when two steps take less than this share off the loss */
} vf_relax_rules;

/* Room to work in. */
typedef struct vf_relaxer {
    vf_margins margins[2];
    double matrix[2 * VF_MOST_FREE][2 * VF_MOST_FREE];
} vf_relaxer;

/* Returns whether the margins are met. The sites stay where it left them, either way. */
bool vf_relax(vf_relaxer *relaxer, const vf_relax_rules *rules, vf_local_fit *local);

#endif
