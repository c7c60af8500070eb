#include "gdal/common/typed_number.h"

#include <string.h>

#include "core/base/text.h"

#define LONGEST 80
#define DIGITS "0123456789"
#define PARTS 3 /* degrees, minutes and seconds */

static const char *const blanks[] = {" ", "\t", "\xC2\xA0", "\xE2\x80\xAF", NULL};
static const char *const minus_signs[] = {"-", "−", "–", NULL};
static const char *const group_marks[] = {" ", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x89", "'",
                                          "’", NULL};
static const char *const unit_marks[PARTS][6] = {{"°", "º", "˚", "d", ":", NULL},
                                                 {"'", "′", "’", "´", ":", NULL},
                                                 {"\"", "''", "″", "”", "′′", NULL}};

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
    for (int i = 0; letters && i < 2; i++) {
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

/* Whether the only mark of a number could as well part thousands, as in 1,250. */
static bool may_be_group(const char *start, const char *mark) {
    return strspn(mark + 1, DIGITS) == 3 && start + strspn(start, DIGITS) == mark && mark > start &&
           mark - start <= 3 && *start != '0';
}

/* An unsigned number, whose other marks must each start a group of three digits. */
static bool take_number(const char **text, vf_decimal_marks marks, double *value) {
    const char *start = *text;
    size_t size = strspn(start, DIGITS ".,"), length = 0;
    const char *mark = decimal_mark(start, size);
    if (mark && may_be_group(start, mark) && !(*mark == '.' ? marks.point : marks.comma)) {
        if (marks.point || marks.comma)
            mark = NULL;
        else if (*mark == ',')
            return false;
    }
    char plain[LONGEST] = "";
    for (const char *c = start; c < start + size; c++) {
        bool is_digit = *c != '.' && *c != ',';
        if (c != mark && !is_digit && strspn(c + 1, DIGITS) != 3)
            return false;
        if (is_digit || c == mark)
            plain[length++] = (char)(is_digit ? *c : '.');
    }
    *text += size;
    int exponent =
        **text == 'e' || **text == 'E' ? 1 + ((*text)[1] == '-' || (*text)[1] == '+') : 0;
    size = exponent ? strspn(*text + exponent, DIGITS) : 0;
    size += size ? (size_t)exponent : 0;
    memcpy(plain + length, *text, size);
    *text += size;
    return vf_text_number(plain, value) != NULL;
}

static bool take_angle(const char **text, vf_decimal_marks marks, double *angle) {
    static const double per_degree[PARTS] = {1, 60, 3600};
    *angle = 0;
    for (int i = 0; i < PARTS; i++) {
        double part;
        if (!take_number(text, i > 0 ? (vf_decimal_marks){true, true} : marks, &part) ||
            (i > 0 && part >= 60))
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

/* Copies the text with ASCII in place of its full-width forms, U+FF01 to U+FF3F, and without the
 * blanks or apostrophes that part thousands. False if it is too long. */
static bool copy_plain(char plain[LONGEST], const char *text) {
    size_t length = 0;
    while (*text && length + 1 < LONGEST) {
        const char *rest = text;
        if (length > 0 && strchr(DIGITS, plain[length - 1]) && take(&rest, group_marks) &&
            strspn(rest, DIGITS) == 3)
            text = rest;
        bool is_wide = strncmp(text, "\xEF\xBC", 2) == 0 && text[2];
        plain[length++] = (char)(is_wide ? ' ' + (text[2] & 0x3F) : *text);
        text += is_wide ? 3 : 1;
    }
    plain[length] = '\0';
    return !*text;
}

void vf_decimal_marks_learn(vf_decimal_marks *marks, const char *text) {
    char cell[LONGEST];
    double value;
    if (!vf_number_read(text, (vf_decimal_marks){true, true}, NULL, &value) ||
        !copy_plain(cell, text))
        return;
    const char *start = cell + strcspn(cell, DIGITS ".,"), *first = strpbrk(start, ".,");
    const char *mark = decimal_mark(start, strspn(start, DIGITS ".,"));
    if (!first || (mark && may_be_group(start, mark)))
        return;
    bool is_point = mark ? *mark == '.' : *first == ',';
    marks->point |= is_point;
    marks->comma |= !is_point;
}

bool vf_number_read(const char *text, vf_decimal_marks marks, const char *hemispheres,
                    double *value) {
    char cell[LONGEST];
    const char *rest = cell;
    if (!copy_plain(cell, text))
        return false;
    int hemisphere = take_hemisphere(&rest, hemispheres);
    bool is_negative = take(&rest, minus_signs);
    rest += !is_negative && *rest == '+';
    skip_blanks(&rest);
    if (!(hemispheres ? take_angle(&rest, marks, value) : take_number(&rest, marks, value)))
        return false;
    if (!hemisphere)
        hemisphere = take_hemisphere(&rest, hemispheres);
    if (is_negative || hemisphere < 0)
        *value = -*value;
    skip_blanks(&rest);
    return !*rest && !(is_negative && hemisphere > 0);
}
