#include "gdal/formats/place_columns.h"

#include <cpl_port.h>
#include <stdio.h>
#include <string.h>

/* The one list of names, in kinds. Within each axis, words are parted by blanks. */
enum {
    LONLAT,
    XY,
    COMPASS,
    INITIALS,
    KINDS
};
static const char *const axis_words[KINDS][2] = {
    [LONLAT] = {"longitude longitudine longitud long lon lng", "latitude latitudine latitud lat"},
    [XY] = {"x", "y"},
    [COMPASS] = {"eastings easting east rechtswert rechts ostwert ost este",
                 "northings northing north hochwert hoch nordwert nord norte"},
    [INITIALS] = {"e", "n"}};

/* What may stand round those, as may any digits. */
static const char other_words[] =
    "coordinates coordinate coords coord coor koordinate koord point pt position pos location loc "
    "site station well decimal dec degrees deg dd dms va meters metres m feet ft utm wgs etrs nad "
    "gda mga gk lv bng osgb epsg gps geo wert";

static bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

static const char *next_word(const char *word) {
    word += strcspn(word, " ");
    return word + (*word == ' ');
}

static bool has_only_other_words(const char *text, const char *end) {
    while (text < end && !is_letter(*text))
        text++;
    for (const char *word = other_words; text < end && *word; word = next_word(word)) {
        size_t size = strcspn(word, " ");
        if (text + size <= end && EQUALN(text, word, size) &&
            has_only_other_words(text + size, end))
            return true;
    }
    return text == end;
}

/* Whether one word ends and another starts at `at`, as in well_x and wellX. */
static bool is_joint(const char *name, const char *at) {
    return at == name || !is_letter(at[-1]) || !is_letter(*at) || (at[-1] >= 'a' && *at <= 'Z');
}

/* Keeps the first match, or the first that is sure. */
static void match(const char *name, const char *word, vf_axis_column guess, vf_axis_column *best) {
    size_t size = strcspn(word, " "), length = strlen(name);
    for (const char *at = name; at + size <= name + length && !best->is_sure; at++) {
        if (!EQUALN(at, word, size))
            continue;
        bool fits =
            has_only_other_words(name, at) && has_only_other_words(at + size, name + length);
        guess.is_sure = fits && (guess.kind != INITIALS || length > size);
        if (!guess.is_sure && (best->column || !is_joint(name, at) || !is_joint(name, at + size)))
            continue;
        *best = guess;
        (void)snprintf(best->rest, sizeof best->rest, "%.*s%s", (int)(at - name), name, at + size);
    }
}

void vf_place_finder_add(vf_place_finder *finder, int column, const char *name, size_t size) {
    char text[VF_LONGEST_AXIS_NAME + 1];
    (void)snprintf(text, sizeof text, "%.*s", size < sizeof text ? (int)size : 0, name);
    vf_axis_column best = {0};
    bool has_letters = false;
    for (const char *c = text; *c; c++)
        has_letters |= is_letter(*c);
    for (int i = 0; has_letters && i < 2 * KINDS; i++)
        for (const char *word = axis_words[i / 2][i % 2]; *word; word = next_word(word))
            match(text, word, (vf_axis_column){column, i % 2, .kind = i / 2}, &best);
    if (finder->names[0]) {
        int kind = best.column ? best.kind : XY;
        best = (vf_axis_column){0};
        for (int axis = 0; axis < 2; axis++)
            if (strlen(finder->names[axis]) == size && EQUALN(finder->names[axis], name, size))
                best = (vf_axis_column){column, axis, kind, .is_sure = true};
    }
    if (best.column && finder->count < VF_MOST_AXIS_COLUMNS)
        finder->found[finder->count++] = best;
}

/* 0 if they are no pair. Sure names that are alike come first, and those that are not next. */
static int likelihood(const vf_axis_column *x, const vf_axis_column *y) {
    bool are_alike = x->kind == y->kind && EQUAL(x->rest, y->rest);
    if (x->axis != 0 || y->axis != 1)
        return 0;
    return x->is_sure && y->is_sure ? 2 + are_alike : are_alike;
}

vf_place_columns vf_place_finder_choose(const vf_place_finder *finder) {
    vf_place_columns chosen = {0};
    const vf_axis_column *end = finder->found + finder->count;
    int best = 0;
    for (const vf_axis_column *x = finder->found; x < end; x++) {
        for (const vf_axis_column *y = finder->found; y < end; y++) {
            int rank = likelihood(x, y);
            if (rank > best)
                chosen = (vf_place_columns){0, x->column, y->column, rank > 1, y->kind == LONLAT};
            best = rank > best ? rank : best;
            chosen.pairs += rank > 0 && rank == best;
        }
    }
    return chosen;
}
