#include "core/base/text.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Enough to find the cause by, in a message of a few lines. */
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
    vf_c_locale entered = vf_enter_c_locale();
    for (int count = 15; count <= 17; count++) {
        (void)snprintf(digits.text, sizeof digits.text, "%.*g", count, value);
        if (strtod(digits.text, NULL) == value)
            break;
    }
    vf_leave_c_locale(entered);
    return digits;
}

static int lower_case(char c) {
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

bool vf_text_equal_up_to(const char *a, const char *b, size_t length) {
    for (size_t i = 0; i < length && (a[i] || b[i]); i++)
        if (lower_case(a[i]) != lower_case(b[i]))
            return false;
    return true;
}

const char *vf_text_number(const char *text, double *value) {
    char *end;
    vf_c_locale entered = vf_enter_c_locale();
    *value = strtod(text, &end);
    vf_leave_c_locale(entered);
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
