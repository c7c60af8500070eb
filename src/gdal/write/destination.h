/* The dataset that an output goes to, from the first check to the commit. */
#ifndef VF_GDAL_WRITE_DESTINATION_H
#define VF_GDAL_WRITE_DESTINATION_H

#include "gdal/commit/staging.h"
#include "gdal/write/format.h"

typedef enum vf_route {
    VF_ROUTE_NEW,         /* a new file is staged, and takes the place of any old one */
    VF_ROUTE_COPY,        /* a copy of the dataset is staged, and gains the layer */
    VF_ROUTE_TRANSACTION, /* a database, or a GeoPackage that another program has open */
    VF_ROUTE_CALLER       /* the caller's dataset */
} vf_route;

/* Starts zeroed; vf_destination_close accepts it after a failure too. */
typedef struct vf_destination {
    vf_run *run;
    vf_write_request request;
    vf_format format;
    vf_shown shown;
    char *path;
    char *mended_layer; /* request.layer, if the format refuses the name that was asked for */
    char **layers;      /* the names of all that were declared, that one first */
    char **files;       /* that the commit may replace or remove, the dataset's own first */
    char *retired;      /* a layer that goes, with nothing in its place; or NULL */
    const char *mark; /* if set, a later layer replaces only one that has this field, or is empty */
    vf_route route;
    vf_staging staging;
    char *staged; /* the dataset in it that has the last layer */
    GDALDatasetH handle;
    int first_own_layer; /* in the caller's dataset */
    bool appends;        /* to a layer that exists, with its own columns and grid */
    double resolution;   /* of that layer's coordinates; 0 if it states none */
    char **stale;        /* the files that the commit removes */
    bool in_transaction, is_trial, has_metadata, finished, synced, committed;
} vf_destination;

/* Chooses the format, and lists the first layer's files. */
bool vf_destination_open(vf_run *run, const vf_write_request *request, vf_destination *destination);
bool vf_destination_declare(vf_destination *destination, const char *layer);

/* Whether its other layers stay: a container, a database or the caller's dataset. */
bool vf_destination_gains_layers(const vf_destination *destination);

/* Once the layers are declared: refuses what cannot be written, and changes nothing. */
bool vf_destination_inspect(vf_destination *destination);

/* An empty dataset of the same format, which is never committed. */
bool vf_destination_open_trial(const vf_destination *real, vf_destination *trial);

/* Makes `handle` ready for a layer of this name, deleting the one that it replaces. With -append,
 * *existing may be set to an empty layer to fill instead. */
bool vf_destination_make_room(vf_destination *destination, const char *layer, OGRLayerH *existing);

/* These four come in this order. The first closes staged files, so that they can be read, the
 * second waits until they are on disk, and the third makes the last checks. */
bool vf_destination_finish(vf_destination *destination);
bool vf_destination_sync(vf_destination *destination);
bool vf_destination_prepare(vf_destination *destination);
bool vf_destination_commit(vf_destination *destination);

/* Drops what was written and not committed. Unless it is the caller's, it may be written again. */
void vf_destination_discard(vf_destination *destination);
void vf_destination_close(vf_destination *destination);

vf_destination *vf_output_destination(vf_output *output);

/* Records a failure to write. */
bool vf_destination_fail(vf_destination *destination, const char *format, ...) VF_PRINTF(2, 3);

/* Some drivers leave a failed write only in errno. Clear both before a call; check them after. */
void vf_destination_clear_errors(void);
bool vf_destination_check(vf_destination *destination, bool succeeded);

#endif
