/* A sandbox's memory, where the host has no allocator of its own. Lua makes and frees small blocks by the
 * million, so those are cut from one region and kept in lists by size. The rest is left to the C library. */
#ifndef TOWERMAN_POOL_H
#define TOWERMAN_POOL_H

#include <stddef.h>

enum {
    TWR_POOL_GRAIN = 16,
    TWR_POOL_LARGEST = 256
};

typedef struct twr_pool {
    char *region;
    size_t size, used;
    void *freed[TWR_POOL_LARGEST / TWR_POOL_GRAIN]; /* each block starts with a pointer to the next */
} twr_pool;

/* Sets a region aside, if it can be had. Only the part that gets used takes up memory. */
void twr_pool_open(twr_pool *pool, size_t size);
void twr_pool_close(twr_pool *pool);
/* A twr_allocator's function, whose context is the pool. */
void *twr_pool_resize(void *context, void *block, size_t old_size, size_t new_size);

#endif
