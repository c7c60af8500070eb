/* vorofit: from polygons to points whose Voronoi diagram has every boundary of the input.
 *
 * The promise: take any location. Its nearest site names a polygon that lies within the
 * tolerance T of it; a site that names none means "in no polygon". For lines, every edge lies
 * along Voronoi edges, within T.
 *
 * This header works on plain arrays; vorofit/gdal.h works on GDAL layers. The library never
 * prints or exits and has no global state, so calls on different objects may run in parallel.
 *
 * A call that ends in _with does the job of the one that does not, with further inputs. Each of
 * those may be NULL. */
#ifndef VOROFIT_VOROFIT_H
#define VOROFIT_VOROFIT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define VOROFIT_API __attribute__((visibility("default")))
#else
#define VOROFIT_API
#endif

/* The library's version, as "major.minor.patch". */
VOROFIT_API const char *vorofit_version(void);

/* ---- Errors ---- */

/* The values are stable. */
typedef enum vorofit_status {
    VOROFIT_OK = 0,
    VOROFIT_ERROR_ARGUMENT = 1,   /* an unknown option, a bad value or a misused call */
    VOROFIT_ERROR_INPUT = 2,      /* the source cannot be read or cannot be fitted as asked */
    VOROFIT_ERROR_OUTPUT = 3,     /* the destination cannot be written; it is as it was */
    VOROFIT_ERROR_MEMORY = 4,     /* an allocation failed */
    VOROFIT_ERROR_LIMIT = 5,      /* the job would pass max-edges or max-sites */
    VOROFIT_ERROR_CANCELLED = 6,  /* the progress callback asked to stop */
    VOROFIT_ERROR_UNVERIFIED = 7, /* the sites break the promise */
    VOROFIT_ERROR_INTERNAL = 8    /* a fault in vorofit or in a library below it */
} vorofit_status;

/* Filled by a call that fails. Every call also accepts NULL in its place. */
typedef struct vorofit_error {
    vorofit_status status;
    char message[1020]; /* the cause and the remedy, in UTF-8 */
} vorofit_error;

/* ---- Options ---- */

typedef struct vorofit_options vorofit_options;

/* Options at their defaults, or NULL when memory runs out. The caller destroys them. */
VOROFIT_API vorofit_options *vorofit_options_create(void);
VOROFIT_API void vorofit_options_destroy(vorofit_options *options);

/* Sets an option by its flag's name without dashes: ("effort", "best"), ("convexify", "yes").
 * Letter case is free, and "_" stands for "-". A NULL value restores the default. An option of
 * type PAIRS or DATASETS gains one value with each call. */
VOROFIT_API vorofit_status vorofit_options_set(vorofit_options *options, const char *name,
                                               const char *value, vorofit_error *error);

/* The value that was set, else the default, else NULL; a switch gives "yes" or "no". It belongs
 * to the options, until that option is set again. */
VOROFIT_API const char *vorofit_options_get(const vorofit_options *options, const char *name);
/* Each value that was set, of an option that may be repeated; NULL past the last. */
VOROFIT_API const char *vorofit_options_get_at(const vorofit_options *options, const char *name,
                                               size_t index);

/* The values are stable. */
typedef enum vorofit_option_type {
    VOROFIT_OPTION_SWITCH = 0,  /* "yes" or "no" */
    VOROFIT_OPTION_CHOICE = 1,  /* one of `choices` */
    VOROFIT_OPTION_INTEGER = 2, /* a whole number, at least `minimum` */
    VOROFIT_OPTION_NUMBER = 3,  /* above 0 */
    VOROFIT_OPTION_LENGTH = 4,  /* above 0, with an optional unit ("5m"), or one of `choices` */
    VOROFIT_OPTION_TEXT = 5,
    VOROFIT_OPTION_FILE = 6,      /* the path of a file to write */
    VOROFIT_OPTION_PAIRS = 7,     /* KEY=VALUE, any number of times */
    VOROFIT_OPTION_BOX = 8,       /* "xmin ymin xmax ymax" */
    VOROFIT_OPTION_REGION = 9,    /* a box, a polygon as WKT, or the path of a polygon layer */
    VOROFIT_OPTION_DATASET = 10,  /* the path of a dataset to read; calls on arrays ignore it */
    VOROFIT_OPTION_DATASETS = 11, /* the same, any number of times */
    VOROFIT_OPTION_FILES = 12,    /* a file to write, any number of times */
    VOROFIT_OPTION_LENGTHS = 13   /* a length, any number of times */
} vorofit_option_type;

/* The jobs that take an option, as bits. */
enum {
    VOROFIT_FOR_CONVERT = 1,
    VOROFIT_FOR_VERIFY = 2,
    VOROFIT_FOR_CELLS = 4,
    VOROFIT_FOR_LOCATE = 8,
    VOROFIT_FOR_GENERATE = 16,
    VOROFIT_FOR_PLOT = 32,
    VOROFIT_FOR_DRIVER = 64, /* fitting into the caller's dataset, as the OGR driver does */
    VOROFIT_FOR_MESH = 128,
    VOROFIT_FOR_THIESSEN = 256
};

