/* The half-edges and faces of noded linework. Links are loose segments, so whatever needs to go
 * round a face builds these first. */
#ifndef VF_GRAPH_LINEWORK_FACES_H
#define VF_GRAPH_LINEWORK_FACES_H

#include "core/graph/linework/linework.h"

/* Each bundle is an edge e. Half-edge 2e runs as its links do, and 2e + 1 against them. */
typedef struct vf_faces {
    int32_t edge_count, face_count; /* face 0 holds the landmark */
    int32_t *first_link;            /* per edge, and one more */
    int32_t *origin, *next, *face;  /* as in vf_pslg */
} vf_faces;

/* Fills all but `face` and `face_count`, for callers that only follow edges. */
bool vf_faces_link(vf_run *run, const vf_linework *linework, vf_faces *faces);

bool vf_faces_build(vf_run *run, const vf_linework *linework, vf_faces *faces);
void vf_faces_free(vf_faces *faces);

/* The label on the left of a half-edge, in linework with one link to a bundle. */
static inline int32_t vf_label_left_of(const vf_linework *linework, int32_t half_edge) {
    const vf_link *link = &linework->links.at[half_edge / 2];
    return half_edge % 2 ? link->right : link->left;
}

/* Indices grouped by a key: those with key k are item[start[k]] .. item[start[k + 1] - 1]. */
typedef struct vf_buckets {
    int32_t *start, *item;
} vf_buckets;

bool vf_buckets_build(vf_run *run, const int32_t *keys, int32_t count, size_t key_count,
                      vf_buckets *buckets);
void vf_buckets_free(vf_buckets *buckets);

/* The half-edges of each face. */
static inline bool vf_faces_borders(vf_run *run, const vf_faces *faces, vf_buckets *borders) {
    return vf_buckets_build(run, faces->face, 2 * faces->edge_count, (size_t)faces->face_count,
                            borders);
}

#endif
