/* Linked with all of the core and without GDAL: every call on arrays, on one square. */
#include <stdbool.h>
#include <stdio.h>

#include "vorofit/sites.h"

static const double corners[] = {0, 0, 1, 0, 1, 1, 0, 1};
static const size_t one[] = {0, 1}, four[] = {0, 4};
static const vorofit_shapes square = {1, one, one, four, corners, NULL};

static bool verifies(const vorofit_result *fit) {
    vorofit_verdict *verdict = NULL;
    bool ok = vorofit_verify(&square, vorofit_result_xy(fit), vorofit_result_features(fit),
                             vorofit_result_count(fit), NULL, &verdict, NULL) == VOROFIT_OK &&
              vorofit_verdict_figure(verdict, "holds") == 1;
    vorofit_verdict_destroy(verdict);
    return ok;
}

static bool has_cells(const vorofit_result *fit) {
    size_t count = vorofit_result_count(fit);
    vorofit_cells *cells = NULL;
    bool ok = vorofit_cells_create(vorofit_result_xy(fit), count, NULL, NULL, &cells, NULL) ==
                  VOROFIT_OK &&
              vorofit_cells_shapes(cells)->feature_offsets[count] == count;
    vorofit_cells_destroy(cells);
    return ok;
}

static bool locates(const vorofit_result *fit) {
    static const double inside_then_outside[] = {0.5, 0.5, 2, 0.5};
    const int32_t *features = vorofit_result_features(fit), *faces = vorofit_result_faces(fit);
    int64_t nearest[2];
    vorofit_locator *locator = NULL;
    bool ok = vorofit_locator_create(vorofit_result_xy(fit), vorofit_result_count(fit), NULL,
                                     &locator, NULL) == VOROFIT_OK &&
              vorofit_locate(locator, inside_then_outside, 2, NULL, nearest, NULL) == VOROFIT_OK &&
              features[nearest[0]] == 0 && features[nearest[1]] == -1 &&
              faces[nearest[0]] != faces[nearest[1]];
    vorofit_locator_destroy(locator);
    return ok;
}

int main(void) {
    vorofit_result *fit = NULL;
    const char *failed = vorofit_fit(&square, NULL, &fit, NULL) != VOROFIT_OK ? "fit"
                         : !verifies(fit)                                     ? "verify"
                         : !has_cells(fit)                                    ? "cells"
                         : !locates(fit)                                      ? "locate"
                                                                              : NULL;
    vorofit_result_destroy(fit);
    if (failed)
        (void)fprintf(stderr, "%s failed\n", failed);
    return failed != NULL;
}
