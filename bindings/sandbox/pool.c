#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): for madvise */
#include "pool.h"

#include "kernel.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    CACHE_LINE = 64,
    RUN = 16 << 10, /* bytes that are cut into blocks at once */
    HUGE_PAGE = 2 << 20,
/* AddressSanitizer sees only the blocks that are outside the region. */
#if defined(__SANITIZE_ADDRESS__)
    LARGEST_REGION = 64 << 10
#else
    LARGEST_REGION = 128 << 20
#endif
};

/* Huge pages spare a load most of its page faults, and a large plant most of its misses in the TLB. */
static void *resize_outside(void *block, size_t old_size, size_t new_size) {
    char *resized = twr_system_resize(NULL, block, old_size, new_size);
#if defined(MADV_HUGEPAGE)
    if (resized && new_size >= HUGE_PAGE) {
        size_t into_page = (uintptr_t)resized % (size_t)sysconf(_SC_PAGESIZE);
        madvise(resized - into_page, new_size + into_page, MADV_HUGEPAGE);
    }
#endif
    return resized;
}

void twr_pool_open(twr_pool *pool, size_t size) {
    size = size < LARGEST_REGION ? size : LARGEST_REGION;
    char *region = resize_outside(NULL, 0, size);
    *pool = (twr_pool){.region = region, .size = region ? size : 0};
    /* A Lua table fills one cache line, if it starts at one. */
    pool->used = pool->size > CACHE_LINE ? CACHE_LINE - (uintptr_t)region % CACHE_LINE : 0;
}

void twr_pool_close(twr_pool *pool) {
    free(pool->region);
    *pool = (twr_pool){.region = NULL};
}

static bool holds(const twr_pool *pool, const void *block) {
    return (uintptr_t)block - (uintptr_t)pool->region < pool->size;
}

static size_t class_of(size_t size) {
    return (size - 1) / TWR_POOL_GRAIN;
}

static void give_back(twr_pool *pool, void *block, size_t size) {
    void **first = &pool->freed[class_of(size)];
    memcpy(block, first, sizeof *first);
    *first = block;
}

/* Blocks of one size lie together, so that Lua's collector sweeps them in few cache lines. */
static void cut_run(twr_pool *pool, size_t size) {
    size_t rounded = (class_of(size) + 1) * TWR_POOL_GRAIN;
    for (size_t i = RUN / rounded; i > 0; i--) {
        give_back(pool, pool->region + pool->used + (i - 1) * rounded, size);
    }
    pool->used += RUN;
}

static void *take(twr_pool *pool, size_t size) {
    if (size > TWR_POOL_LARGEST) {
        return resize_outside(NULL, 0, size);
    }
    void **first = &pool->freed[class_of(size)];
    if (!*first && pool->size - pool->used >= RUN) {
        cut_run(pool, size);
    }
    void *block = *first;
    if (!block) {
        return malloc(size);
    }
    memcpy(first, block, sizeof *first);
#if defined(__GNUC__)
    __builtin_prefetch(*first);
#endif
    return block;
}

void *twr_pool_resize(void *context, void *block, size_t old_size, size_t new_size) {
    twr_pool *pool = context;
    if (!block) {
        return new_size ? take(pool, new_size) : NULL;
    }
    if (!holds(pool, block)) {
        return resize_outside(block, old_size, new_size);
    }
    void *resized = NULL;
    if (new_size) {
        resized = take(pool, new_size);
        if (!resized) {
            return NULL;
        }
        memcpy(resized, block, new_size < old_size ? new_size : old_size);
    }
    give_back(pool, block, old_size);
    return resized;
}
