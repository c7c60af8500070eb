/* The angles of the layout's triangles while its sites move. They tell which sides must be flipped
 * for the triangles to stay Delaunay's, and they give the cells' shapes without tracing them. */
#ifndef VF_MESH_INTERIOR_ANGLES_H
#define VF_MESH_INTERIOR_ANGLES_H

#include "core/mesh/interior/layout.h"

/* Starts zeroed; free it after a failure too. */
typedef struct vf_angles {
    vf_layout *layout;
    /* Per arc: how far its triangle's centre lies to the left of it, in lengths of the arc. That is
     * half the cotangent of the opposite angle. NaN in a triangle that touches no cell. */
    double *rise;
    int32_t *disc;   /* per triangle: the cordon's disc that is its circle, or -1 */
    vf_vec2 *before; /* per site: where it was at the last update */
    VF_LIST(int32_t) pending;
} vf_angles;

/* Needs fresh triangles. No site may be added afterwards. */
bool vf_angles_start(vf_layout *layout, vf_angles *angles);
void vf_angles_free(vf_angles *angles);

/* Follows the sites' moves, and takes back those that turned a triangle over. */
bool vf_angles_update(vf_angles *angles);

/* The length of the ridge across an arc, in lengths of the arc. NaN for a tie on a disc, which has
 * no length once the guards are tuned, and for a ridge that no cell has. */
static inline double vf_angles_ridge(const vf_angles *angles, int32_t a) {
    int32_t twin = angles->layout->triangles.net.arc[a].twin, disc = angles->disc[a / 3];
    if (twin < 0 || (disc >= 0 && disc == angles->disc[twin / 3]))
        return NAN;
    return angles->rise[a] + angles->rise[twin];
}

#endif
