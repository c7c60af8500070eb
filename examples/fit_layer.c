/* Fits sites to the first layer of a dataset, into a new GeoPackage: fit_layer DST SRC */
#include <stdio.h>

#include <vorofit/gdal.h>

static int fit(GDALDatasetH destination, OGRLayerH polygons) {
    vorofit_result *result;
    vorofit_error error;
    if (vorofit_fit_layer(destination, polygons, NULL, NULL, &result, &error) != VOROFIT_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    printf("%zu sites for %.0f edges\n", vorofit_result_count(result),
           vorofit_result_figure(result, "edges"));
    vorofit_result_destroy(result);
    return 0;
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fprintf(stderr, "usage: fit_layer DST.gpkg SRC\n");
        return 2;
    }
    GDALAllRegister();
    GDALDatasetH source =
        GDALOpenEx(argv[2], GDAL_OF_VECTOR | GDAL_OF_VERBOSE_ERROR, NULL, NULL, NULL);
    if (!source)
        return 1;
    int status = 1;
    GDALDatasetH destination =
        GDALCreate(GDALGetDriverByName("GPKG"), argv[1], 0, 0, 0, GDT_Unknown, NULL);
    if (destination) {
        status = fit(destination, GDALDatasetGetLayer(source, 0));
        GDALClose(destination);
    }
    GDALClose(source);
    return status;
}
