/* The kernel's rules done the plain way, to check it against: whole circuits evaluated, whole plants scanned.
 */
#ifndef TESTS_REFERENCE_H
#define TESTS_REFERENCE_H

#include "kernel.h"

enum {
    MOST_RELAYS = 24,
    MOST_TERMS = 64,
    /* No plant this small, wired by chance, settles after more rounds or moves than this. */
    PATIENCE = 1200
};

/* Or an input, or a track. */
typedef struct model_relay {
    twr_definition definition;
    twr_term circuit[MOST_TERMS];
    size_t term_count;

    bool up, held;
    bool by_hand; /* an input that is set down, or a track with a hand shunt */
    unsigned shunts;
    twr_fault fault;
    twr_time due;
    uint64_t began_timing; /* a turn, not a time */
    uint64_t first_move;   /* since the test last cleared it */
    bool racing;           /* in rounds only */
} model_relay;

typedef struct model {
    model_relay relays[MOST_RELAYS + 1]; /* by id */
    twr_id defined[MOST_RELAYS];         /* in the order of definition */
    uint32_t count;
    twr_order order;
    twr_time now;
    uint64_t moves, timings;

    /* For queued order. */
    twr_id queue[PATIENCE + 2 * MOST_RELAYS];
    size_t taken, queued;
    twr_id waiting[MOST_RELAYS]; /* to be looked at once the queue is empty */
    size_t waiting_count;
} model;

void model_start(model *plant, twr_order order, bool held);
bool model_coil(const model *plant, twr_id id);
twr_time model_next_due(const model *plant);

/* Call it after changing what feeds a coil by hand, or to release a relay. */
void model_disturb(model *plant, twr_id id);
void model_force(model *plant, twr_id id, bool up);

/* These give TWR_OK or TWR_RACE. */
twr_status model_settle(model *plant);
twr_status model_advance(model *plant, twr_time until);

#endif
