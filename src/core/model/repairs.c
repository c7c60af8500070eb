#include "core/model/repairs.h"

const char *vf_repair_name(vf_repair_kind kind) {
    static const char *const names[VF_REPAIR_KINDS] = {
        [VF_REPAIR_NOT_FINITE] = "not_finite", [VF_REPAIR_EMPTY] = "empty",
        [VF_REPAIR_INVALID] = "invalid",       [VF_REPAIR_SNAPPED] = "snapped",
        [VF_REPAIR_T_JUNCTION] = "t_junction", [VF_REPAIR_CROSSING] = "crossing",
        [VF_REPAIR_OVERLAP] = "overlap",       [VF_REPAIR_SLIVER] = "sliver"};
    return names[kind];
}

bool vf_repair_note(vf_run *run, const vf_settings *settings, vf_repairs *repairs,
                    vf_repair repair) {
    repairs->count[repair.kind]++;
    return !settings->keep_graph || VF_PUSH(run, repairs->places, repair);
}
