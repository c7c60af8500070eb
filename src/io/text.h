/* Numbers and names as text, the same in every locale. */
#ifndef VF_IO_TEXT_H
#define VF_IO_TEXT_H

#include "base/memory.h"

/* Formats into new memory, to release with free(). NULL when memory runs out. */
char *vf_text_format(vf_run *run, const char *format, ...) VF_PRINTF(2, 3);

/* The fewest digits, from 15 up, that read back as the same double. */
typedef struct vf_digits {
    char text[32];
} vf_digits;
vf_digits vf_text_exact(double value);

/* Reads a finite decimal number and returns what follows it, or NULL if there is none. */
const char *vf_text_number(const char *text, double *value);

/* Reads "xmin ymin xmax ymax", with blanks or commas between. */
bool vf_text_box(const char *text, double box[4]);

/* The last component of a path, and its extension without the dot ("" if it has none). */
const char *vf_path_name(const char *path);
const char *vf_path_extension(const char *path);
/* The length of the path up to the dot of its extension. */
int vf_path_stem_length(const char *path);

/* The file beside `path` with another extension, in either letter case, to release with free().
 * NULL if there is none, or if memory runs out. */
char *vf_path_sibling(vf_run *run, const char *path, const char *extension);
bool vf_path_exists(const char *path);

/* Names for a message: the first few, and how many more there are. Starts zeroed. */
typedef struct vf_names {
    char text[480];
    int64_t count, shown;
} vf_names;
void vf_names_add(vf_names *names, const char *name);
const char *vf_names_finish(vf_names *names);

#endif
