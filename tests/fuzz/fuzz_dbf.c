/* Any bytes as the .dbf of a shapefile with no .cpg. */
#include "fuzz/memory_file.h"

#define SHAPEFILE "/vsimem/fuzz/triangle.shp"

static void write_shapefile(void) {
    char wkt[] = "POLYGON ((0 0, 0 1, 1 0, 0 0))", *cursor = wkt;
    OGRGeometryH triangle;
    OGR_G_CreateFromWkt(&cursor, NULL, &triangle);
    GDALDatasetH dataset = GDALCreate(GDALGetDriver(0), SHAPEFILE, 0, 0, 0, GDT_Unknown, NULL);
    OGRLayerH layer = GDALDatasetCreateLayer(dataset, "triangle", NULL, wkbPolygon, NULL);
    OGRFeatureH feature = OGR_F_Create(OGR_L_GetLayerDefn(layer));
    OGR_F_SetGeometryDirectly(feature, triangle);
    FUZZ_REQUIRE(OGR_L_CreateFeature(layer, feature) == OGRERR_NONE, SHAPEFILE);
    OGR_F_Destroy(feature);
    GDALClose(dataset);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    VSIStatBufL status;
    fuzz_keep_driver("ESRI Shapefile");
    if (VSIStatL(SHAPEFILE, &status) != 0)
        write_shapefile();
    fuzz_write_file("/vsimem/fuzz/triangle.dbf", data, size);
    fuzz_read(SHAPEFILE, false);
    return 0;
}
