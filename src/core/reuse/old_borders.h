/* The borders between the differently labelled cells of old sites, as links. */
#ifndef VF_REUSE_OLD_BORDERS_H
#define VF_REUSE_OLD_BORDERS_H

#include "core/graph/linework/linework.h"
#include "core/model/sites.h"

/* Appends links like `like`, whose features count from `first_label`. On the plane, cells end some
 * way beyond the sites and the linework's points, and beyond that is the outside. */
bool vf_linework_add_old_borders(vf_run *run, const vf_sites *sites, int32_t first_label,
                                 vf_link like, vf_linework *linework);

#endif
