/* A fit's terms: the record that is kept with its sites, as a list of NAME=VALUE. It has the
 * options that say what the sites promise, and enough about the sites to tell if they have changed
 * since. The calls on layers keep and heed it themselves. docs/reference/formats.md lists the
 * names. */
#ifndef VOROFIT_TERMS_H
#define VOROFIT_TERMS_H

#include "vorofit/vorofit.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Writes the terms with a newline after each, the way vorofit_result_report writes its JSON. */
VOROFIT_API size_t vorofit_result_terms(const vorofit_result *result, char *text, size_t size);

/* The extras that a job is given, as bits. */
enum {
    VOROFIT_WITH_POINTS = 1,
    VOROFIT_WITH_LINES = 2,
    VOROFIT_WITH_PLAIN_POINTS = 4 /* as its sites: points that no fit made */
};

/* Makes ready to use `count` stored sites, whose `terms` end with NULL. It sets those of the fit's
 * options that the job needs and the caller has not set. It fails with VOROFIT_ERROR_INPUT, naming
 * the cause, if the sites have changed so that the job would answer wrongly; their order is free.
 *
 * `job` is VOROFIT_FOR_VERIFY, _CELLS, _LOCATE or _PLOT, or _CONVERT for old sites to reuse. That
 * also fails unless `extras` has all that their fit had. With
 * the option "plain-points" the terms are not looked at. */
VOROFIT_API vorofit_status vorofit_terms_apply(const char *const *terms, const double *xy,
                                               size_t count, unsigned job, unsigned extras,
                                               vorofit_options *options, vorofit_error *error);

/* For a job whose CRS is longitude and latitude, after the above. With kept points or plain points,
 * distance is on the ground: it sets "metric" to the sphere, unless that or "schema" is set, or
 * `extent` cannot be degrees. That is xmin, ymin, xmax and ymax of the source, or of the plain
 * points. For those it sets "plain-points" too, which keeps their cells near them. */
VOROFIT_API vorofit_status vorofit_terms_choose_metric(const double *extent, unsigned extras,
                                                       vorofit_options *options,
                                                       vorofit_error *error);

#ifdef __cplusplus
}
#endif

#endif
