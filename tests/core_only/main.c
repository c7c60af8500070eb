/* Linked with all of the core and without GDAL: fits a square. */
#include "vorofit/vorofit.h"

int main(void) {
    static const double xy[] = {0, 0, 1, 0, 1, 1, 0, 1};
    static const size_t one[] = {0, 1}, four[] = {0, 4};
    const vorofit_shapes square = {1, one, one, four, xy, NULL};
    vorofit_result *result = NULL;
    int failed = vorofit_fit(&square, NULL, &result, NULL) != VOROFIT_OK;
    vorofit_result_destroy(result);
    return failed;
}
