#include "core/graph/linework/line_sets.h"

bool vf_line_sets_start(vf_run *run, size_t line_count, vf_line_sets *sets) {
    for (int32_t line = -1; line < (int32_t)line_count; line++)
        if (!VF_PUSH(run, *sets, (vf_line_set){.first = line}))
            return false;
    return true;
}

/* The line must be lower than all in *set. */
static bool put_before(vf_run *run, vf_line_sets *sets, int32_t line, int32_t *set) {
    int32_t rest = *set;
    *set = rest ? sets->at[rest].child : line + 1;
    while (*set && sets->at[*set].first != line)
        *set = sets->at[*set].sibling;
    if (*set)
        return true;
    vf_line_set added = {line, rest, 0, sets->at[rest].child};
    *set = sets->at[rest].child = (int32_t)sets->count;
    return VF_PUSH(run, *sets, added);
}

bool vf_line_sets_unite(vf_run *run, vf_line_sets *sets, int32_t other, int32_t *set) {
    int32_t one = *set;
    if (sets->count == 0 || !one || !other) {
        *set = !one || (other && other < one) ? other : one;
        return true;
    }
    VF_LIST(int32_t) lower = {0};
    bool ok = true;
    while (ok && one && other && one != other) {
        vf_line_set a = sets->at[one], b = sets->at[other];
        ok = VF_PUSH(run, lower, a.first < b.first ? a.first : b.first);
        one = a.first <= b.first ? a.rest : one;
        other = b.first <= a.first ? b.rest : other;
    }
    *set = one ? one : other;
    while (ok && lower.count > 0)
        ok = put_before(run, sets, lower.at[--lower.count], set);
    free(lower.at);
    return ok;
}
