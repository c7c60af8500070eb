/* GDAL's per-thread state for the length of one call: its messages and its configuration. */
#ifndef VF_GDAL_COMMON_GDAL_SCOPE_H
#define VF_GDAL_COMMON_GDAL_SCOPE_H

#include "core/base/run.h"

typedef struct vf_gdal_scope {
    vf_run *run;
    char **saved_config;
    char **warnings; /* those passed on, so that none repeats */
} vf_gdal_scope;

/* Until the end of the scope GDAL prints nothing, and its warnings become notices. `config` lists
 * KEY=VALUE settings and may be NULL. */
void vf_gdal_begin(vf_gdal_scope *scope, vf_run *run, char **config);
void vf_gdal_end(vf_gdal_scope *scope);

/* Sets a configuration option until the end of the scope, unless the user has set it. */
void vf_gdal_default(const char *key, const char *value);

/* GDAL's last error on this thread, or `otherwise` if it gave none. */
const char *vf_gdal_reason(const char *otherwise);

/* A dataset's name as messages may show it: without a password. */
typedef struct vf_shown {
    char text[400];
} vf_shown;
vf_shown vf_show(const char *path);

#endif
