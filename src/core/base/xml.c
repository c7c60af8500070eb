#include "core/base/xml.h"

#include <string.h>

#include "core/base/json.h"

void vf_put_xml(FILE *stream, const char *text) {
    for (size_t length; *text; text += length ? length : 1) {
        length = vf_character_length(text);
        if (strchr("<>&\"\t\n\r", *text))
            (void)fprintf(stream, "&#%d;", *text);
        else if (length == 0 || (unsigned char)*text < ' ')
            (void)fputs(VF_REPLACEMENT_CHARACTER, stream);
        else
            (void)fwrite(text, 1, length, stream);
    }
}
