/* The notice for options that a call on arrays has no use for, since they are about datasets. */
#include <string.h>

#include "core/base/text.h"
#include "core/options/options.h"

int vorofit_option_needs_dataset(const vorofit_option_info *option) {
    static const char *const groups[] = {"Source", "Destination",  "Naming the layers",
                                         "Cells",  "Tessellation", "Points and lines"};
    for (size_t i = 0; i < sizeof groups / sizeof *groups; i++)
        if (strcmp(option->group, groups[i]) == 0)
            return true;
    return option->type == VOROFIT_OPTION_DATASET || option->type == VOROFIT_OPTION_DATASETS ||
           strcmp(option->name, "config") == 0 || strcmp(option->name, "debug") == 0;
}

/* `plot` keeps the circles for vorofit_result_plot, and `schema` may choose the metric. */
static bool acts_on_arrays(const vorofit_options *options, const char *name) {
    return strcmp(name, "plot") == 0 ||
           (strcmp(name, "schema") == 0 && !vf_option_is_set(options, "metric") &&
            vf_options_metric(options) == VF_METRIC_SPHERE);
}

void vf_options_announce_ignored(vf_run *run, const vorofit_options *options, const char *call) {
    vf_names names = {0};
    const vorofit_option_info *option;
    for (size_t i = 0; options && (option = vorofit_option_at(i)); i++) {
        if (!vorofit_option_needs_dataset(option) || !vf_option_is_set(options, option->name))
            continue;
        bool is_default = option->default_value &&
                          strcmp(option->default_value, vf_option_text(options, option->name)) == 0;
        if (!is_default && !acts_on_arrays(options, option->name))
            vf_names_add(&names, option->name);
    }
    if (names.count > 0)
        vf_notice(run, "%s works on arrays, so it ignores these options: %s", call,
                  vf_names_finish(&names));
}
