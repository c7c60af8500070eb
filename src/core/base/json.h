/* Writing JSON, the same in every locale.
 *
 *     vf_json json = {.run = run};
 *     vf_json_open(&json, NULL, '{');
 *     vf_json_text(&json, "metric", "plane");
 *     vf_json_close(&json, '}');
 */
#ifndef VF_BASE_JSON_H
#define VF_BASE_JSON_H

#include "core/base/text.h"

/* With a run, `text` grows, and the caller frees it; running out of memory fails the run. Without
 * one, `text` and `size` are the caller's buffer, and `length` counts on past it as in snprintf. */
typedef struct vf_json {
    vf_run *run;
    char *text;
    size_t size, length;
    bool is_indented; /* an object's members each get a line */
    bool is_in_html;  /* no text may end the element that holds it */
    int depth;
    bool needs_comma;
} vf_json;

/* `key` is NULL in an array and at the top. `bracket` is a brace or a square one. */
void vf_json_open(vf_json *json, const char *key, char bracket);
void vf_json_close(vf_json *json, char bracket);

/* NULL, and a number that is not finite, give null. Bytes that are not UTF-8 become U+FFFD. */
void vf_json_text(vf_json *json, const char *key, const char *value);
void vf_json_number(vf_json *json, const char *key, double value);
void vf_json_integer(vf_json *json, const char *key, int64_t value);
void vf_json_truth(vf_json *json, const char *key, bool value);

#define VF_REPLACEMENT_CHARACTER "\xef\xbf\xbd"

/* The length of the character at `text`, or 0 if it is not UTF-8 or Unicode forbids it. */
size_t vf_character_length(const char *text);

#endif
