/* Voronoi cells against GEOS's, on uniform random points. CPU time, one thread each.
 *
 *     bench_cells [COUNT] */
#include <geos_c.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "core/base/random.h"
#include "core/geom/vec.h"
#include "vorofit/sites.h"

static double cpu_seconds(void) {
    return (double)clock() / CLOCKS_PER_SEC;
}

static double time_geos(const vf_vec2 *xy, size_t count) {
    GEOSContextHandle_t geos = GEOS_init_r();
    /* GEOS takes the vertices of any geometry as sites. */
    GEOSGeometry *sites = GEOSGeom_createLineString_r(
        geos, GEOSCoordSeq_copyFromBuffer_r(geos, &xy->x, (unsigned)count, 0, 0));
    double start = cpu_seconds();
    GEOSGeometry *cells = GEOSVoronoiDiagram_r(geos, sites, NULL, 0, 0);
    double seconds = cells ? cpu_seconds() - start : NAN;
    GEOSGeom_destroy_r(geos, cells);
    GEOSGeom_destroy_r(geos, sites);
    GEOS_finish_r(geos);
    return seconds;
}

static double time_vorofit(const vf_vec2 *xy, size_t count, const char *metric) {
    vorofit_options *options = vorofit_options_create();
    vorofit_options_set(options, "metric", metric, NULL);
    vorofit_options_set(options, "threads", "1", NULL);
    vorofit_cells *cells;
    vorofit_error error;
    double start = cpu_seconds();
    if (vorofit_cells_create(&xy->x, count, NULL, options, &cells, &error) != VOROFIT_OK)
        fprintf(stderr, "%s\n", error.message);
    double seconds = cells ? cpu_seconds() - start : NAN;
    vorofit_cells_destroy(cells);
    vorofit_options_destroy(options);
    return seconds;
}

int main(int argc, char **argv) {
    size_t count = argc > 1 ? strtoul(argv[1], NULL, 10) : 500000;
    vf_vec2 *xy = count >= 3 ? calloc(count, sizeof *xy) : NULL;
    if (!xy) {
        fprintf(stderr, "usage: %s [COUNT], with a count of at least 3\n", argv[0]);
        return 2;
    }
    vf_random random = {1};
    for (size_t i = 0; i < count; i++) {
        xy[i].x = 360 * vf_random_unit(&random) - 180;
        xy[i].y = 180 * vf_random_unit(&random) - 90;
    }
    double geos = time_geos(xy, count);
    double plane = time_vorofit(xy, count, "plane"), sphere = time_vorofit(xy, count, "sphere");
    printf("| Cells of %zu points | Seconds | Of GEOS's time |\n|---|--:|--:|\n", count);
    printf("| GEOS %s | %.2f | 1 |\n", GEOSversion(), geos);
    printf("| vorofit, plane | %.2f | %.2f |\n", plane, plane / geos);
    printf("| vorofit, sphere | %.2f | %.2f |\n", sphere, sphere / geos);
    free(xy);
    return isnan(geos + plane + sphere);
}
