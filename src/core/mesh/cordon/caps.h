/* Caps for the solver's guards, which keep a line on a ridge but let that run on past its end. */
#ifndef VF_MESH_CORDON_CAPS_H
#define VF_MESH_CORDON_CAPS_H

#include "core/mesh/cordon/cordon.h"

/* Adds a guard on the disc of each dead end, where no other disc is.
 * A cordon of pairs has its caps already. */
bool vf_cordon_cap_ends(vf_run *run, const vf_size_field *field, vf_mesh_cordon *cordon);

#endif
