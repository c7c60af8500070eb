/* Several files are *linked*: each first becomes a symbolic link to hidden/current/NAME, where
 * `current` leads to the old files. One move then turns `current` to the new files, and the links
 * are replaced by what they lead to.
 *
 * One file is *traded*: it changes places with its old self. So are folders, and files on a system
 * without links, where the best is to be quick. */
#include "gdal/commit/swap.h"

#include <cpl_string.h>
#include <errno.h>
#include <string.h>

#include "gdal/common/path.h"

#define OLD "old"
#define CURRENT "current"
#define NEXT "next"   /* each entry is made under this name, then moved */
#define ASIDE "aside" /* an old file that has no other name just now */

static vf_path on_side(const vf_swap *swap, const char *side, const char *name) {
    return vf_path_in(vf_path_in(swap->hidden, side).text, name);
}

/* ---- Trading ---- */

static bool is_there(const char *path) {
    vf_path ignored;
    return vf_file_state_of(path).kind || vf_file_read_link(path, &ignored);
}

static bool trade_in_steps(const vf_swap *swap, const char *ours, const char *theirs) {
    vf_path aside = vf_path_in(swap->hidden, ASIDE);
    bool has_two_names = vf_file_make_hard_link(theirs, aside.text);
    if (!has_two_names && !vf_file_move(theirs, aside.text))
        return false;
    bool is_placed = vf_file_move(ours, theirs);
    if (is_placed && vf_file_move(aside.text, ours))
        return true;
    int reason = errno;
    if (is_placed)
        (void)vf_file_move(theirs, ours);
    (void)(has_two_names && !is_placed ? vf_file_remove(aside.text)
                                       : vf_file_move(aside.text, theirs));
    errno = reason;
    return false;
}

/* A second trade undoes the first. */
static bool trade(const vf_swap *swap, const char *name) {
    vf_path ours = on_side(swap, VF_SWAP_NEW, name), theirs = vf_path_in(swap->folder, name);
    if (!is_there(theirs.text))
        return !is_there(ours.text) || vf_file_move(ours.text, theirs.text);
    if (!is_there(ours.text))
        return vf_file_move(theirs.text, ours.text);
    return vf_file_exchange(ours.text, theirs.text) || trade_in_steps(swap, ours.text, theirs.text);
}

static bool trade_back(vf_swap *swap) {
    bool ok = true;
    while (swap->traded > 0)
        ok = trade(swap, swap->names[--swap->traded]) && ok;
    return ok;
}

static bool trade_each(vf_swap *swap) {
    while (swap->names[swap->traded] && trade(swap, swap->names[swap->traded]))
        swap->traded++;
    if (!swap->names[swap->traded])
        return true;
    int reason = errno;
    (void)trade_back(swap);
    errno = reason;
    return false;
}

/* ---- Linking ---- */

static bool put_link(const vf_swap *swap, const char *leads_to, const char *folder,
                     const char *name) {
    vf_path next = vf_path_in(swap->hidden, NEXT);
    (void)vf_file_remove(next.text);
    return vf_file_make_link(leads_to, next.text) &&
           vf_file_move(next.text, vf_path_in(folder, name).text);
}

/* Changes nothing outside the hidden folder, so failing here is harmless. */
static bool keep_old(const vf_swap *swap) {
    if (VSIMkdir(vf_path_in(swap->hidden, OLD).text, 0777) != 0)
        return false;
    for (char **name = swap->names; *name; name++)
        if (!vf_file_make_hard_link(vf_path_in(swap->folder, *name).text,
                                    on_side(swap, OLD, *name).text) &&
            errno != ENOENT)
            return false;
    return put_link(swap, OLD, swap->hidden, CURRENT);
}

/* Makes each name the file of that name on a side, or removes it if there is none. */
static bool settle(const vf_swap *swap, const char *side) {
    bool ok = true;
    for (char **name = swap->names; *name; name++) {
        vf_path path = vf_path_in(swap->folder, *name);
        ok = (vf_file_move(on_side(swap, side, *name).text, path.text) ||
              (errno == ENOENT && (vf_file_remove(path.text) || errno == ENOENT))) &&
             ok;
    }
    return ok;
}

static bool link_together(const vf_swap *swap) {
    vf_path current = vf_path_in(vf_path_name(swap->hidden), CURRENT);
    bool ok = true;
    for (char **name = swap->names; ok && *name; name++)
        ok = put_link(swap, vf_path_in(current.text, *name).text, swap->folder, *name);
    ok = ok && put_link(swap, VF_SWAP_NEW, swap->hidden, CURRENT);
    int reason = errno;
    (void)settle(swap, ok ? VF_SWAP_NEW : OLD); /* if this fails the links stay, and read right */
    errno = reason;
    return ok;
}

/* ---- Either ---- */

/* A folder takes the place only of a folder, and a file of a file. */
static bool fits_in(const vf_swap *swap, const char *name) {
    vf_path ours = on_side(swap, VF_SWAP_NEW, name), theirs = vf_path_in(swap->folder, name);
    vf_file_kind old = vf_file_state_of(theirs.text).kind;
    if (old && (old == VF_FILE_FOLDER) != (vf_file_state_of(ours.text).kind == VF_FILE_FOLDER)) {
        errno = old == VF_FILE_FOLDER ? EISDIR : ENOTDIR;
        return false;
    }
    vf_file_copy_rights(theirs.text, ours.text);
    return true;
}

bool vf_swap_files(vf_swap *swap) {
    bool has_folder = false;
    for (char **name = swap->names; *name; name++) {
        if (!fits_in(swap, *name))
            return false;
        has_folder |= vf_path_is_folder(on_side(swap, VF_SWAP_NEW, *name).text);
    }
    swap->is_linked = swap->names[1] && !has_folder && keep_old(swap);
    if (!(swap->is_linked ? link_together(swap) : trade_each(swap)))
        return false;
    (void)vf_file_sync(swap->folder);
    return true;
}

bool vf_swap_undo(vf_swap *swap) {
    return swap->is_linked ? settle(swap, OLD) : trade_back(swap);
}

typedef struct link_search {
    const char *hidden;
    bool is_found;
} link_search;

static void find_link(const char *name, void *user) {
    link_search *search = user;
    vf_path link;
    search->is_found |=
        vf_file_read_link(vf_path_in(vf_path_folder(search->hidden).text, name).text, &link) &&
        STARTS_WITH(link.text, vf_path_name(search->hidden));
}

bool vf_swap_depends_on(const char *hidden) {
    link_search search = {hidden, is_there(vf_path_in(hidden, ASIDE).text)};
    vf_folder_visit(vf_path_in(hidden, CURRENT).text, find_link, &search);
    return search.is_found;
}
