#include "core/base/json.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

size_t vf_character_length(const char *text) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *byte = (const unsigned char *)text;
    if (*byte < 0x80)
        return 1;
    size_t length = *byte >= 0xf8   ? 0
                    : *byte >= 0xf0 ? 4
                    : *byte >= 0xe0 ? 3
                    : *byte >= 0xc0 ? 2
                                    : 0;
    uint32_t code = *byte & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((byte[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (byte[i] & 0x3fU);
    }
    bool allowed = code >= least[length] && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff) &&
                   code != 0xfffe && code != 0xffff;
    return allowed ? length : 0;
}

static void put_bytes(vf_json *json, const char *bytes, size_t count) {
    size_t wanted = json->length + count + 1;
    if (json->run && wanted > json->size &&
        !vf_grow(json->run, &json->text, &json->size, wanted, 1))
        return;
    if (json->length < json->size) {
        size_t room = json->size - json->length - 1, fitting = count < room ? count : room;
        memcpy(json->text + json->length, bytes, fitting);
        json->text[json->length + fitting] = '\0';
    }
    json->length += count;
}

static void put(vf_json *json, const char *text) {
    put_bytes(json, text, strlen(text));
}

static void put_quoted(vf_json *json, const char *text) {
    put(json, "\"");
    for (size_t length; *text; text += length ? length : 1) {
        char escape[sizeof "\\u0000"] = {'\\', *text};
        bool is_coded = (unsigned char)*text < ' ' || (json->is_in_html && strchr("<>&", *text));
        if (is_coded)
            (void)snprintf(escape, sizeof escape, "\\u%04x", (unsigned char)*text);
        length = vf_character_length(text);
        if (is_coded || *text == '"' || *text == '\\')
            put(json, escape);
        else if (length == 0)
            put(json, VF_REPLACEMENT_CHARACTER);
        else
            put_bytes(json, text, length);
    }
    put(json, "\"");
}

static void break_line(vf_json *json) {
    put(json, "\n");
    for (int level = 0; level < json->depth; level++)
        put(json, "  ");
}

static void begin_value(vf_json *json, const char *key) {
    if (json->needs_comma)
        put(json, json->is_indented && !key ? ", " : ",");
    json->needs_comma = true;
    if (!key)
        return;
    if (json->is_indented)
        break_line(json);
    put_quoted(json, key);
    put(json, json->is_indented ? ": " : ":");
}

void vf_json_open(vf_json *json, const char *key, char bracket) {
    begin_value(json, key);
    put_bytes(json, &bracket, 1);
    json->depth++;
    json->needs_comma = false;
}

void vf_json_close(vf_json *json, char bracket) {
    json->depth--;
    json->needs_comma = true;
    if (json->is_indented && bracket == '}')
        break_line(json);
    put_bytes(json, &bracket, 1);
    if (json->is_indented && json->depth == 0)
        put(json, "\n");
}

void vf_json_text(vf_json *json, const char *key, const char *value) {
    begin_value(json, key);
    if (value)
        put_quoted(json, value);
    else
        put(json, "null");
}

void vf_json_number(vf_json *json, const char *key, double value) {
    begin_value(json, key);
    put(json, isfinite(value) ? vf_text_exact(value).text : "null");
}

void vf_json_integer(vf_json *json, const char *key, int64_t value) {
    vf_digits digits;
    (void)snprintf(digits.text, sizeof digits.text, "%lld", (long long)value);
    begin_value(json, key);
    put(json, digits.text);
}

void vf_json_truth(vf_json *json, const char *key, bool value) {
    begin_value(json, key);
    put(json, value ? "true" : "false");
}
