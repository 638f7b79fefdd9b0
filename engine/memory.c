/* A kernel's life and memory. Every byte comes from the host's allocator. */
#include "state.h"

#include <stdlib.h>

void *twr_system_resize(void *context, void *block, size_t old_size, size_t new_size) {
    (void)context;
    (void)old_size;
    if (new_size == 0) {
        free(block);
        return NULL;
    }
    return block ? realloc(block, new_size) : malloc(new_size);
}

void *twr_memory_resize(twr_kernel *kernel, void *block, size_t old_size, size_t new_size) {
    if (!block && new_size == 0) {
        return NULL;
    }
    void *resized = kernel->allocator.resize(kernel->allocator.context, block, old_size, new_size);
    if (resized || new_size == 0) {
        kernel->bytes += new_size - old_size;
    }
    return resized;
}

void *twr_memory_grow(twr_kernel *kernel, void *at, size_t *room, size_t wanted, size_t element_size) {
    if (wanted <= *room) {
        return at;
    }
    /* Offsets into these arrays are 32 bits wide. */
    if (wanted > TWR_MAX_OPERAND || wanted > SIZE_MAX / 4 / element_size) {
        return NULL;
    }
    size_t new_room = wanted + wanted / 2 + 16;
    void *grown = twr_memory_resize(kernel, at, *room * element_size, new_room * element_size);
    if (grown) {
        *room = new_room;
    }
    return grown;
}

static void *trimmed(twr_kernel *kernel, void *at, size_t *room, size_t used, size_t element_size) {
    void *smaller = used ? twr_memory_resize(kernel, at, *room * element_size, used * element_size) : NULL;
    if (!smaller) {
        return at;
    }
    *room = used;
    return smaller;
}

#define TRIM(vector)                                                                                         \
    (vector).at = trimmed(kernel, (vector).at, &(vector).room, (vector).used, sizeof *(vector).at)
#define RELEASE(vector) twr_memory_resize(kernel, (vector).at, (vector).room * sizeof *(vector).at, 0)

void twr_memory_trim(twr_kernel *kernel) {
    TRIM(kernel->records);
    TRIM(kernel->text);
    TRIM(kernel->terms);
    TRIM(kernel->defined);
}

twr_kernel *twr_kernel_new(const twr_allocator *allocator) {
    twr_allocator chosen =
        allocator && allocator->resize ? *allocator : (twr_allocator){twr_system_resize, NULL};
    twr_kernel *kernel = chosen.resize(chosen.context, NULL, 0, sizeof *kernel);
    if (kernel) {
        *kernel = (twr_kernel){.allocator = chosen, .bytes = sizeof *kernel};
    }
    return kernel;
}

void twr_kernel_free(twr_kernel *kernel) {
    if (!kernel) {
        return;
    }
    RELEASE(kernel->records);
    RELEASE(kernel->text);
    RELEASE(kernel->buckets);
    RELEASE(kernel->terms);
    RELEASE(kernel->defined);
    twr_memory_resize(kernel, kernel->block, kernel->block_size, 0);
    kernel->allocator.resize(kernel->allocator.context, kernel, sizeof *kernel, 0);
}

size_t twr_kernel_bytes(const twr_kernel *kernel) {
    return kernel->bytes;
}
