/* Offers: the sites that some tiles' fits have left in a window. */
#ifndef VF_TILES_OFFERS_H
#define VF_TILES_OFFERS_H

#include "core/tiles/steps.h"

typedef struct vf_offer {
    vf_site_name name;
    vf_tile_site site;
    bool is_dropped;
} vf_offer;

typedef VF_LIST(vf_offer) vf_offers;

/* Takes in what a tile's packet "fit" or "thin" adds and drops. They must come in the order of
 * the sites' names. */
bool vf_take_offers(vf_run *run, vf_metric metric, vf_box window, int32_t tile,
                    const vf_packet *fit, vf_offers *offers);

/* Takes out the dropped ones, once all tiles have come. */
void vf_close_offers(vf_offers *offers);

/* Those in a tile's view, as its own fit and its neighbours' left them, and then the thinnings of
 * those among them that come before `thinned`. `figures` gets the tile's own. */
bool vf_read_offers(vf_run *run, const vf_plan *plan, int64_t tile, int64_t thinned,
                    vf_offers *offers, vf_tile_figures *figures);

#endif
