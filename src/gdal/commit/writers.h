/* Whether some program has a file open for writing. If the file were replaced, that program would
 * go on with the old one, and lose its work. */
#ifndef VF_GDAL_COMMIT_WRITERS_H
#define VF_GDAL_COMMIT_WRITERS_H

typedef enum vf_writers {
    VF_WRITERS_NONE,
    VF_WRITERS_UNKNOWN, /* another user's file, or a system that does not tell */
    VF_WRITERS_SOME
} vf_writers;

/* For a folder, of the files in it. */
vf_writers vf_writers_of(const char *path);

#endif
