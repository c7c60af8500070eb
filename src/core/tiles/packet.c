#include "core/tiles/packet.h"

#include <string.h>

/* Raised when any packet's format changes within a version. */
#define FORMAT 2

typedef struct header {
    uint64_t checksum; /* of all that follows, and of the key and the version */
    uint64_t size[VF_MOST_SECTIONS];
} header;

static size_t in_words(size_t size) {
    return (size + 7) / 8 * 8;
}

static uint64_t mix(uint64_t sum, uint64_t word) {
    sum = (sum ^ word) * 0x9e3779b97f4a7c15U;
    return sum ^ (sum >> 29);
}

static uint64_t mix_text(uint64_t sum, const char *text) {
    for (; *text; text++)
        sum = mix(sum, (unsigned char)*text);
    return sum;
}

static uint64_t checksum(vf_key key, const char *bytes, size_t size) {
    uint64_t sum = mix_text(mix_text(FORMAT, VOROFIT_VERSION), key.kind);
    sum = mix(mix(mix(sum, (uint64_t)key.number), (uint64_t)key.part), size);
    for (size_t at = sizeof sum; at + sizeof sum <= size; at += sizeof sum) {
        uint64_t word;
        memcpy(&word, bytes + at, sizeof word);
        sum = mix(sum, word);
    }
    return sum;
}

bool vf_store_put(vf_run *run, const vf_store *store, vf_key key, vf_section bytes) {
    return store->put(key.kind, key.number, key.part, bytes.at, bytes.size, store->user) ||
           vf_fail(run, VOROFIT_ERROR_OUTPUT, "the store did not take the packet %s %lld", key.kind,
                   (long long)key.number);
}

bool vf_packet_put(vf_run *run, const vf_store *store, vf_key key, const vf_packet *packet) {
    header head = {0};
    size_t size = sizeof head;
    for (int i = 0; i < VF_MOST_SECTIONS; i++)
        size += in_words(packet->section[i].size);
    char *bytes = VF_NEW(run, char, size), *at = bytes;
    if (!bytes)
        return false;
    at += sizeof head;
    for (int i = 0; i < VF_MOST_SECTIONS; i++) {
        head.size[i] = packet->section[i].size;
        if (head.size[i] > 0)
            memcpy(at, packet->section[i].at, head.size[i]);
        at += in_words(head.size[i]);
    }
    memcpy(bytes, &head, sizeof head);
    head.checksum = checksum(key, bytes, size);
    memcpy(bytes, &head, sizeof head);
    bool ok = vf_store_put(run, store, key, (vf_section){bytes, size});
    free(bytes);
    return ok;
}

bool vf_packet_get(vf_run *run, const vf_store *store, vf_key key, vf_packet *packet) {
    *packet = (vf_packet){0};
    size_t size = 0;
    const char *bytes = store->get(key.kind, key.number, key.part, &size, store->user);
    if (!bytes)
        return vf_fail(run, VOROFIT_ERROR_INPUT,
                       "the store has no packet %s %lld; run the step that writes it first",
                       key.kind, (long long)key.number);
    header head = {0};
    if (size >= sizeof head)
        memcpy(&head, bytes, sizeof head);
    if (size < sizeof head || head.checksum != checksum(key, bytes, size))
        return vf_fail(run, VOROFIT_ERROR_INPUT,
                       "the packet %s %lld is damaged, or another version wrote it; start the fit "
                       "afresh",
                       key.kind, (long long)key.number);
    char *at = packet->bytes = VF_NEW(run, char, size);
    if (!at)
        return false;
    memcpy(at, bytes, size);
    at += sizeof head;
    for (int i = 0; i < VF_MOST_SECTIONS; i++) {
        packet->section[i] = (vf_section){at, head.size[i]};
        at += in_words(head.size[i]);
    }
    return true;
}

void vf_packet_free(vf_packet *packet) {
    free(packet->bytes);
    *packet = (vf_packet){0};
}
