/* The area index: the verifier's own account of which kept points each polygon has.
 *
 * A point on a border or in an overlap could belong to either polygon, so the sites' word is taken
 * for those that they name, once it is checked. Any other point counts if it surely has a polygon.
 */
#ifndef VF_VERIFY_AREA_INDEX_H
#define VF_VERIFY_AREA_INDEX_H

#include "core/model/sites.h"
#include "core/model/source.h"
#include "core/verify/judge.h"

typedef struct vf_area {
    int32_t polygon, point;
    int32_t cell; /* in the polygon's diagram */
} vf_area;

typedef struct vf_area_index {
    const vf_kept_points *points;
    VF_LIST(vf_area) areas; /* by polygon, then by point */
    size_t polygon_count;
    size_t *first;       /* per polygon, and one more: its first area */
    vf_diagram *diagram; /* per polygon: that of its areas' points; empty under two */
    int32_t *area_of;    /* per cell of the sites' diagram: the area that it names, or -1 */
    /* A site that names what cannot be right, and why; else NULL. */
    size_t bad_site;
    const char *fault;
} vf_area_index;

/* The sites' features must be checked already. Free the index after a failure too. */
bool vf_area_index_build(const vf_judge *judge, const vf_source *source, const vf_sites *sites,
                         const int32_t *site_point, double repeat_reach, vf_area_index *index);
void vf_area_index_free(vf_area_index *index);

#endif
