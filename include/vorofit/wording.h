/* Messages in the caller's words. Errors, notices and help name an option by the command's flag,
 * as in "use --metric sphere". A program with keywords or a dialog can have its own names there.
 * Text in 'single quotes' is the user's, and stays as it is. */
#ifndef VOROFIT_WORDING_H
#define VOROFIT_WORDING_H

#include "vorofit/vorofit.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Writes the caller's words for `name` to `text`: at most `size` bytes, the final NUL included.
 * Returns 0 to leave the library's. `name` is an option's, or "FID", "FIDs", "src_fid",
 * "point_fid" or "cell_no". `value` is what the message sets that to, such as "sphere", "5m" or for
 * a switch "yes" or "no"; else NULL. It is called on the calling thread. */
typedef int (*vorofit_wording_fn)(const char *name, const char *value, char *text, size_t size,
                                  void *user);

/* For the errors and notices of every call that is given these options. */
VOROFIT_API void vorofit_options_set_wording(vorofit_options *options, vorofit_wording_fn fn,
                                             void *user);

/* For any other sentence, such as an option's help. It is cut to `size` bytes, at least 1. */
VOROFIT_API void vorofit_reword(const char *sentence, vorofit_wording_fn fn, void *user, char *text,
                                size_t size);

#ifdef __cplusplus
}
#endif

#endif
