/* Fitting a layer that no process can hold, tile by tile. These are the steps; the caller runs
 * them, in any processes on any machines, and keeps what they hand each other in a store.
 *
 *     step     for each   after
 *     survey   chunk
 *     plan                every survey
 *     cut      chunk      the plan
 *     house    tile       every cut
 *     census              every housing
 *     fit      tile       the census, and the fits of its neighbours with lower numbers
 *     thin     tile       the fits of it and its neighbours, and the lower neighbours' thinning
 *     settle   tile       the fits and thinning of it and its neighbours
 *     fill     tile       every settling, and the filling of its neighbours with lower numbers
 *     verify   tile       every settling and filling
 *     report              every verification
 *
 * A chunk is a run of the layer's features. A step that is run again writes the same sites. The
 * promise holds for all tiles' sites together once every tile is verified. docs/internals/tiles.md
 * has more.
 */
#ifndef VOROFIT_TILES_H
#define VOROFIT_TILES_H

#include "vorofit/extras.h"
#include "vorofit/sites.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The store holds packets of bytes, which only this version of the library can read. A packet's key
 * is its kind, a number and a part:
 *
 *     kind                 number   part   written by
 *     "chunk", "sample"    chunk    0      survey
 *     "plan"               0        0      plan, and again the census
 *     "excerpt"            chunk    tile   cut; at a wide T also the part tile + the count of tiles
 *     "homes"              tile     0      house
 *     "fit"                tile     0      fit
 *     "thin"               tile     0      thin, at a wide T
 *     "sites", "fringe"    tile     0      settle; with fill to follow, they are "guards" and "rim"
 *     "fill"               tile     0      fill, which then writes "sites" and "fringe" too
 *     "verdict"            tile     0      verify, if the promise holds
 *     "report"             0        0      report; this one is JSON
 *     "terms"              0        0      report; text, as vorofit_result_terms writes it
 *
 * Both functions are called on the calling thread. `get` gives NULL if it has no such packet; its
 * bytes must last until the next call. `put` gives 0 if it fails. */
typedef const void *(*vorofit_get_fn)(const char *kind, int64_t number, int64_t part, size_t *size,
                                      void *user);
typedef int (*vorofit_put_fn)(const char *kind, int64_t number, int64_t part, const void *bytes,
                              size_t size, void *user);

/* One process's hold on a tiled fit. */
typedef struct vorofit_tiles vorofit_tiles;

/* NULL when memory runs out. The caller destroys it. */
VOROFIT_API vorofit_tiles *vorofit_tiles_create(vorofit_get_fn get, vorofit_put_fn put, void *user);
VOROFIT_API void vorofit_tiles_destroy(vorofit_tiles *tiles);

/* ---- Before there are tiles. Every call must have the same options and `tile_edges`. ---- */

/* Repairs and samples a chunk. Chunks count from 0, and the first feature of this one is the
 * layer's feature `first_feature`. `tile_edges` is about the most edges that a tile may have. */
VOROFIT_API vorofit_status vorofit_tiles_survey(const vorofit_tiles *tiles, int64_t chunk,
                                                const vorofit_shapes *shapes, int64_t first_feature,
                                                int64_t tile_edges, const vorofit_options *options,
                                                vorofit_error *error);

/* Settles the tolerance and lays out the tiles. */
VOROFIT_API vorofit_status vorofit_tiles_plan(const vorofit_tiles *tiles, int64_t chunk_count,
                                              int64_t tile_edges, const vorofit_options *options,
                                              vorofit_error *error);

/* The same with kept points and their match, the only extras that tiles take. The match has a
 * value for every feature of the layer. The plan holds a copy. */
VOROFIT_API vorofit_status vorofit_tiles_plan_with(const vorofit_tiles *tiles, int64_t chunk_count,
                                                   int64_t tile_edges, const vorofit_extras *extras,
                                                   const vorofit_options *options,
                                                   vorofit_error *error);

/* ---- With the plan. Of the options, only the threads and the callbacks count from here on. ----
 */

