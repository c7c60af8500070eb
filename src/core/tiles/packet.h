/* Packets: what the steps of a tiled fit hand each other through the caller's store. A packet is a
 * few arrays, its sections, under a checksum, so that a damaged one is never trusted. */
#ifndef VF_TILES_PACKET_H
#define VF_TILES_PACKET_H

#include "core/base/memory.h"
#include "vorofit/tiles.h"

/* As many as an excerpt or a fit has. */
#define VF_MOST_SECTIONS 5

typedef struct vf_store {
    vorofit_get_fn get;
    vorofit_put_fn put;
    void *user;
} vf_store;

typedef struct vf_key {
    const char *kind;
    int64_t number, part;
} vf_key;

typedef struct vf_section {
    const void *at;
    size_t size; /* in bytes */
} vf_section;

#define VF_SECTION(array, count) ((vf_section){(array), (size_t)(count) * sizeof *(array)})
#define VF_LIST_SECTION(list) VF_SECTION((list).at, (list).count)
#define VF_SECTION_COUNT(section, type) ((section).size / sizeof(type))

typedef struct vf_packet {
    void *bytes; /* owns the sections of one that was read */
    vf_section section[VF_MOST_SECTIONS];
} vf_packet;

bool vf_packet_put(vf_run *run, const vf_store *store, vf_key key, const vf_packet *packet);
/* The bytes alone, for the caller to read. */
bool vf_store_put(vf_run *run, const vf_store *store, vf_key key, vf_section bytes);

/* Free it after a failure too. */
bool vf_packet_get(vf_run *run, const vf_store *store, vf_key key, vf_packet *packet);
void vf_packet_free(vf_packet *packet);

#endif
