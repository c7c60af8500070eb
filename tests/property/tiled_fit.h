/* A fit in tiles, run step by step in one process. Its store allocates nothing. */
#ifndef TESTS_PROPERTY_TILED_FIT_H
#define TESTS_PROPERTY_TILED_FIT_H

#include "property/layer.h"
#include "vorofit/tiles.h"

enum {
    MOST_TILES = 2048,
    MOST_PACKETS = 32768,
    MOST_TILED_SITES = 1 << 17,
    STORE_BYTES = 64 << 20
};

typedef struct stored_packet {
    char kind[8];
    int64_t number, part;
    size_t start, size;
} stored_packet;

typedef struct tiled_fit {
    const test_layer *layer;
    const vorofit_options *options;
    const vorofit_extras *extras;
    int64_t tile_edges;
    size_t chunk_features;
    bool is_latest_first; /* of the tiles that may be fitted, the last is, and not the first */
    int first_attempt;

    vorofit_tiles *tiles;
    vorofit_error error;
    int attempt[MOST_TILES], rounds;
    double fault[2]; /* where the promise was last found broken */
    size_t site_count;
    double xy[2 * MOST_TILED_SITES];
    int32_t features[MOST_TILED_SITES], points[MOST_TILED_SITES];

    size_t packet_count, bytes_used;
    stored_packet packets[MOST_PACKETS];
    char bytes[STORE_BYTES];
} tiled_fit;

/* The steps, in their order; each leaves the cause of a failure in `error`. The first empties the
 * store. Call tiled_fit_end after it in any case. */
vorofit_status tiled_fit_plan(tiled_fit *fit);
vorofit_status tiled_fit_place(tiled_fit *fit);
vorofit_status tiled_fit_settle(tiled_fit *fit); /* and gathers all the sites */
vorofit_status tiled_fit_verify(tiled_fit *fit); /* and writes the report */
void tiled_fit_end(tiled_fit *fit);

/* All four, and the last three again while the tiles that reach a fault have attempts left. */
vorofit_status tiled_fit_run(tiled_fit *fit);

/* The newest packet of that key, or NULL. */
const stored_packet *tiled_fit_packet(const tiled_fit *fit, const char *kind, int64_t number,
                                      int64_t part);

#endif