/* Reads the plan from the store, which all the calls below need. */
VOROFIT_API vorofit_status vorofit_tiles_open(vorofit_tiles *tiles, vorofit_error *error);

VOROFIT_API size_t vorofit_tiles_count(const vorofit_tiles *tiles);
VOROFIT_API double vorofit_tiles_tolerance(const vorofit_tiles *tiles);

/* xmin, ymin, xmax and ymax, which belong to `tiles`; NULL past the last tile. On the sphere xmax
 * may pass 180. */
VOROFIT_API const double *vorofit_tiles_box(const vorofit_tiles *tiles, int64_t tile);

/* Both list tiles in rising order, and return how many. `list` has room for all. The first gives
 * the tiles whose fits bear on this one's, or this one's on theirs; the second those whose fits may
 * have placed the sites at a location. */
VOROFIT_API size_t vorofit_tiles_neighbours(const vorofit_tiles *tiles, int64_t tile,
                                            int64_t *list);
VOROFIT_API size_t vorofit_tiles_reaching(const vorofit_tiles *tiles, double x, double y,
                                          int64_t *list);

/* Cuts a chunk into an excerpt for each tile that it may reach. */
VOROFIT_API vorofit_status vorofit_tiles_cut(const vorofit_tiles *tiles, int64_t chunk,
                                             const vorofit_options *options, vorofit_error *error);

/* The first finds the polygons of the kept points in a tile. The second puts them all into the
 * plan, which must then be opened again. Without kept points both do nothing, and may be left out.
 */
VOROFIT_API vorofit_status vorofit_tiles_house(const vorofit_tiles *tiles, int64_t tile,
                                               const vorofit_options *options,
                                               vorofit_error *error);
VOROFIT_API vorofit_status vorofit_tiles_census(const vorofit_tiles *tiles,
                                                const vorofit_options *options,
                                                vorofit_error *error);

/* `attempt` is 0 at first. If a tile fails verification, the tiles that reach the fault can be
 * fitted with the next, which is more cautious; all that came after them must then be run again. */
#define VOROFIT_TILE_ATTEMPTS 4
VOROFIT_API vorofit_status vorofit_tiles_fit(const vorofit_tiles *tiles, int64_t tile, int attempt,
                                             const vorofit_options *options, vorofit_error *error);

/* At a wide T, thins the sites in and round a tile. It may be left out, but only for all tiles. */
VOROFIT_API vorofit_status vorofit_tiles_thin(const vorofit_tiles *tiles, int64_t tile,
                                              const vorofit_options *options, vorofit_error *error);

/* Gathers the sites that those two steps have left in a tile. */
VOROFIT_API vorofit_status vorofit_tiles_settle(const vorofit_tiles *tiles, int64_t tile,
                                                const vorofit_options *options,
                                                vorofit_error *error);

/* Adds the tile's fill. Without the option "max-distance" it does nothing, and may be left out. */
VOROFIT_API vorofit_status vorofit_tiles_fill(const vorofit_tiles *tiles, int64_t tile,
                                              const vorofit_options *options, vorofit_error *error);

/* Judges every location in the tile by its nearest site of all tiles. The status and *verdict are
 * as in vorofit_verify. */
VOROFIT_API vorofit_status vorofit_tiles_verify(const vorofit_tiles *tiles, int64_t tile,
                                                const vorofit_options *options,
                                                vorofit_verdict **verdict, vorofit_error *error);

/* A finished tile's sites, for vorofit_result_count, _xy and _features, which count through the
 * whole layer, and with kept points for _points and _roles. They have no faces. The caller destroys
 * *result. */
VOROFIT_API vorofit_status vorofit_tiles_sites(const vorofit_tiles *tiles, int64_t tile,
                                               vorofit_result **result, vorofit_error *error);

/* Writes the report and the terms of the whole layer. It fails unless every tile is verified. */
VOROFIT_API vorofit_status vorofit_tiles_report(const vorofit_tiles *tiles, vorofit_error *error);

#ifdef __cplusplus
}
#endif

#endif
