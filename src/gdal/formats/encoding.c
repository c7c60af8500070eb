#include "gdal/formats/encoding.h"

#include <stdbool.h>

typedef const unsigned char *bytes;

static bool between(unsigned char byte, int low, int high) {
    return byte >= low && byte <= high;
}

static size_t utf8_length(unsigned char lead) {
    if (between(lead, 0xC2, 0xDF))
        return 2;
    if (between(lead, 0xE0, 0xEF))
        return 3;
    return between(lead, 0xF0, 0xF4) ? 4 : 0;
}

/* Writers cut text at the width of a field, so a few sequences may lack their end. */
static bool is_utf8(bytes text, size_t size) {
    size_t whole = 0, cut = 0;
    for (size_t i = 0; i < size; i++) {
        if (text[i] < 0x80)
            continue;
        size_t length = utf8_length(text[i]), found = 1;
        if (length == 0)
            return false;
        for (; found < length && i + 1 < size && between(text[i + 1], 0x80, 0xBF); found++)
            i++;
        whole += found == length;
        cut += found < length;
    }
    return whole >= cut;
}

static bool is_western_letter(unsigned char byte) {
    return byte >= 0xC0 || byte == 0x8A || byte == 0x8C || byte == 0x8E || byte == 0x9A ||
           byte == 0x9C || byte == 0x9E;
}

static bool is_ascii_letter(unsigned char byte) {
    return between(byte, 'a', 'z') || between(byte, 'A', 'Z');
}

/* Kana and the common kanji start with 0x81 to 0x9F. Windows-1252 has punctuation there, which
 * an ASCII letter may follow but hardly a second high byte. */
static bool is_shift_jis(bytes text, size_t size) {
    size_t pairs = 0, telling = 0, stray = 0, half_width = 0;
    for (size_t i = 0; i < size; i++) {
        unsigned char lead = text[i], trail = i + 1 < size ? text[i + 1] : 0;
        if (lead < 0x80)
            continue;
        if (between(lead, 0xA1, 0xDF)) {
            half_width++;
        } else if (lead != 0x80 && lead != 0xA0 && lead <= 0xFC && between(trail, 0x40, 0xFC) &&
                   trail != 0x7F) {
            bool in_word = (i > 0 && is_ascii_letter(text[i - 1]) && pairs == 0) ||
                           (i + 2 < size && is_ascii_letter(text[i + 2]));
            pairs++;
            telling += lead <= 0x9F && !in_word && (trail >= 0x80 || lead <= 0x90);
            i++;
        } else {
            stray++;
        }
    }
    return telling > 0 && 3 * telling >= pairs && 10 * stray <= pairs && half_width <= 4 * pairs;
}

/* Western words have an accent here and there. Cyrillic, Greek or Chinese ones are high bytes
 * throughout. */
static bool is_western(bytes text, size_t size) {
    size_t high = 0, in_runs = 0, run = 0, letters = 0;
    for (size_t i = 0; i <= size; i++) {
        if (i < size && text[i] >= 0x80) {
            high++;
            run++;
            letters += is_western_letter(text[i]);
            continue;
        }
        if (run >= 4 && letters >= 2)
            in_runs += run;
        run = letters = 0;
    }
    return 2 * in_runs < high;
}

vf_encoding vf_encoding_guess(const char *text, size_t size) {
    bytes data = (bytes)text;
    size_t plain = 0;
    while (plain < size && data[plain] < 0x80)
        plain++;
    if (plain == size)
        return VF_ENCODING_ASCII;
    if (is_utf8(data + plain, size - plain))
        return VF_ENCODING_UTF8;
    if (is_shift_jis(data, size))
        return VF_ENCODING_SHIFT_JIS;
    return is_western(data, size) ? VF_ENCODING_WESTERN : VF_ENCODING_UNKNOWN;
}

const char *vf_encoding_name(vf_encoding encoding) {
    static const char *const names[] = {"UTF-8", "UTF-8", "CP1252", "CP932", NULL};
    return names[encoding];
}
