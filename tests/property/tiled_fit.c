#include "property/tiled_fit.h"

#include <string.h>

const stored_packet *tiled_fit_packet(const tiled_fit *fit, const char *kind, int64_t number,
                                      int64_t part) {
    for (size_t i = fit->packet_count; i-- > 0;) {
        const stored_packet *packet = &fit->packets[i];
        if (packet->number == number && packet->part == part && strcmp(packet->kind, kind) == 0)
            return packet;
    }
    return NULL;
}

static const void *get(const char *kind, int64_t number, int64_t part, size_t *size, void *user) {
    const tiled_fit *fit = user;
    const stored_packet *packet = tiled_fit_packet(fit, kind, number, part);
    *size = packet ? packet->size : 0;
    return packet ? fit->bytes + packet->start : NULL;
}

static int put(const char *kind, int64_t number, int64_t part, const void *bytes, size_t size,
               void *user) {
    tiled_fit *fit = user;
    if (fit->packet_count == MOST_PACKETS || size > STORE_BYTES - fit->bytes_used)
        return 0;
    stored_packet *packet = &fit->packets[fit->packet_count++];
    *packet = (stored_packet){"", number, part, fit->bytes_used, size};
    snprintf(packet->kind, sizeof packet->kind, "%s", kind);
    memcpy(fit->bytes + packet->start, bytes, size);
    fit->bytes_used += size;
    return 1;
}

static vorofit_status give_up(tiled_fit *fit, vorofit_status status, const char *message) {
    fit->error.status = status;
    snprintf(fit->error.message, sizeof fit->error.message, "%s", message);
    return status;
}

static int64_t tile_count(const tiled_fit *fit) {
    return (int64_t)vorofit_tiles_count(fit->tiles);
}

vorofit_status tiled_fit_plan(tiled_fit *fit) {
    fit->packet_count = fit->bytes_used = 0;
    for (size_t tile = 0; tile < MOST_TILES; tile++)
        fit->attempt[tile] = fit->first_attempt;
    fit->tiles = vorofit_tiles_create(get, put, fit);
    if (!fit->tiles)
        return give_up(fit, VOROFIT_ERROR_MEMORY, "out of memory");
    vorofit_status status = VOROFIT_OK;
    int64_t chunks = 0;
    for (size_t first = 0; !status && first < fit->layer->feature_count;
         first += fit->chunk_features) {
        vorofit_shapes chunk = layer_shapes(fit->layer);
        chunk.feature_offsets += first;
        chunk.feature_count -= first;
        if (chunk.feature_count > fit->chunk_features)
            chunk.feature_count = fit->chunk_features;
        status = vorofit_tiles_survey(fit->tiles, chunks++, &chunk, (int64_t)first, fit->tile_edges,
                                      fit->options, &fit->error);
    }
    if (!status)
        status = vorofit_tiles_plan_with(fit->tiles, chunks, fit->tile_edges, fit->extras,
                                         fit->options, &fit->error);
    if (!status)
        status = vorofit_tiles_open(fit->tiles, &fit->error);
    if (!status && tile_count(fit) > MOST_TILES)
        return give_up(fit, VOROFIT_ERROR_INTERNAL, "too many tiles");
    for (int64_t chunk = 0; !status && chunk < chunks; chunk++)
        status = vorofit_tiles_cut(fit->tiles, chunk, fit->options, &fit->error);
    for (int64_t tile = 0; !status && tile < tile_count(fit); tile++)
        status = vorofit_tiles_house(fit->tiles, tile, fit->options, &fit->error);
    if (!status)
        status = vorofit_tiles_census(fit->tiles, fit->options, &fit->error);
    return status ? status : vorofit_tiles_open(fit->tiles, &fit->error);
}

static bool may_fit(const tiled_fit *fit, int64_t tile, const bool *is_fitted) {
    int64_t neighbours[MOST_TILES];
    size_t count = is_fitted[tile] ? 0 : vorofit_tiles_neighbours(fit->tiles, tile, neighbours);
    for (size_t i = 0; i < count; i++)
        if (neighbours[i] < tile && !is_fitted[neighbours[i]])
            return false;
    return !is_fitted[tile];
}

