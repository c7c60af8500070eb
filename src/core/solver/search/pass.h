/* A pass: one sweep of the search over a cover. The cover is cut into shards, each is searched on
 * its own, and the results are joined, so that threads share nothing that changes. */
#ifndef VF_SOLVER_SEARCH_PASS_H
#define VF_SOLVER_SEARCH_PASS_H

#include "core/solver/search/beam/beam.h"

#define pass_run SPACE(pass_run)
#define search_shard_cover SPACE(search_shard_cover)

typedef struct walk_style {
    beam_style beam;
    int legs;
    double worth; /* old pieces for each leg: a walk with fewer is left out */
} walk_style;

typedef struct spot_style {
    beam_style beam;
    int legs; /* a spot with more is left out */
    /* The sites that it takes out: up to so many further ones, so that no two tries are alike. */
    int fewest, further;
} spot_style;

/* How hard an effort tries at each move that saves sites. */
typedef struct move_styles {
    const walk_style *first_walk, *later_walk;
    const spot_style *crowded_spot, *spot;
} move_styles;

/* What a pass does. All of it is counted in work, so the result never depends on the clock. */
typedef struct pass_settings {
    move_styles styles;
    int visits;           /* how often each span is to be walked, earlier passes included */
    double spots;         /* spot moves per piece */
    double heat;          /* the share of spots that ignore the old pairs and may add a site */
    double crowded_spots; /* further spot moves per piece of a span, from its third piece on */
    bool hasty;           /* a failed walk gets no smaller patch, and a brief closing less search */
    bool brief;           /* open spans get few tries, and none is opened to make way for them */
    bool spread;          /* parts sites that stand too close, even if that adds sites */
    double most_work;     /* see search_budget; 0 for no limit */
    size_t shard_size;    /* in spans */
    double progress_from, progress_to;
} pass_settings;

typedef struct pass_outcome {
    int64_t saved;     /* sites */
    int64_t open;      /* spans that still have no pairs */
    int64_t crowded;   /* spans whose sites could not be parted */
    bool is_cut_short; /* a shard ran out of work */
} pass_outcome;

/* How far a pass has come, in steps: each sweep over a shard takes one for each of its spans. */
typedef struct pass_progress {
    _Atomic size_t steps;
    size_t total;
} pass_progress;

static inline bool pass_only_closes(const pass_settings *settings) {
    return settings->visits == 0 && settings->spots + settings->crowded_spots == 0 &&
           !settings->spread;
}

/* The sweeps over each shard. */
static inline size_t pass_sweeps(const pass_settings *settings) {
    return (size_t)(settings->visits > 0) + (settings->spots + settings->crowded_spots > 0) +
           settings->spread + pass_only_closes(settings);
}

bool pass_run(vf_run *run, const solver_graph *graph, const pass_settings *settings,
              vf_random *random, cover *c, pass_outcome *outcome);

/* The pass's moves on one shard. It adds to the outcome's `saved` and `crowded`, and returns the
 * work that it did: little more than `most_work`. */
double search_shard_cover(vf_run *run, const pass_settings *settings, double most_work,
                          shard_cover *sc, beam *s, pass_progress *progress, pass_outcome *outcome);

/* Shards run side by side, so a pass is charged for the work that the busier of two threads would
 * do, however many there really are. */
typedef struct two_threads {
    double busier, idler;
} two_threads;

static inline void two_threads_add(two_threads *t, double work) {
    work += t->idler;
    *t = (two_threads){vf_max(work, t->busier), vf_min(work, t->busier)};
}

#endif
