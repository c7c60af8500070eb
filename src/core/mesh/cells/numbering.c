/* Numbering: the reverse of Cuthill and McKee's order. A front sweeps the mesh from one end, so the
 * numbers of neighbours differ by about the cells across it, and a model's matrix is a band. */
#include "core/mesh/cells/cells.h"

/* Each sweep starts where the last one ended. The first finds one end of the mesh, and later ones
 * seldom find a better one. */
#define SWEEPS 3

#define UNMET (-2) /* the place of a cell that the front has yet to reach */

typedef struct numbering {
    const vf_diagram *diagram;
    int32_t *order; /* the cells, as the front meets them */
    int32_t *place; /* per cell: its place in that order; VF_NO_CELL outside the zones */
} numbering;

/* The side that faces the neighbour which was met first. */
static int32_t side_behind(const numbering *n, int32_t cell) {
    const vf_diagram *d = n->diagram;
    int32_t best = d->first[cell], earliest = INT32_MAX;
    for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++) {
        int32_t other = d->ring[side];
        if (other != VF_OPEN && n->place[other] >= 0 && n->place[other] < earliest) {
            earliest = n->place[other];
            best = side;
        }
    }
    return best;
}

/* Orders the cells that are joined to `start`, from the place `first` up to *end. Gives the
 * bandwidth. Neighbours are taken in turn round each cell, which keeps the front in one line. */
static int32_t sweep(const numbering *n, int32_t start, int32_t first, int32_t *end) {
    const vf_diagram *d = n->diagram;
    for (int32_t at = first; at < *end; at++)
        n->place[n->order[at]] = UNMET;
    n->order[n->place[start] = first] = start;
    *end = first + 1;
    int32_t bandwidth = 0;
    for (int32_t at = first; at < *end; at++) {
        int32_t cell = n->order[at], side = side_behind(n, cell);
        for (int32_t left = d->first[cell + 1] - d->first[cell]; left > 0; left--) {
            int32_t other = d->ring[side];
            if (other != VF_OPEN && n->place[other] == UNMET)
                n->order[n->place[other] = (*end)++] = other;
            side = side + 1 < d->first[cell + 1] ? side + 1 : d->first[cell];
        }
        bandwidth = *end - 1 - at > bandwidth ? *end - 1 - at : bandwidth;
    }
    return bandwidth;
}

/* Gives where the part ends. */
static int32_t order_part(const numbering *n, int32_t start, int32_t first) {
    int32_t end = first, best = start, least = INT32_MAX;
    for (int i = 0; i < SWEEPS; i++, start = n->order[end - 1]) {
        int32_t bandwidth = sweep(n, start, first, &end);
        if (bandwidth < least) {
            least = bandwidth;
            best = start;
        }
    }
    if (best != n->order[first])
        (void)sweep(n, best, first, &end);
    return end;
}

int32_t *vf_number_cells(vf_run *run, const vf_diagram *diagram, int32_t *number) {
    numbering n = {diagram, VF_NEW(run, int32_t, diagram->count), number};
    int32_t count = 0;
    for (int32_t cell = 0; cell < diagram->count; cell++)
        number[cell] = number[cell] == VF_NO_CELL ? VF_NO_CELL : UNMET;
    for (int32_t cell = 0; n.order && cell < diagram->count; cell++)
        if (number[cell] == UNMET)
            count = order_part(&n, cell, count);
    for (int32_t cell = 0; n.order && cell < diagram->count; cell++)
        if (number[cell] != VF_NO_CELL)
            n.order[number[cell] = count - 1 - number[cell]] = cell;
    return n.order;
}
