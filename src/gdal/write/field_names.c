#include "gdal/write/field_names.h"

#include <cpl_string.h>
#include <string.h>

#define LONGEST 250

/* Databases turn these characters into underscores. */
static int folded(char c) {
    return c == '-' || c == '#' || c == '\'' ? '_' : c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

static bool is_listed(char **list, const char *name) {
    for (; list && *list; list++) {
        const char *a = *list, *b = name;
        while (*a && folded(*a) == folded(*b))
            a++, b++;
        if (!*a && !*b)
            return true;
    }
    return false;
}

/* Cuts between characters, not inside one. */
static const char *with_ending(const char *name, int number, int limit) {
    char ending[16] = "";
    if (number > 0)
        (void)snprintf(ending, sizeof ending, "_%d", number);
    size_t room = (size_t)limit - strlen(ending), length = strlen(name);
    if (length > room)
        for (length = room; length > 0 && (name[length] & 0xC0) == 0x80;)
            length--;
    return CPLSPrintf("%.*s%s", (int)length, name, ending);
}

char **vf_field_names_choose(char **wanted, char **reserved, int limit) {
    if (limit == 0)
        limit = LONGEST;
    /* Names that can stay are set aside first, so that no changed name takes their place. */
    char **taken = CSLDuplicate(reserved), **names = NULL;
    for (char **name = wanted; name && *name; name++) {
        bool stays = **name && strlen(*name) <= (size_t)limit && !is_listed(taken, *name);
        names = CSLAddString(names, stays ? *name : "");
        if (stays)
            taken = CSLAddString(taken, *name);
    }
    for (int i = 0; wanted && wanted[i] && names; i++) {
        for (int number = 0; !*names[i]; number++) {
            const char *name = with_ending(*wanted[i] ? wanted[i] : "field", number, limit);
            if (is_listed(taken, name))
                continue;
            CPLFree(names[i]);
            names[i] = CPLStrdup(name);
            taken = CSLAddString(taken, names[i]);
        }
    }
    CSLDestroy(taken);
    return names;
}
