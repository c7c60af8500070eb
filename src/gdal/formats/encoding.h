/* Telling the encoding of text that does not state one. */
#ifndef VF_GDAL_FORMATS_ENCODING_H
#define VF_GDAL_FORMATS_ENCODING_H

#include <stddef.h>

typedef enum vf_encoding {
    VF_ENCODING_ASCII,
    VF_ENCODING_UTF8,
    VF_ENCODING_WESTERN, /* Windows-1252, which has all of Latin-1's letters */
    VF_ENCODING_SHIFT_JIS,
    VF_ENCODING_UNKNOWN
} vf_encoding;

vf_encoding vf_encoding_guess(const char *text, size_t size);

/* Its name for iconv, or NULL if it is unknown. */
const char *vf_encoding_name(vf_encoding encoding);

#endif
