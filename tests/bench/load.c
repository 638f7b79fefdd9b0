/* Loads a plant through the public API, and says what that took.
 *
 * usage: bench_load PLANT [--memory]
 * Memory is counted by an allocator that is not the default one, so it has a run of its own. */
#include "api.h" /* only the kernel's share of the memory is not public */
#include "clock.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct tally {
    size_t bytes, peak;
} tally;

static void *resize_and_count(void *context, void *block, size_t old_size, size_t new_size) {
    tally *memory = context;
    void *resized = twr_system_resize(NULL, block, old_size, new_size);
    if (resized || new_size == 0) {
        memory->bytes += new_size - old_size;
        memory->peak = memory->bytes > memory->peak ? memory->bytes : memory->peak;
    }
    return resized;
}

int main(int argc, char **argv) {
    bool counts_memory = argc == 3 && strcmp(argv[2], "--memory") == 0;
    if (argc != 2 && !counts_memory) {
        fprintf(stderr, "usage: bench_load PLANT [--memory]\n");
        return 2;
    }
    tally memory = {0};
    twr_options counting = {.allocator = {resize_and_count, &memory}};
    twr_error error;
    double began = cpu_seconds();
    twr_plant *plant = twr_open(argv[1], counts_memory ? &counting : NULL, &error);
    double seconds = cpu_seconds() - began;
    if (!plant) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    if (counts_memory) {
        printf("peak_bytes %zu\nkernel_bytes %zu\n", memory.peak, twr_kernel_bytes(plant->sandbox.kernel));
    } else {
        printf("seconds %.6f\n", seconds);
    }
    printf("names %u\n", (unsigned)twr_count(plant));
    twr_close(plant);
    return 0;
}
