/* One kernel to a test, wired and worked by name. Every test also checks that running allocated nothing, and
 * that nothing leaked. */
#ifndef TESTS_RIG_H
#define TESTS_RIG_H

#include "kernel.h"
#include "ledger.h"
#include "testing.h"

extern twr_kernel *kernel;
extern ledger heap;
/* The order that the test is running in. */
extern twr_order order;

int rig_open(void **state);
int rig_close(void **state);
/* Gives the test a new kernel, in the same order. */
void rig_renew(void);

#define IN_ORDER(test, chosen)                                                                               \
    {                                                                                                        \
#test ", " #chosen, test, rig_open, rig_close, &(twr_order) {                                        \
            chosen                                                                                           \
        }                                                                                                    \
    }
#define IN_EACH_ORDER(test)                                                                                  \
    IN_ORDER(test, TWR_TOGETHER), IN_ORDER(test, TWR_QUEUED), IN_ORDER(test, TWR_SHUFFLED)

/* Such as R12. The last few results stay good. */
const char *numbered(const char *prefix, int number);
twr_id id_of(const char *name);

twr_term front(const char *name);
twr_term back(const char *name);
twr_term series(uint32_t members);
twr_term parallel(uint32_t members);

twr_id define(const char *name, twr_definition definition);
void input(const char *name);
void track(const char *name, uint32_t pick_ms);
void wire_relay(const char *name, twr_definition definition, const twr_term *terms, size_t count);

#define TERMS(...) (twr_term[]){__VA_ARGS__}, sizeof(twr_term[]){__VA_ARGS__} / sizeof(twr_term)
#define RELAY(name, ...) wire_relay(name, (twr_definition){0}, TERMS(__VA_ARGS__))
#define RELAY_WITH(name, definition, ...) wire_relay(name, definition, TERMS(__VA_ARGS__))
#define DELAYS(pick, drop) ((twr_definition){.pick_ms = (pick), .drop_ms = (drop)})
#define INITIALLY_UP ((twr_definition){.initially_up = true})
#define MOVING_LATE ((twr_definition){.late = true})

/* Starts in the test's order, and does not settle. */
void start_with(twr_start_options options);

/* These settle, and assert that all went well. */
void start(void);
void settle(void);
void set(const char *name, bool up);
void occupy(const char *name, bool occupied);
void shunt(const char *name, bool add);
void force(const char *name, bool up);
void release(const char *name);
void give_fault(const char *name, twr_fault fault);
void advance_to(twr_time until);

#define assert_up(name) assert_true(twr_kernel_get(kernel, id_of(name)))
#define assert_down(name) assert_false(twr_kernel_get(kernel, id_of(name)))
#define assert_due(name, time) assert_int_equal(twr_kernel_due(kernel, id_of(name)), time)

void watch_all(void);
/* Empties the queue of changes into text such as "+A -B =C": up, down, and back where it was. */
const char *changes(void);

#endif
