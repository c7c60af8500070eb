/* Reading a fuzzer's bytes as a file in GDAL's memory. */
#ifndef TESTS_FUZZ_MEMORY_FILE_H
#define TESTS_FUZZ_MEMORY_FILE_H

#include <cpl_vsi.h>

#include "fuzz/fuzz.h"
#include "gdal/common/gdal_scope.h"
#include "gdal/read/input.h"

/* Leaves GDAL one file format, so that no input can pass for one that names other datasets. */
static inline void fuzz_keep_driver(const char *name) {
    if (GDALGetDriverCount() > 0)
        return;
    GDALAllRegister();
    for (int i = GDALGetDriverCount(); i-- > 0;) {
        GDALDriverH driver = GDALGetDriver(i);
        if (strcmp(GDALGetDriverShortName(driver), name) != 0) {
            GDALDeregisterDriver(driver);
            GDALDestroyDriver(driver);
        }
    }
}

static inline void fuzz_write_file(const char *path, const uint8_t *data, size_t size) {
    VSILFILE *file = VSIFOpenL(path, "wb");
    FUZZ_REQUIRE(file && VSIFWriteL(data, 1, size, file) == size, path);
    VSIFCloseL(file);
}

/* Reads the file as a source, or as sites. A refusal must come with a message. */
static inline void fuzz_read(const char *path, bool as_sites) {
    vf_run run;
    vf_gdal_scope scope;
    vf_read_request request = {.path = path};
    vf_input input = {0};
    vf_points points = {0};
    vf_run_init(&run, NULL, 1);
    vf_gdal_begin(&scope, &run, NULL);
    bool read = as_sites ? vf_points_read(&run, &request, VF_POINTS_SITES, &points)
                         : vf_input_read(&run, &request, &input);
    FUZZ_REQUIRE(read != vf_failed(&run), run.error.message);
    FUZZ_REQUIRE(read || (*run.error.message && run.error.status != VOROFIT_ERROR_INTERNAL),
                 run.error.message);
    vf_points_free(&points);
    vf_input_free(&input);
    vf_gdal_end(&scope);
}

#endif
