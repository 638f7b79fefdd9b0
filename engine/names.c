/* Names to ids and back, in any ASCII letter case. */
#include "state.h"

#include <string.h>

static unsigned folded(char letter) {
    unsigned code = (unsigned char)letter;
    return code >= 'a' && code <= 'z' ? code - ('a' - 'A') : code;
}

/* FNV-1a. */
static uint32_t hash_of(const char *name, size_t length) {
    uint32_t hash = 2166136261U;
    for (size_t i = 0; i < length; i++) {
        hash = (hash ^ folded(name[i])) * 16777619U;
    }
    return hash ^ hash >> 15U;
}

static bool same_name(const char *stored, const char *name, size_t length) {
    for (size_t i = 0; i < length; i++) {
        if (stored[i] == '\0' || folded(stored[i]) != folded(name[i])) {
            return false;
        }
    }
    return stored[length] == '\0';
}

/* A bucket holds an id in the bits of this mask, which also chooses the bucket from a hash. Above them it
 * holds the rest of the hash, so that a search seldom has to fetch another name. */
static uint32_t mask_of(const twr_kernel *kernel) {
    return (uint32_t)(kernel->buckets.room - 1);
}

static void add_to_buckets(twr_kernel *kernel, twr_id id, const char *name, size_t length) {
    uint32_t mask = mask_of(kernel);
    uint32_t hash = hash_of(name, length);
    uint32_t i = hash & mask;
    while (kernel->buckets.at[i]) {
        i = (i + 1) & mask;
    }
    kernel->buckets.at[i] = (hash & ~mask) | id;
}

/* Keeps the table at most half full. */
static bool make_bucket_room(twr_kernel *kernel) {
    uint32_t count = twr_kernel_count(kernel);
    if (count < kernel->buckets.room / 2) {
        return true;
    }
    size_t room = kernel->buckets.room ? kernel->buckets.room * 2 : 64;
    uint32_t *buckets = twr_memory_resize(kernel, NULL, 0, room * sizeof *buckets);
    if (!buckets) {
        return false;
    }
    memset(buckets, 0, room * sizeof *buckets);
    twr_memory_resize(kernel, kernel->buckets.at, kernel->buckets.room * sizeof *buckets, 0);
    kernel->buckets.at = buckets;
    kernel->buckets.room = room;
    for (twr_id id = 1; id <= count; id++) {
        const char *name = kernel->text.at + kernel->records.at[id].name;
        add_to_buckets(kernel, id, name, strlen(name));
    }
    return true;
}

twr_status twr_kernel_intern(twr_kernel *kernel, const char *name, size_t length, twr_id *id) {
    *id = twr_kernel_find(kernel, name, length);
    if (*id) {
        return TWR_OK;
    }
    if (kernel->started || length == 0 || memchr(name, '\0', length)) {
        return TWR_INVALID;
    }
    twr_id added = twr_kernel_count(kernel) + 1;
    record *records =
        twr_memory_grow(kernel, kernel->records.at, &kernel->records.room, added + 1, sizeof *records);
    if (!records) {
        return TWR_MEMORY;
    }
    kernel->records.at = records;
    char *text =
        twr_memory_grow(kernel, kernel->text.at, &kernel->text.room, kernel->text.used + length + 1, 1);
    if (!text) {
        return TWR_MEMORY;
    }
    kernel->text.at = text;
    if (!make_bucket_room(kernel)) {
        return TWR_MEMORY;
    }
    records[added] = (record){.name = (uint32_t)kernel->text.used};
    kernel->records.used = added + 1;
    memcpy(text + kernel->text.used, name, length);
    text[kernel->text.used + length] = '\0';
    kernel->text.used += length + 1;
    add_to_buckets(kernel, added, name, length);
    *id = added;
    return TWR_OK;
}

uint32_t twr_kernel_count(const twr_kernel *kernel) {
    return kernel->records.used ? (uint32_t)kernel->records.used - 1 : 0;
}

twr_id twr_kernel_find(const twr_kernel *kernel, const char *name, size_t length) {
    if (!kernel->buckets.room) {
        return 0;
    }
    uint32_t mask = mask_of(kernel);
    uint32_t hash = hash_of(name, length);
    for (uint32_t i = hash & mask; kernel->buckets.at[i]; i = (i + 1) & mask) {
        twr_id id = kernel->buckets.at[i] ^ (hash & ~mask);
        if (id <= mask && same_name(kernel->text.at + kernel->records.at[id].name, name, length)) {
            return id;
        }
    }
    return 0;
}

const char *twr_kernel_name(const twr_kernel *kernel, twr_id id) {
    return id - 1 < twr_kernel_count(kernel) ? kernel->text.at + kernel->records.at[id].name : NULL;
}
