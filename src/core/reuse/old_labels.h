/* The labels of old sites. A site gets the feature that it lies in, since the source's rows may
 * have changed places. But within T of a border it may well stand for the other side, and there the
 * sites that had one label before decide together. */
#ifndef VF_REUSE_OLD_LABELS_H
#define VF_REUSE_OLD_LABELS_H

#include "core/model/problem.h"
#include "core/model/sites.h"
#include "core/reuse/vicinity.h"

/* `sites` come labelled by where they lie in the graph. Their origins count the kept points first,
 * which keep their labels, and then index `groups`. Those values mean nothing but that equal ones
 * had one label, and negative ones none. */
bool vf_relabel_by_groups(vf_run *run, const vf_vicinity *vicinity, const vf_problem *problem,
                          const int64_t *groups, vf_sites *sites);

#endif
