/* The parts that a shapefile may lack. */
#include <cpl_string.h>

#include "gdal/common/path.h"
#include "gdal/read/dataset.h"

#define SHORTEST_PART 6 /* more than a BOM and a line break */

/* GDAL rebuilds a lost index beside the .shp, so it gets a copy in memory to do that with. */
static bool restore_index(vf_dataset *dataset) {
    static const char *const parts[] = {"dbf", "prj", "cpg"};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        if (!vf_dataset_copy_sibling(dataset, parts[i]))
            return false;
    char *copy = vf_dataset_scratch_path(dataset, dataset->path, "shp");
    if (!copy)
        return false;
    bool copied = CPLCopyFile(copy, dataset->path) == 0;
    vf_dataset_set_path(dataset, copy);
    char **config = CPLGetThreadLocalConfigOptions();
    CPLSetThreadLocalConfigOption("SHAPE_RESTORE_SHX", "YES");
    GDALDatasetH restored = copied ? GDALOpenEx(copy, GDAL_OF_VECTOR, NULL, NULL, NULL) : NULL;
    CPLSetThreadLocalConfigOptions((const char *const *)config);
    CSLDestroy(config);
    if (!restored)
        return vf_fail(dataset->run, VOROFIT_ERROR_INPUT,
                       "cannot read '%s': it has no .shx file, and none can be made for it (%s)",
                       dataset->shown.text, vf_gdal_reason("it is not a shapefile"));
    GDALClose(restored);
    return true;
}

/* A part that is empty counts as missing. */
static char *find_part(const vf_dataset *dataset, const char *extension) {
    char *path = vf_path_sibling(dataset->run, dataset->path, extension);
    VSIStatBufL status;
    if (!path || VSIStatL(path, &status) != 0 || status.st_size >= SHORTEST_PART)
        return path;
    free(path);
    return NULL;
}

bool vf_shapefile_prepare(vf_dataset *dataset) {
    char *dbf = find_part(dataset, "dbf"), *shx = find_part(dataset, "shx");
    char *prj = find_part(dataset, "prj");
    dataset->has_prj = prj != NULL;
    free(prj);
    bool ready = !vf_failed(dataset->run) && (shx || restore_index(dataset));
    if (ready && !dbf)
        vf_notice(dataset->run, "'%s' has no .dbf file, and so no attributes", dataset->shown.text);
    free(dbf);
    free(shx);
    return ready;
}
