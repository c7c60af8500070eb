/* The options that a site layer keeps in its metadata, as a list of NAME=VALUE.
 *
 * A format with metadata items gets one per option, VOROFIT_TOLERANCE for instance. One with only
 * a description gets a line such as "vorofit?tolerance=0.5&metric=plane", with URL escapes. */
#ifndef VF_GDAL_FORMATS_STORED_H
#define VF_GDAL_FORMATS_STORED_H

#include <ogr_api.h>
#include <stdbool.h>

/* To release with CPLFree. */
char *vf_stored_describe(char **stored);

/* To release with CSLDestroy; NULL if the text is no such line. */
char **vf_stored_parse(const char *description);

void vf_stored_write_items(OGRLayerH layer, char **stored);
char **vf_stored_read(OGRLayerH layer);

/* Whether reading the source again needs this item, as the option of the same name. */
bool vf_stored_is_option(const char *name);

/* A file from elsewhere must not make its reader run statements or open other datasets, and our
 * own must not hold passwords. These say what may be stored, and what may be taken back. */
bool vf_stored_allows_open_option(const char *key_value);
bool vf_stored_allows(const char *name, const char *value);

#endif
