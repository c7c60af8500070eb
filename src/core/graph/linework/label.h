/* Labelling: giving each face its feature. Labels are read from winding numbers, which stay
 * right when links move or cross; see linework.h. */
#ifndef VF_GRAPH_LINEWORK_LABEL_H
#define VF_GRAPH_LINEWORK_LABEL_H

#include "core/graph/linework/faces.h"

typedef struct vf_label_rules {
    const vorofit_shapes *shapes;
    const vf_settings *settings;
    vf_repairs *repairs; /* NULL unless the links are still those of the input */
    double narrow;       /* an overlap narrower than this is never an error */
} vf_label_rules;

/* Where features overlap, the one with the lowest priority wins. The caller frees them. */
double *vf_overlap_priorities(vf_run *run, const vf_label_rules *rules);
/* Either may be VF_NO_FEATURE, which loses. */
int32_t vf_overlap_winner(const double *priority, int32_t a, int32_t b);
/* Counts an overlap as a repair, or fails if the settings forbid it. */
bool vf_overlap_note(vf_run *run, const vf_label_rules *rules, int32_t winner, int32_t loser,
                     vf_vec2 where, bool is_narrow);

/* The label of each face, read from the winding numbers; the caller frees them. */
int32_t *vf_faces_label(vf_run *run, const vf_linework *linework, const vf_faces *faces,
                        const vf_label_rules *rules);

/* Labels noded linework. Afterwards each bundle is one link, which for polygons has the
 * labels of the two faces beside it. They differ, except along an extra line. */
bool vf_linework_label(vf_run *run, vf_linework *linework, const vf_label_rules *rules);

/* The same, but fences stay, with one label on both sides. The linework can then be exported, but
 * not merged. */
bool vf_linework_label_pieces(vf_run *run, vf_linework *linework, const vf_label_rules *rules);

/* Gives the links the labels of their faces, and drops those that then separate nothing and are no
 * extra line. A border that gets a label which it did not have has spent at least `spent`. */
void vf_linework_relabel(vf_linework *linework, const vf_faces *faces, const int32_t *face_label,
                         double spent);

#endif
