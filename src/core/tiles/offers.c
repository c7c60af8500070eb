#include "core/tiles/offers.h"

static int by_name(const void *first, const void *second) {
    const vf_site_name *a = first, *b = second;
    return a->tile != b->tile ? a->tile - b->tile : a->number - b->number;
}

bool vf_take_offers(vf_run *run, vf_metric metric, vf_box window, int32_t tile,
                    const vf_packet *fit, vf_offers *offers) {
    const vf_section *section = fit->section;
    const vf_site_name *dropped = section[VF_FIT_DROPPED].at;
    for (size_t i = 0;
         offers->count > 0 && i < VF_SECTION_COUNT(section[VF_FIT_DROPPED], vf_site_name); i++) {
        vf_offer *found = bsearch(&dropped[i], offers->at, offers->count, sizeof *found, by_name);
        if (found)
            found->is_dropped = true;
    }
    const vf_tile_site *site = section[VF_FIT_ADDED].at;
    for (size_t i = 0; i < VF_SECTION_COUNT(section[VF_FIT_ADDED], vf_tile_site); i++)
        if (vf_window_holds(metric, window, site[i].xy) &&
            !VF_PUSH(run, *offers, (vf_offer){{tile, (int32_t)i}, site[i], false}))
            return false;
    return true;
}

void vf_close_offers(vf_offers *offers) {
    size_t kept = 0;
    for (size_t i = 0; i < offers->count; i++)
        if (!offers->at[i].is_dropped)
            offers->at[kept++] = offers->at[i];
    offers->count = kept;
}

bool vf_read_offers(vf_run *run, const vf_plan *plan, int64_t tile, int64_t thinned,
                    vf_offers *offers, vf_tile_figures *figures) {
    const vf_tile *own = &plan->tile[tile];
    bool ok = true;
    for (int32_t name = 0; ok && name < plan->tile_count + thinned; name++) {
        int64_t other = name % plan->tile_count;
        if (other != tile && !vf_are_neighbours(vf_plan_metric(plan), own, &plan->tile[other]))
            continue;
        vf_packet packet;
        ok = vf_packet_get(run, &plan->store, (vf_key){name == other ? "fit" : "thin", other, 0},
                           &packet) &&
             vf_take_offers(run, vf_plan_metric(plan), own->view, name, &packet, offers) &&
             vf_poll(run);
        if (ok && name == tile)
            *figures = *(const vf_tile_figures *)packet.section[VF_FIT_FIGURES].at;
        vf_packet_free(&packet);
    }
    vf_close_offers(offers);
    return ok;
}