/* Describes an option. Later versions may add members at the end. */
typedef struct vorofit_option_info {
    const char *name; /* "max-sites" */
    const char *flag; /* "--max-sites"; ogr2ogr's flags have one dash */
    vorofit_option_type type;
    unsigned jobs;             /* VOROFIT_FOR_... */
    const char *group;         /* its heading in a manual */
    const char *help;          /* plain sentences */
    const char *value_name;    /* "N"; NULL for a switch or a choice */
    const char *default_value; /* NULL if there is none, or if it depends on the input */
    const char *choices;       /* "fast|normal|best", or NULL */
    int64_t minimum;
    /* For dialogs. Each may be NULL. */
    const char *label;  /* none if the program that has the dialog does this itself, as a filter */
    const char *beside; /* the option that it stands after */
    /* What its value may name: "polygons", "lines", "points", "sites", any "features", a "raster"
     * or a "crs". For a file to write, its extensions: "html|svg". */
    const char *holds;
} vorofit_option_info;

/* The options in the manual's order; NULL past the last, or for an unknown name. */
VOROFIT_API const vorofit_option_info *vorofit_option_at(size_t index);
VOROFIT_API const vorofit_option_info *vorofit_option_find(const char *name);

/* Whether an option is about reading or writing datasets, so that calls on arrays ignore it. */
VOROFIT_API int vorofit_option_needs_dataset(const vorofit_option_info *option);

/* Says what the coordinates' unit is where no CRS does, as on arrays, so that lengths may have
 * units: ("US survey foot", 0.3048006096). The name, which may be NULL, is for the report. With 0
 * metres the unit is unknown again. */
VOROFIT_API void vorofit_options_set_unit(vorofit_options *options, const char *name,
                                          double metres);

/* Called on the calling thread with the stage and the part of it that is done, 0 to 1. Return 0 to
 * cancel. A call goes through only the stages that it needs, and may repeat one:
 *   "read"     reading a layer
 *   "graph"    repairing the shapes and building their planar graph
 *   "fit"      placing sites
 *   "areas"    dividing ground among its nearest features
 *   "verify"   judging them against the promise
 *   "cells"    building their Voronoi cells
 *   "sample"   reading a raster into the cells of a mesh
 *   "overlay"  clipping or merging cells
 *   "index"    indexing sites for look-ups
 *   "locate"   finding nearest sites
 *   "write"    writing the output */
typedef int (*vorofit_progress_fn)(const char *stage, double done, void *user);
VOROFIT_API void vorofit_options_set_progress(vorofit_options *options, vorofit_progress_fn fn,
                                              void *user);

/* Called on the calling thread with a line that the user should see, such as a renamed field. */
typedef void (*vorofit_notice_fn)(const char *message, void *user);
VOROFIT_API void vorofit_options_set_notice(vorofit_options *options, vorofit_notice_fn fn,
                                            void *user);

/* ---- Input ---- */

/* Features as nested offsets, the way GeoArrow stores multipolygons. The caller owns the arrays.
 *
 * Feature f has the parts  feature_offsets[f] .. feature_offsets[f + 1] - 1,
 * part p has the rings     part_offsets[p]    .. part_offsets[p + 1] - 1, its shell first,
 * ring r has the points    ring_offsets[r]    .. ring_offsets[r + 1] - 1.
 *
 * Rings may run either way and need not be closed. With part_offsets NULL the features are
 * lines: feature_offsets then counts rings, each an open path. */
typedef struct vorofit_shapes {
    size_t feature_count;
    const size_t *feature_offsets;
    const size_t *part_offsets;
    const size_t *ring_offsets;
    const double *xy;   /* x0, y0, x1, y1, ... */
    const int64_t *ids; /* what messages call each feature; NULL for its index */
} vorofit_shapes;

/* ---- Fitting ---- */

typedef struct vorofit_result vorofit_result;

/* Fits sites to the shapes and verifies them. `options` may be NULL. On success the caller
 * destroys *result; on failure it is NULL. */
VOROFIT_API vorofit_status vorofit_fit(const vorofit_shapes *shapes, const vorofit_options *options,
                                       vorofit_result **result, vorofit_error *error);

VOROFIT_API void vorofit_result_destroy(vorofit_result *result);

/* The arrays belong to the result and have one entry per site (two for xy). */
VOROFIT_API size_t vorofit_result_count(const vorofit_result *result);
VOROFIT_API const double *vorofit_result_xy(const vorofit_result *result);
/* The index of each site's feature, or -1 for "in no polygon". */
VOROFIT_API const int32_t *vorofit_result_features(const vorofit_result *result);
/* The face of the planar graph, or the convex piece, that each site lies in. */
VOROFIT_API const int32_t *vorofit_result_faces(const vorofit_result *result);
/* The T that the promise holds for. */
VOROFIT_API double vorofit_result_tolerance(const vorofit_result *result);

/* The kinds of repair that the report counts, as in "snapped"; NULL past the last. */
VOROFIT_API const char *vorofit_repair_name(size_t index);

/* A number of the report by its path: "edges", "repairs.snapped", "seconds.fit". True is 1 and
 * false is 0. NaN if the report has no such number. */
VOROFIT_API double vorofit_result_figure(const vorofit_result *result, const char *name);

/* A text of the report by its path: "method", "units". It belongs to the result; NULL if the
 * report has no such text. */
VOROFIT_API const char *vorofit_result_label(const vorofit_result *result, const char *name);

/* Writes the report as JSON, the way snprintf does: at most `size` bytes, the final NUL included.
 * Returns the length of the whole text. */
VOROFIT_API size_t vorofit_result_report(const vorofit_result *result, char *json, size_t size);

#ifdef __cplusplus
}
#endif

#endif
