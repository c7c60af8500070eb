#include "io/text.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define MAX_NAMES 20

char *vf_text_format(vf_run *run, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    size_t size = length < 0 ? 1 : (size_t)length + 1;
    char *text = VF_NEW(run, char, size);
    if (text) {
        va_start(arguments, format);
        (void)vsnprintf(text, size, format, arguments);
        va_end(arguments);
    }
    return text;
}

vf_digits vf_text_exact(double value) {
    vf_digits digits;
    CPLsnprintf(digits.text, sizeof digits.text, "%.15g", value);
    if (CPLAtof(digits.text) != value)
        CPLsnprintf(digits.text, sizeof digits.text, "%.16g", value);
    if (CPLAtof(digits.text) != value)
        CPLsnprintf(digits.text, sizeof digits.text, "%.17g", value);
    return digits;
}

const char *vf_text_number(const char *text, double *value) {
    char *end;
    *value = CPLStrtod(text, &end);
    bool decimal = strspn(text, " +-.0123456789eE") >= (size_t)(end - text);
    return end > text && decimal && isfinite(*value) ? end : NULL;
}

bool vf_text_box(const char *text, double box[4]) {
    for (int i = 0; i < 4; i++) {
        text = vf_text_number(text, &box[i]);
        if (!text || (*text && !strchr(" ,", *text)))
            return false;
        text += strspn(text, " ,");
    }
    return !*text && box[0] < box[2] && box[1] < box[3];
}

const char *vf_path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

int vf_path_stem_length(const char *path) {
    const char *dot = strrchr(vf_path_name(path), '.');
    return (int)(dot ? (size_t)(dot - path) : strlen(path));
}

const char *vf_path_extension(const char *path) {
    const char *dot = path + vf_path_stem_length(path);
    return *dot ? dot + 1 : dot;
}

bool vf_path_exists(const char *path) {
    VSIStatBufL status;
    return VSIStatExL(path, &status, VSI_STAT_EXISTS_FLAG) == 0;
}

char *vf_path_sibling(vf_run *run, const char *path, const char *extension) {
    int stem = vf_path_stem_length(path);
    char *sibling = vf_text_format(run, "%.*s.%s", stem, path, extension);
    if (!sibling || vf_path_exists(sibling))
        return sibling;
    for (char *c = sibling + stem; *c; c++)
        if (*c >= 'a' && *c <= 'z')
            *c = (char)(*c - 'a' + 'A');
    if (vf_path_exists(sibling))
        return sibling;
    free(sibling);
    return NULL;
}

void vf_names_add(vf_names *names, const char *name) {
    size_t used = strlen(names->text), room_for_rest = 40;
    if (names->shown == names->count && names->shown < MAX_NAMES &&
        used + strlen(name) + room_for_rest < sizeof names->text) {
        (void)snprintf(names->text + used, sizeof names->text - used, "%s%s", used ? ", " : "",
                       name);
        names->shown++;
    }
    names->count++;
}

const char *vf_names_finish(vf_names *names) {
    size_t used = strlen(names->text);
    if (names->count > names->shown)
        (void)snprintf(names->text + used, sizeof names->text - used, " and %lld more",
                       (long long)(names->count - names->shown));
    names->shown = names->count;
    return names->count ? names->text : "none";
}
