/* The forced moves, which may add sites: guarding open spans, and parting crowded sites. */
#include "core/solver/search/searcher.h"

/* Each has a larger patch and may spend more; by the last, eight sites more. */
#define FORCED_ATTEMPTS 16
#define HASTY_ATTEMPTS 2 /* these close five in six of the spans that any number would */
/* Before good spans are opened: a span often closes once its neighbours have. */
#define PATIENT_SWEEPS 4
/* Making way can go round in circles, and the caller has another remedy. */
#define CLOSING_SWEEPS 40
/* Round one site. More are a fan's, whose sites no move can part. */
#define MOST_SPANS 128
/* Round a whole span. With more, a search for each site is cheaper. */
#define MOST_SHARED_SPANS 32
/* Of a span's length. Wider than a walk's, as the facing bank is what most often blocks. */
#define WIDE_CORRIDOR 0.2

static const beam_style forced_style = {.width = 8,
                                        .parents = 4,
                                        .bearings = 10,
                                        .end_pairs = 16,
                                        .retries = true,
                                        .reach = 1,
                                        .retreats = 12,
                                        .anchors = true,
                                        .window = 3};
static const beam_style hasty_style = {.width = 3,
                                       .parents = 2,
                                       .bearings = 4,
                                       .end_pairs = 5,
                                       .retries = true,
                                       .reach = 1,
                                       .retreats = 12,
                                       .anchors = true,
                                       .window = 1.5};

static int open_legs(const searcher *s) {
    const patch *p = &s->beam->patch;
    int count = 0;
    for (int i = 0; i < p->leg_count; i++)
        count += s->shard_cover->span.at[p->leg[i].start >> 1].count == 0;
    return count;
}

static void try_around(searcher *s, int32_t seed, int attempt, int extra_sites) {
    int size = 1 + (int)vf_random_below(&s->beam->random, 3 + (uint32_t)attempt);
    if (attempt % 2 == 0)
        patch_choose_walk(&s->beam->patch, s->shard_cover, seed, size, WIDE_CORRIDOR, 0,
                          &s->beam->random);
    else
        patch_choose_spot(&s->beam->patch, s->shard_cover, seed, size, &s->beam->random);
    if (s->beam->patch.leg_count > 0 && s->shard_cover->span.at[seed].mark == s->beam->patch.mark)
        try_patch(s, 3 * open_legs(s) + extra_sites);
}

/* Small and thrifty at first: a patch that may spend freely undoes the good pieces in it. */
static void close_span(searcher *s, int32_t seed, bool hasty) {
    int attempts = hasty ? HASTY_ATTEMPTS : FORCED_ATTEMPTS;
    s->beam->style = hasty ? hasty_style : forced_style;
    for (int attempt = 0; attempt < attempts && s->shard_cover->span.at[seed].count == 0; attempt++)
        try_around(s, seed, attempt, hasty ? 2 : attempt / 2);
}

static bool has_site_near(const span *s, point site, double distance) {
    bool near = false;
    for (int k = 0; k < 2 * s->count; k++) {
        double apart2 = distance2(site, span_site(s, k));
        near |= (apart2 > 0) & (apart2 < distance * distance);
    }
    return near;
}

/* One search serves all the sites from `first` to before `end`, unless it meets too much. */
static bool any_crowded(const shard_cover *sc, const span *s, int first, int end, double spacing) {
    box near = box_empty();
    for (int k = first; k < end; k++)
        near = box_union(near, box_around(span_site(s, k), spacing));
    tree_walk walk;
    tree_walk_start(&walk, &sc->tree);
    int seen = 0, most = end - first > 1 ? MOST_SHARED_SPANS : MOST_SPANS;
    for (; seen < most && tree_next_in_box(&walk, &near); seen++)
        for (int k = first; k < end; k++)
            if (has_site_near(&sc->span.at[span_reached(&walk)], span_site(s, k), spacing))
                return true;
    for (int k = first; seen == most && end - first > 1 && k < end; k++)
        if (any_crowded(sc, s, k, k + 1, spacing))
            return true;
    return false;
}

static bool is_crowded(const shard_cover *sc, int32_t index) {
    const span *s = &sc->span.at[index];
    return any_crowded(sc, s, 0, 2 * s->count, 0.95 * edge_limits(sc->graph, s->edge).spacing);
}

int64_t spread_sites(searcher *s) {
    const shard_cover *sc = s->shard_cover;
    bool strict = sc->graph->spacing_is_strict;
    /* Along a sliver every span is crowded and none can be helped, so patience runs out. */
    size_t patience = strict ? 2 + sc->span.count / 500 : 0;
    int64_t crowded = 0;
    s->beam->style = forced_style;
    for (int32_t i = 0; i < (int32_t)sc->span.count && may_go_on(s); i++) {
        s->step++;
        if (!sc->span.at[i].owned || is_at_limit(sc, &sc->span.at[i]))
            continue;
        int attempts = patience > 0 ? 8 * FORCED_ATTEMPTS : FORCED_ATTEMPTS / 4, attempt = 0;
        for (; attempt < attempts && is_crowded(sc, i); attempt++)
            try_around(s, i, attempt % FORCED_ATTEMPTS, 1 + attempt / 16);
        patience -= patience > 0 && attempt == attempts;
        crowded += attempt == attempts;
    }
    return crowded;
}

/* Opens the spans round one that would not close, to let it go first. */
static void make_way(searcher *s, int32_t seed) {
    patch *p = &s->beam->patch;
    patch_choose_spot(p, s->shard_cover, seed, 2 + (int)vf_random_below(&s->beam->random, 6),
                      &s->beam->random);
    for (int i = 0; i < p->leg_count; i++) {
        s->shard_cover->span.at[p->leg[i].start >> 1].count = 0;
        shard_cover_update(s->shard_cover, p->leg[i].start >> 1);
    }
}

void close_all(searcher *s, const pass_settings *settings) {
    const shard_cover *sc = s->shard_cover;
    bool brief = settings->brief;
    size_t first_open = 0;
    for (int sweep = 0; sweep < (brief ? 1 : CLOSING_SWEEPS); sweep++) {
        size_t open = 0;
        for (int32_t i = 0; i < (int32_t)sc->span.count && may_go_on(s); i++) {
            if (!sc->span.at[i].owned || sc->span.at[i].count > 0)
                continue;
            open++;
            double spent = (double)s->beam->patch.work / s->most_work;
            s->step = (size_t)(spent * (double)sc->span.count);
            close_span(s, i, brief && settings->hasty);
            if (sc->span.at[i].count == 0 && sweep >= PATIENT_SWEEPS) {
                make_way(s, i);
                close_span(s, i, false);
            }
        }
        first_open = sweep ? first_open : open;
        if (open == 0 || open > 2 * first_open + 20)
            break;
    }
    s->step = pass_only_closes(settings) ? sc->span.count : 0;
}
