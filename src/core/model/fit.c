#include "core/model/fit.h"

void vf_fit_free(vf_fit *fit) {
    vf_sites_free(&fit->sites);
    free(fit->is_spare);
    free(fit->circles.at);
    *fit = (vf_fit){0};
}
