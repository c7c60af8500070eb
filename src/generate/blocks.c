/* The connected components of a growing graph and then, once it is connected, its blocks: the
 * largest pieces that no one vertex's removal would split. */
#include "generate/drawing.h"

#include "core/base/disjoint_sets.h"

bool vf_blocks_together(vf_blocks *blocks, vf_chord ends) {
    int32_t a = vf_sets_root(blocks->leader, ends.from), b = vf_sets_root(blocks->leader, ends.to);
    return a == b || (blocks->top && (blocks->top[a] == ends.to || blocks->top[b] == ends.from));
}

static int32_t top_depth(const vf_blocks *blocks, int32_t leader) {
    return leader == 0 ? -1 : blocks->depth[blocks->top[leader]];
}

static int32_t unite(vf_blocks *blocks, int32_t kept, int32_t other) {
    if (kept >= 0 && kept != other) {
        blocks->leader[kept] = other;
        blocks->count--;
    }
    return other;
}

/* The edge closes a cycle through every block on the tree's path between its ends. They are met
 * from the deepest up, so the last one has the top of them all. */
void vf_blocks_add(vf_blocks *blocks, vf_chord edge) {
    if (!blocks->top) {
        unite(blocks, vf_sets_root(blocks->leader, edge.from),
              vf_sets_root(blocks->leader, edge.to));
        return;
    }
    for (int32_t merged = -1; edge.from != edge.to;) {
        int32_t a = vf_sets_root(blocks->leader, edge.from),
                b = vf_sets_root(blocks->leader, edge.to);
        bool from_climbs = top_depth(blocks, a) >= top_depth(blocks, b);
        merged = unite(blocks, merged, from_climbs ? a : b);
        if (a == b)
            break;
        *(from_climbs ? &edge.from : &edge.to) = blocks->top[merged];
    }
}

static bool start_apart(vf_run *run, const vf_drawing *drawing, vf_blocks *blocks) {
    blocks->count = (int32_t)drawing->vertices.count;
    blocks->leader = vf_sets_create(run, drawing->vertices.count);
    return blocks->leader != NULL;
}

static bool add_all(vf_run *run, const vf_drawing *drawing, vf_blocks *blocks) {
    for (size_t e = 0; e < drawing->edges.count; e++) {
        if (!vf_poll_at(run, e))
            return false;
        vf_blocks_add(blocks, drawing->edges.at[e]);
    }
    return true;
}

bool vf_find_components(vf_run *run, const vf_drawing *drawing, vf_blocks *blocks) {
    return start_apart(run, drawing, blocks) && add_all(run, drawing, blocks);
}

/* Breadth first from vertex 0. Half-edges are numbered from 1, so that 0 ends a list. */
static void grow_tree(const vf_drawing *drawing, int32_t *first, int32_t *next, int32_t *queue,
                      vf_blocks *blocks) {
    for (int32_t h = 0; h < 2 * (int32_t)drawing->edges.count; h++) {
        int32_t from = h % 2 ? drawing->edges.at[h / 2].to : drawing->edges.at[h / 2].from;
        next[h] = first[from];
        first[from] = h + 1;
    }
    blocks->top[0] = -1;
    for (int32_t done = 0, seen = 1; done < seen; done++) {
        int32_t from = queue[done];
        for (int32_t h = first[from] - 1; h >= 0; h = next[h] - 1) {
            int32_t to = h % 2 ? drawing->edges.at[h / 2].from : drawing->edges.at[h / 2].to;
            if (to == 0 || blocks->depth[to] > 0)
                continue;
            blocks->top[to] = from;
            blocks->depth[to] = blocks->depth[from] + 1;
            queue[seen++] = to;
        }
    }
}

bool vf_find_blocks(vf_run *run, const vf_drawing *drawing, vf_blocks *blocks) {
    size_t count = drawing->vertices.count;
    int32_t *scratch = VF_NEW(run, int32_t, 2 * count + 2 * drawing->edges.count);
    bool ready = scratch && start_apart(run, drawing, blocks) &&
                 (blocks->top = VF_NEW(run, int32_t, count)) != NULL &&
                 (blocks->depth = VF_NEW(run, int32_t, count)) != NULL;
    if (ready) {
        grow_tree(drawing, scratch, scratch + 2 * count, scratch + count, blocks);
        blocks->count--; /* the root stands for no edge */
    }
    free(scratch);
    return ready && add_all(run, drawing, blocks);
}

void vf_blocks_free(vf_blocks *blocks) {
    free(blocks->leader);
    free(blocks->top);
    free(blocks->depth);
    *blocks = (vf_blocks){0};
}
