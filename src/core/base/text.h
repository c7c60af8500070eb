/* Numbers and names as text, the same in every locale. */
#ifndef VF_BASE_TEXT_H
#define VF_BASE_TEXT_H

#include "core/base/memory.h"

/* Formats into new memory, to release with free(). NULL when memory runs out. */
char *vf_text_format(vf_run *run, const char *format, ...) VF_PRINTF(2, 3);

/* The fewest digits, from 15 up, that read back as the same double. */
typedef struct vf_digits {
    char text[32];
} vf_digits;
vf_digits vf_text_exact(double value);

/* Whether two texts, or their first `length` bytes, differ only in the case of ASCII letters. */
bool vf_text_equal_up_to(const char *a, const char *b, size_t length);
static inline bool vf_text_equal(const char *a, const char *b) {
    return vf_text_equal_up_to(a, b, SIZE_MAX);
}

/* Reads a finite decimal number and returns what follows it, or NULL if there is none. */
const char *vf_text_number(const char *text, double *value);

/* Reads "xmin ymin xmax ymax", with blanks or commas between. */
bool vf_text_box(const char *text, double box[4]);

/* Names for a message: the first few, and how many more there are. Starts zeroed. */
typedef struct vf_names {
    char text[480];
    int64_t count, shown;
} vf_names;
void vf_names_add(vf_names *names, const char *name);
const char *vf_names_finish(vf_names *names);

#endif