static vorofit_status take_turns(tiled_fit *fit, vorofit_status (*step)(tiled_fit *, int64_t)) {
    bool is_fitted[MOST_TILES] = {false};
    vorofit_status status = VOROFIT_OK;
    for (int64_t turn = 0; !status && turn < tile_count(fit); turn++) {
        int64_t tile = fit->is_latest_first ? tile_count(fit) - 1 : turn;
        while (!may_fit(fit, tile, is_fitted))
            tile--;
        status = step(fit, tile);
        is_fitted[tile] = true;
    }
    return status;
}

static vorofit_status fit_tile(tiled_fit *fit, int64_t tile) {
    return vorofit_tiles_fit(fit->tiles, tile, fit->attempt[tile], fit->options, &fit->error);
}

static vorofit_status thin_tile(tiled_fit *fit, int64_t tile) {
    return vorofit_tiles_thin(fit->tiles, tile, fit->options, &fit->error);
}

vorofit_status tiled_fit_place(tiled_fit *fit) {
    return take_turns(fit, fit_tile);
}

static vorofit_status gather(tiled_fit *fit, int64_t tile) {
    vorofit_result *sites;
    vorofit_status status = vorofit_tiles_sites(fit->tiles, tile, &sites, &fit->error);
    size_t count = status ? 0 : vorofit_result_count(sites), first = fit->site_count;
    if (count > MOST_TILED_SITES - first) {
        status = give_up(fit, VOROFIT_ERROR_LIMIT, "too many sites");
    } else if (count > 0) {
        memcpy(fit->xy + 2 * first, vorofit_result_xy(sites), 2 * count * sizeof(double));
        memcpy(fit->features + first, vorofit_result_features(sites), count * sizeof(int32_t));
        if (fit->extras)
            memcpy(fit->points + first, vorofit_result_points(sites), count * sizeof(int32_t));
        fit->site_count += count;
    }
    vorofit_result_destroy(sites);
    return status;
}

vorofit_status tiled_fit_settle(tiled_fit *fit) {
    vorofit_status status = take_turns(fit, thin_tile);
    fit->site_count = 0;
    for (int64_t tile = 0; !status && tile < tile_count(fit); tile++)
        status = vorofit_tiles_settle(fit->tiles, tile, fit->options, &fit->error);
    for (int64_t tile = 0; !status && tile < tile_count(fit); tile++) {
        status = vorofit_tiles_fill(fit->tiles, tile, fit->options, &fit->error);
        if (!status)
            status = gather(fit, tile);
    }
    return status;
}

vorofit_status tiled_fit_verify(tiled_fit *fit) {
    vorofit_status status = VOROFIT_OK;
    for (int64_t tile = 0; !status && tile < tile_count(fit); tile++) {
        vorofit_verdict *verdict;
        status = vorofit_tiles_verify(fit->tiles, tile, fit->options, &verdict, &fit->error);
        if (status == VOROFIT_ERROR_UNVERIFIED) {
            fit->fault[0] = vorofit_verdict_figure(verdict, "x");
            fit->fault[1] = vorofit_verdict_figure(verdict, "y");
        }
        vorofit_verdict_destroy(verdict);
    }
    return status ? status : vorofit_tiles_report(fit->tiles, &fit->error);
}

void tiled_fit_end(tiled_fit *fit) {
    vorofit_tiles_destroy(fit->tiles);
    fit->tiles = NULL;
}

static bool raise_attempts(tiled_fit *fit) {
    int64_t suspects[MOST_TILES];
    size_t count = vorofit_tiles_reaching(fit->tiles, fit->fault[0], fit->fault[1], suspects);
    bool is_raised = false;
    for (size_t i = 0; i < count; i++)
        if (fit->attempt[suspects[i]] + 1 < VOROFIT_TILE_ATTEMPTS) {
            fit->attempt[suspects[i]]++;
            is_raised = true;
        }
    return is_raised;
}

vorofit_status tiled_fit_run(tiled_fit *fit) {
    vorofit_status status = tiled_fit_plan(fit);
    if (status)
        return status;
    fit->rounds = 0;
    do {
        fit->rounds++;
        status = tiled_fit_place(fit);
        if (!status)
            status = tiled_fit_settle(fit);
        if (!status)
            status = tiled_fit_verify(fit);
    } while (status == VOROFIT_ERROR_UNVERIFIED && raise_attempts(fit));
    return status;
}
