/* The yardstick for the solver's speed: prints the seconds that GEOS takes for the Voronoi diagram
 * of uniform random points, and then its version.
 *
 *     bench_voronoi_peer COUNT */
#include <geos_c.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/base/random.h"
#include "core/base/run.h"

int main(int argc, char **argv) {
    size_t count = argc == 2 ? strtoul(argv[1], NULL, 10) : 0;
    double *xy = count > 1 ? calloc(count, 2 * sizeof *xy) : NULL;
    if (!xy) {
        (void)fputs("usage: bench_voronoi_peer COUNT\n", stderr);
        return 2;
    }
    vf_random random = {1};
    for (size_t i = 0; i < 2 * count; i++)
        xy[i] = vf_random_unit(&random);
    GEOSContextHandle_t geos = GEOS_init_r();
    /* GEOS takes the vertices of any geometry as sites. */
    GEOSGeometry *sites = GEOSGeom_createLineString_r(
        geos, GEOSCoordSeq_copyFromBuffer_r(geos, xy, (unsigned)count, 0, 0));
    double start = vf_now();
    GEOSGeometry *cells = GEOSVoronoiDiagram_r(geos, sites, NULL, 0, 0);
    if (cells)
        printf("%.6f %s\n", vf_now() - start, GEOSversion());
    GEOSGeom_destroy_r(geos, cells);
    GEOSGeom_destroy_r(geos, sites);
    GEOS_finish_r(geos);
    free(xy);
    return !cells;
}
