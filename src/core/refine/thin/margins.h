/* Margins: by how much the cells of a few sites clear the walls near them, and how that changes as
 * the sites move. All is on one flat chart, in units of T.
 *
 * A place's margin is its distance beyond the bisector of the nearest site that the wall concerns
 * and the nearest that it does not, its guard. Along a wall, that is least at an end, or where one
 * guard hands over to the next. So it is along a stretch: walls that curve round their label, by
 * less than a right angle. Margins only steer the sites; the check in cells.c has the last word. */
#ifndef VF_THIN_MARGINS_H
#define VF_THIN_MARGINS_H

#include "core/refine/thin/chart.h"
#include "core/refine/thin/lanes.h"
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

/* A place on a wall, with the nearest site that must keep off it and the nearest that may have it.
 * Either is -1 if there is none. */
typedef struct vf_wall_sample {
    vf_vec2 at;
    int barred, guard;
    int bend; /* the next one */
} vf_wall_sample;

/* Where a stretch of walls ends. It starts at the peg before. */
typedef struct vf_peg {
    vf_wall_sample sample;
    const vf_wall *wall; /* any: they are alike */
    int count;           /* of walls; 0 where a chain starts */
    double length;
    double margin;  /* here, when it was last measured */
    double per_gap; /* between the sample's sites */
} vf_peg;

/* Two samples of a stretch that have different guards, and the place where those are equally near.
 */
typedef struct vf_handover {
    const vf_wall *wall;
    const vf_wall_sample *a, *b;
    vf_vec2 from, to; /* the straight piece that it is on */
    vf_wall_sample middle;
} vf_handover;

/* A local fit: a few sites and the walls near them. The first `free_count` sites may move. */
typedef struct vf_local_fit {
    vf_flat_chart chart;
    int site_count, free_count, wall_count, peg_count, bend_count;
    vf_local_site site[VF_MOST_LOCAL];
    /* The sites again, four at a time, for finding the nearest. */
    vf_floats x[VF_MOST_LOCAL / VF_LANES], y[VF_MOST_LOCAL / VF_LANES];
    vf_floats excess[VF_MOST_LOCAL / VF_LANES]; /* of the lift over at . at */
    vf_ints label[VF_MOST_LOCAL / VF_LANES], area[VF_MOST_LOCAL / VF_LANES];
    vf_peg peg[2 * VF_MOST_LOCAL_WALLS];
    vf_vec2 bend[VF_MOST_LOCAL_WALLS];             /* the corners within stretches */
    vf_handover handover[VF_MOST_LOCAL_WALLS + 1]; /* room for measuring */
    vf_vec2 heading;                               /* of the last stretch, at its start */
    int64_t work; /* grows by about one for each peg that is measured */
} vf_local_fit;

typedef struct vf_margin {
    double value;
    int site[3]; /* on which it depends; `free_count` stands for any that is fixed, and for none */
    vf_vec2 gradient[3];
} vf_margin;

typedef struct vf_margins {
    int count;
    bool is_full; /* some were left out */
    vf_margin at[VF_MOST_MARGINS];
} vf_margins;

void vf_local_begin(vf_local_fit *local, vf_flat_chart chart);
void vf_local_add_site(vf_local_fit *local, vf_vec3 place, vf_site_names names);
/* The part between two shares of its length, unless that is too far round the sphere for the chart.
 * There must be room. */
void vf_local_add_wall(vf_local_fit *local, const vf_wall *wall, double from, double to);

/* False, with no change, if that is too far round the sphere. */
bool vf_local_move_site(vf_local_fit *local, int site, vf_vec2 at);
vf_vec3 vf_local_place(const vf_local_fit *local, int site);

/* Measures every wall, and lists the margins under `listed`. Returns the least. */
double vf_measure_margins(vf_local_fit *local, double listed, vf_margins *margins);

/* ---- Relaxing: moving a local fit's free sites until their cells clear its walls. It is damped
 * Gauss-Newton on the squares of what the margins lack. ---- */

typedef struct vf_relax_rules {
    double least_margin; /* in T: what every margin needs in the end */
    int most_steps;
    double most_loss;  /* it gives up if the first step foresees more, the next half as much, ... */
    double least_gain; /* it gives up when two steps take less than this share off the loss */
} vf_relax_rules;

/* Two rows of two numbers. */
typedef struct vf_square {
    vf_vec2 x, y;
} vf_square;

/* Room to work in. */
typedef struct vf_relaxer {
    vf_margins margins[2];
    vf_square matrix[(VF_MOST_FREE + 1) * (VF_MOST_FREE + 2) / 2]; /* its lower half, by sites */
} vf_relaxer;

/* Returns whether the margins are met. The sites stay where it left them, either way. */
bool vf_relax(vf_relaxer *relaxer, const vf_relax_rules *rules, vf_local_fit *local);

#endif
