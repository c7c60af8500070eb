/* Finds where a message names an option. Its writer only has to use the flag, with the value after
 * one space if it means one, and to put the user's own text in single quotes. */
#include "vorofit/wording.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-"

/* What a stretch of a message names, as vorofit_wording_fn is told. */
typedef struct mention {
    char name[48], value[48];
    size_t length; /* 0 if it names nothing */
} mention;

static bool is_among(const char *list, const char *word) {
    size_t length = strlen(word);
    for (const char *at = list; length > 0 && at && (at = strstr(at, word)); at++)
        if ((at == list || at[-1] == '|') && (!at[length] || at[length] == '|'))
            return true;
    return false;
}

/* A choice, a number with any unit, KEY=VALUE, or a CRS such as EPSG:4326 or auto. */
static bool is_value(const vorofit_option_info *option, const char *word) {
    return *word && (is_among(option->choices, word) || (*word >= '0' && *word <= '9') ||
                     strpbrk(word, "=:") || is_among("auto", word));
}

static size_t read_value(const vorofit_option_info *option, const char *text, mention *found) {
    size_t length = *text == ' ' ? strspn(text + 1, NAME_LETTERS ".+=:") : 0;
    while (length > 0 && strchr(".:", text[length])) /* the sentence's own */
        length--;
    (void)snprintf(found->value, sizeof found->value, "%.*s", (int)length, text + (length > 0));
    if (length < sizeof found->value && is_value(option, found->value))
        return length + 1;
    *found->value = '\0';
    return 0;
}

static mention mention_at(const char *text, size_t length) {
    mention found = {.length = length};
    (void)snprintf(found.name, sizeof found.name, "%.*s", (int)length, text);
    if (is_among("FID|FIDs|src_fid|point_fid", found.name))
        return found;
    if (strcmp(found.name, "cell_no") == 0 && text[length] == ' ') {
        int digits = (int)strspn(text + length + 1, "0123456789");
        (void)snprintf(found.value, sizeof found.value, "%.*s", digits, text + length + 1);
        found.length = digits > 0 ? length + 1 + (size_t)digits : 0;
        return found;
    }
    bool is_negated = strncmp(found.name, "--no-", strlen("--no-")) == 0;
    const char *name = found.name + (is_negated ? strlen("--no-") : strspn(found.name, "-"));
    const vorofit_option_info *option = *text == '-' ? vorofit_option_find(name) : NULL;
    if (!option || (!is_negated && strcmp(option->flag, found.name) != 0))
        return (mention){0};
    (void)snprintf(found.name, sizeof found.name, "%s", option->name);
    if (option->type == VOROFIT_OPTION_SWITCH)
        (void)snprintf(found.value, sizeof found.value, "%s", is_negated ? "no" : "yes");
    else
        found.length += read_value(option, text + length, &found);
    return found;
}

/* Up to the quote that ends a word, so that "it's" ends none. */
static size_t quoted_length(const char *text) {
    const char *end = text;
    while ((end = strchr(end + 1, '\'')) && strspn(end + 1, NAME_LETTERS) > 0)
        continue;
    return end ? (size_t)(end + 1 - text) : 1;
}

void vorofit_reword(const char *sentence, vorofit_wording_fn fn, void *user, char *text,
                    size_t size) {
    size_t used = 0;
    for (const char *at = sentence; *at && used + 1 < size;) {
        bool starts_word = at == sentence || at[-1] == ' ' || at[-1] == '(';
        size_t length = *at == '\'' && starts_word ? quoted_length(at) : strspn(at, NAME_LETTERS);
        mention found = fn && starts_word ? mention_at(at, length) : (mention){0};
        if (found.length &&
            fn(found.name, *found.value ? found.value : NULL, text + used, size - used, user)) {
            at += found.length;
        } else {
            length += length == 0;
            (void)snprintf(text + used, size - used, "%.*s", (int)length, at);
            at += length;
        }
        used += strlen(text + used);
    }
    text[used] = '\0';
}
