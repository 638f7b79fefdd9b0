/* The types that the kernel and the embedding API share. Public: include <towerman.h> to get them. */
#ifndef TOWERMAN_TYPES_H
#define TOWERMAN_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* An input, track circuit or relay of one plant. 0 means none. */
typedef uint32_t twr_id;

/* Simulated milliseconds since the plant was loaded. */
typedef int64_t twr_time;

/* Later than any time that a plant can reach. */
#define TWR_NEVER INT64_MAX

typedef enum twr_status {
    TWR_OK = 0,
    TWR_FAILED = 1,  /* an expectation or a rule did not hold */
    TWR_INVALID = 2, /* bad input, or an id of the wrong kind */
    TWR_RACE = 3,    /* the relays would not settle; the plant is halted */
    TWR_SCRIPT = 4,  /* a script raised an error; the plant is halted */
    TWR_MEMORY = 5,  /* the allocator or the memory limit refused */
    TWR_TIMEOUT = 6, /* a script ran past the time limit; the plant is halted */
    TWR_HALTED = 7   /* an earlier error halted the plant */
} twr_status;

/* Which relay moves first when several could. */
typedef enum twr_order {
    TWR_ORDER_DEFAULT = 0, /* the plant's own choice, which is TWR_TOGETHER unless it says otherwise */
    TWR_TOGETHER = 1,      /* in rounds, each computed from the states at its start */
    TWR_QUEUED = 2,        /* breadth first, in the order of definition */
    TWR_SHUFFLED = 3       /* one at a time, in a seeded random order */
} twr_order;

/* `resize` works like realloc, and frees `block` when new_size is 0. It is told the old size, which is 0 for
 * a null block. A null `resize` stands for the C library's allocator. */
typedef struct twr_allocator {
    void *(*resize)(void *context, void *block, size_t old_size, size_t new_size);
    void *context;
} twr_allocator;

#endif
