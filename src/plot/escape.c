/* Users' text, written so that it stays text. */
#include "plot/style.h"

#define REPLACEMENT "\xef\xbf\xbd"

/* The length of the character at `text`, or 0 if it is not UTF-8 or XML forbids it. */
static size_t character_length(const unsigned char *text) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (*text < 0x80)
        return *text >= ' ' || *text == '\t' || *text == '\n' || *text == '\r';
    size_t length = *text >= 0xf8   ? 0
                    : *text >= 0xf0 ? 4
                    : *text >= 0xe0 ? 3
                    : *text >= 0xc0 ? 2
                                    : 0;
    uint32_t code = *text & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3fU);
    }
    bool allowed = code >= least[length] && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff) &&
                   code != 0xfffe && code != 0xffff;
    return allowed ? length : 0;
}

static void put_escaped(FILE *stream, const char *text, bool json) {
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        size_t length = character_length(at);
        bool special = *at < ' ' || *at == '<' || *at == '>' || *at == '&' || *at == '"';
        if (length == 0)
            fputs(REPLACEMENT, stream);
        else if (json && (special || *at == '\\'))
            fprintf(stream, "\\u%04x", *at);
        else if (special)
            fprintf(stream, "&#%d;", *at);
        else
            fwrite(at, 1, length, stream);
        at += length ? length : 1;
    }
}

void vf_put_xml(FILE *stream, const char *text) {
    put_escaped(stream, text, false);
}

void vf_put_json(FILE *stream, const char *text) {
    if (!text) {
        fputs("null", stream);
        return;
    }
    fputc('"', stream);
    put_escaped(stream, text, true);
    fputc('"', stream);
}
