/* Sets of extra lines, for links that stand for several. A set is a number: 0 is the empty one, and
 * 1 + a line's index that line alone. Equal sets have equal numbers. */
#ifndef VF_GRAPH_LINEWORK_LINE_SETS_H
#define VF_GRAPH_LINEWORK_LINE_SETS_H

#include <stdint.h>

#include "core/base/memory.h"

typedef struct vf_line_set {
    int32_t first, rest;    /* its lowest line, and the set of the others */
    int32_t child, sibling; /* a set whose rest it is, and another with the same rest; or 0 */
} vf_line_set;

/* While it is empty, a union keeps only its lowest line. Release `at` with free(). */
typedef VF_LIST(vf_line_set) vf_line_sets;

bool vf_line_sets_start(vf_run *run, size_t line_count, vf_line_sets *sets);

/* Adds the lines of `other` to *set. */
bool vf_line_sets_unite(vf_run *run, vf_line_sets *sets, int32_t other, int32_t *set);

/* -1 for the empty set. */
static inline int32_t vf_line_set_first(const vf_line_sets *sets, int32_t set) {
    return sets->count > 0 ? sets->at[set].first : set - 1;
}

static inline int32_t vf_line_set_rest(const vf_line_sets *sets, int32_t set) {
    return sets->count > 0 ? sets->at[set].rest : 0;
}

static inline bool vf_line_set_has(const vf_line_sets *sets, int32_t set, int32_t line) {
    while (set && vf_line_set_first(sets, set) < line)
        set = vf_line_set_rest(sets, set);
    return vf_line_set_first(sets, set) == line;
}

#endif
