/* How a layer carries a fit's terms, which core/options/terms.h describes.
 *
 * A format with metadata items gets one per term, VOROFIT_TOLERANCE for instance. One with only
 * a description gets a line such as "vorofit?tolerance=0.5&metric=plane", with URL escapes.
 * Python, whose frames have no metadata, puts that line in the first row of a field. */
#ifndef VF_GDAL_FORMATS_STORED_H
#define VF_GDAL_FORMATS_STORED_H

#include <ogr_api.h>

#define VF_TERMS_FIELD "fit_terms"

/* To release with CPLFree. */
char *vf_stored_describe(char **terms);

/* To release with CSLDestroy; NULL if the text is no such line. */
char **vf_stored_parse(const char *description);

void vf_stored_write_items(OGRLayerH layer, char **terms);
char **vf_stored_read(OGRLayerH layer);

#endif
