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

/* Takes in what a tile's packet "fit" adds and drops. Tiles must come in their order. */
bool vf_take_offers(vf_run *run, vf_metric metric, vf_box window, int32_t tile,
                    const vf_packet *fit, vf_offers *offers);

/* Takes out the dropped ones, once all tiles have come. */
void vf_close_offers(vf_offers *offers);

#endif
