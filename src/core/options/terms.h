/* A fit's terms: the one record that is kept with its sites, whichever door made them. It is a list
 * of NAME=VALUE that ends with NULL; a NULL list has none. This module composes it, checks sites
 * against it, and turns it back into options. The doors only carry it.
 *
 *   version                          of the library
 *   tolerance, metric, outside       what the sites promise
 *   overlap, max-distance, robust    if they are not at their defaults; see `known` in terms.c
 *   extend, keep-points-match        likewise; the door that reads the fields adds the second
 *   with_points, with_lines          if the fit had kept points, or extra lines
 *   follow                           the T within which a reprojected source was followed
 *   sites, extent, centre, rounding  the imprint, and how far the format may have moved a site
 *
 * A reader of layers adds its recipe. Release 0.1 wrote no imprint. A door that finds that the row
 * with the terms is gone gives "sites=more". */
#ifndef VF_OPTIONS_TERMS_H
#define VF_OPTIONS_TERMS_H

#include "core/model/imprint.h"
#include "core/options/options.h"
#include "vorofit/terms.h"

/* The terms with a newline after each. There is room for the longest. */
typedef struct vf_term_lines {
    char text[744];
} vf_term_lines;

/* `extras` are VOROFIT_WITH_... bits. */
vf_term_lines vf_terms_compose(const vf_settings *settings, unsigned extras,
                               const vf_imprint *sites);

/* NULL if there is no such term. */
const char *vf_terms_get(char *const *terms, const char *name);

/* Stored sites, and the job that is to use them. */
typedef struct vf_site_use {
    unsigned job;      /* one VOROFIT_FOR_... bit; CONVERT for old sites to reuse */
    unsigned extras;   /* the VOROFIT_WITH_... bits of what the job is given */
    bool reads_layers; /* so that the recipe applies too */
    char *const *terms;
    const vf_vec2 *xy;
    size_t count;
} vf_site_use;

/* Fails if the sites have changed so that the job would answer wrongly. Else sets those of the
 * fit's options that the job takes and that are not set. */
bool vf_terms_apply(vf_run *run, const vf_site_use *use, vorofit_options *options);

/* A file from elsewhere must not make its reader run statements or open other datasets, and our
 * own must not hold passwords. This says what may be stored, and what may be taken back. */
bool vf_terms_allow(const char *name, const char *value);

#endif
