#include "gdal/formats/coordinate.h"

#include <string.h>

#include "core/base/text.h"

#define LONGEST 80
#define DIGITS "0123456789"
#define PARTS 3 /* degrees, minutes and seconds */

static const char *const blanks[] = {" ", "\t", "\xC2\xA0", "\xE2\x80\xAF", NULL};
static const char *const minus_signs[] = {"-", "−", "–", NULL};
/* In a quoted cell the mark of seconds is still doubled. */
static const char *const unit_marks[PARTS][7] = {{"°", "º", "˚", "d", ":", NULL},
                                                 {"'", "′", "’", "´", ":", NULL},
                                                 {"\"\"", "\"", "''", "″", "”", "′′", NULL}};

static bool take(const char **text, const char *const *words) {
    for (; *words; words++) {
        if (strncmp(*text, *words, strlen(*words)) == 0) {
            *text += strlen(*words);
            return true;
        }
    }
    return false;
}

static void skip_blanks(const char **text) {
    while (take(text, blanks))
        continue;
}

/* 1 or -1, or 0 if no letter of a hemisphere comes next. */
static int take_hemisphere(const char **text, const char *letters) {
    skip_blanks(text);
    for (int i = 0; i < 2; i++) {
        if (vf_text_equal_up_to(*text, letters + i, 1)) {
            ++*text;
            skip_blanks(text);
            return i == 0 ? 1 : -1;
        }
    }
    return 0;
}

/* Of a number's points and commas, the last is the decimal mark unless its kind repeats. */
static const char *decimal_mark(const char *text, size_t size) {
    for (size_t i = size; i-- > 0;)
        if (text[i] == '.' || text[i] == ',')
            return memchr(text, text[i], i) ? NULL : text + i;
    return NULL;
}

/* An unsigned number, whose other marks must each start a group of three digits. */
static bool take_number(const char **text, bool decimal_comma, double *value) {
    const char *start = *text;
    size_t size = strspn(start, DIGITS ".,"), length = 0;
    const char *mark = decimal_mark(start, size);
    char plain[LONGEST] = "";
    for (const char *c = start; c < start + size; c++) {
        bool is_digit = *c != '.' && *c != ',', starts_group = strspn(c + 1, DIGITS) == 3;
        bool may_be_group = *c == ',' && starts_group && c - start <= 3 && *start != '0';
        if (c == mark ? may_be_group && !decimal_comma : !is_digit && !starts_group)
            return false;
        if (is_digit || c == mark)
            plain[length++] = (char)(is_digit ? *c : '.');
    }
    *text += size;
    return vf_text_number(plain, value) != NULL;
}

static bool take_angle(const char **text, bool decimal_comma, double *angle) {
    static const double per_degree[PARTS] = {1, 60, 3600};
    *angle = 0;
    for (int i = 0; i < PARTS; i++) {
        double part;
        if (!take_number(text, decimal_comma || i > 0, &part) || (i > 0 && part >= 60))
            return false;
        *angle += part / per_degree[i];
        skip_blanks(text);
        take(text, unit_marks[i]);
        skip_blanks(text);
        if (strspn(*text, DIGITS) == 0)
            break;
        if (part != (double)(int)(part < 360 ? part : 0) || strspn(*text, DIGITS) > 2)
            return false; /* only the last part has a fraction */
    }
    return true;
}

/* Copies the text with ASCII in place of its full-width forms, U+FF01 to U+FF3F. */
static void copy_narrow(char *to, const char *text, size_t size) {
    for (size_t i = 0; i < size; i++) {
        bool is_wide = i + 2 < size && memcmp(text + i, "\xEF\xBC", 2) == 0;
        i += is_wide ? 2 : 0;
        *to++ = (char)(is_wide ? ' ' + (text[i] & 0x3F) : text[i]);
    }
    *to = '\0';
}

bool vf_coordinate_read(const char *text, size_t size, vf_coordinate_style style, double *value) {
    char cell[LONGEST];
    if (size >= sizeof cell)
        return false;
    copy_narrow(cell, text, size);
    const char *rest = vf_text_number(cell, value);
    if (rest && !*rest)
        return true;
    rest = cell;
    int hemisphere = take_hemisphere(&rest, style.hemispheres);
    bool is_negative = take(&rest, minus_signs);
    rest += !is_negative && *rest == '+';
    skip_blanks(&rest);
    const char *end = vf_text_number(rest, value);
    if (end && !*end && strspn(rest, DIGITS) > 0) /* it may have an exponent */
        rest = end;
    else if (!take_angle(&rest, style.decimal_comma, value))
        return false;
    if (!hemisphere)
        hemisphere = take_hemisphere(&rest, style.hemispheres);
    if (is_negative || hemisphere < 0)
        *value = -*value;
    return !*rest && !(is_negative && hemisphere > 0);
}
