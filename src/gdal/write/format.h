/* An output format: its GDAL driver, its traits, and the creation options that we give it.
 * Drivers do not say whether they keep doubles or metadata, so format.c lists that. */
#ifndef VF_GDAL_WRITE_FORMAT_H
#define VF_GDAL_WRITE_FORMAT_H

#include "gdal/write/output.h"

enum {
    VF_FORMAT_EXACT = 1,        /* keeps doubles, with the options that we give it */
    VF_FORMAT_CONTAINER = 2,    /* can gain or lose a layer without rewriting the others */
    VF_FORMAT_ONE_LAYER = 4,    /* a file is a layer */
    VF_FORMAT_SQLITE = 8,       /* has a journal beside it while in use */
    VF_FORMAT_ITEMS = 16,       /* keeps a layer's metadata items */
    VF_FORMAT_DESCRIPTION = 32, /* keeps a description, in the versions that list that option */
    VF_FORMAT_ANY_WIDTH = 64    /* keeps a value whole, whatever its field's width */
};

typedef struct vf_format {
    GDALDriverH driver; /* may be NULL for the caller's dataset */
    const char *name;
    const char *extension;  /* of a layer in a folder, or NULL */
    const char *companions; /* the extensions of a layer's files, with blanks between */
    unsigned traits;
    int name_limit;   /* bytes in a field's name; 0 if there is no limit */
    int field_limit;  /* fields in a layer, likewise */
    int record_limit; /* bytes in a record of fixed width, likewise */
    bool is_zipped;   /* the destination is an archive that we pack */
} vf_format;

vf_format vf_format_of(GDALDriverH driver);

/* By -f, else by the path. */
bool vf_format_choose(vf_run *run, const vf_write_request *request, vf_format *format);

bool vf_format_is(const vf_format *format, const char *name);

bool vf_format_has_extension(const vf_format *format, const char *extension);

/* Whether the path names a database, not a file. */
bool vf_format_connects(const vf_format *format, const char *path);

bool vf_format_is_exact(const vf_format *format, char **user_options);
bool vf_format_keeps_metadata(const vf_format *format, char **user_options);

/* The user's layer creation options with ours added, to release with CSLDestroy. */
char **vf_format_layer_options(const vf_format *format, char **user_options,
                               const vf_layer_spec *spec, char **stored);

/* The type that holds a field of this type without loss. */
OGRFieldType vf_format_field_type(const vf_format *format, OGRFieldType type);

/* Whether we write the geometry ourselves, as a column of WKT. */
bool vf_format_takes_wkt(const vf_format *format, char **user_options);

#endif
