/* The relay kernel: inputs, track circuits and relays in simulated time. It knows no signalling.
 *
 * A kernel is wired first (name, define, wire), then started, then run. Only wiring and starting allocate.
 * This header is private to Towerman; hosts use <towerman.h>. */
#ifndef TOWERMAN_KERNEL_H
#define TOWERMAN_KERNEL_H

#include <towerman/types.h>

typedef struct twr_kernel twr_kernel;

typedef enum twr_kind {
    TWR_UNDEFINED, /* named in a circuit, and not yet defined */
    TWR_INPUT,
    TWR_TRACK, /* up while it has no shunt */
    TWR_RELAY
} twr_kind;

typedef struct twr_definition {
    uint32_t pick_ms;
    uint32_t drop_ms;
    uint8_t kind; /* a twr_kind */
    bool initially_up;
    bool late; /* in queued order, moves only once the queue is empty */
} twr_definition;

/* A circuit is a list of terms in prefix order. A contact carries an id; a group carries the number of its
 * members, which follow it. An empty series is always closed, an empty parallel always open. */
typedef uint32_t twr_term;

typedef enum twr_term_op {
    TWR_FRONT,
    TWR_BACK,
    TWR_SERIES,
    TWR_PARALLEL
} twr_term_op;

enum {
    TWR_MAX_OPERAND = (1 << 30) - 1,
    TWR_MAX_NESTING = 4096,
    TWR_DEFAULT_MOVE_LIMIT = 100000000
};

static inline twr_term twr_term_of(twr_term_op op, uint32_t operand) {
    return operand << 2U | (uint32_t)op;
}

static inline twr_term_op twr_op_of(twr_term term) {
    return (twr_term_op)(term & 3U);
}

static inline uint32_t twr_operand_of(twr_term term) {
    return term >> 2U;
}

/* All zero gives the defaults. */
typedef struct twr_start_options {
    twr_order order;
    uint64_t seed;       /* for shuffled order */
    uint64_t move_limit; /* a settling with more moves than this is a race */
    bool held;           /* start as if every relay had been forced to its initial state */
} twr_start_options;

typedef enum twr_fault {
    TWR_SOUND,
    TWR_OPEN, /* the coil gets no current: a dead relay, a broken rail */
    TWR_FED   /* the coil always gets current: a false feed, a loss of shunt */
} twr_fault;

typedef struct twr_change {
    twr_id id;
    bool up;
    bool returned; /* it moved, and is back where the last poll left it */
} twr_change;

/* The C library's allocator, as a twr_allocator's function. */
void *twr_system_resize(void *context, void *block, size_t old_size, size_t new_size);

/* A null allocator stands for the C library's. Returns null when memory is refused. */
twr_kernel *twr_kernel_new(const twr_allocator *allocator);
void twr_kernel_free(twr_kernel *kernel);

/* Wiring. A call that fails changes nothing. */

/* Gives the id of a name, adding the name if it is new. Ids count from 1; names match in any ASCII case. */
twr_status twr_kernel_intern(twr_kernel *kernel, const char *name, size_t length, twr_id *id);
/* Defines a name once, and keeps this spelling of it. A relay's circuit is open until it is wired. */
twr_status twr_kernel_define(twr_kernel *kernel, const char *name, size_t length,
                             const twr_definition *definition, twr_id *id);
/* Gives a relay its circuit, in place of any that it had. */
twr_status twr_kernel_wire(twr_kernel *kernel, twr_id id, const twr_term *terms, size_t count);
/* Ends the wiring, in which every name must be defined. The caller settles the plant next. */
twr_status twr_kernel_start(twr_kernel *kernel, const twr_start_options *options);

/* Reading the wiring. Pointers last until the next wiring call; a bad id gives null. */

uint32_t twr_kernel_count(const twr_kernel *kernel);
twr_id twr_kernel_find(const twr_kernel *kernel, const char *name, size_t length);
const char *twr_kernel_name(const twr_kernel *kernel, twr_id id);
const twr_definition *twr_kernel_definition(const twr_kernel *kernel, twr_id id);
const twr_term *twr_kernel_circuit(const twr_kernel *kernel, twr_id id, size_t *count);
/* The id that was defined in this turn, counting from 0, or 0 past the last. */
twr_id twr_kernel_defined(const twr_kernel *kernel, uint32_t turn);
size_t twr_kernel_bytes(const twr_kernel *kernel);

/* Acting. Nothing follows from these until twr_kernel_settle, so several can share an instant. */

twr_status twr_kernel_set(twr_kernel *kernel, twr_id input, bool up);
/* Puts on or takes off the track's one hand shunt. */
twr_status twr_kernel_occupy(twr_kernel *kernel, twr_id track, bool occupied);
/* Adds or removes one of the track's counted shunts. */
twr_status twr_kernel_shunt(twr_kernel *kernel, twr_id track, bool add);
/* Moves a relay by hand. It stays until a contact in its own circuit changes. */
twr_status twr_kernel_force(twr_kernel *kernel, twr_id relay, bool up);
/* Lets a forced relay follow its coil again. */
twr_status twr_kernel_release(twr_kernel *kernel, twr_id relay);
twr_status twr_kernel_fail(twr_kernel *kernel, twr_id id, twr_fault fault);

/* Running. After TWR_RACE or twr_kernel_halt, acting and running give TWR_HALTED. */

twr_status twr_kernel_settle(twr_kernel *kernel);
/* Settles, then moves time towards `until`. It returns early after an instant that queues a change, and after
 * about a million moves so that a caller can give up: call it until twr_kernel_now says `until`. */
twr_status twr_kernel_advance(twr_kernel *kernel, twr_time until);
void twr_kernel_halt(twr_kernel *kernel);

/* Reading the state. A bad id, or a kernel that has not started, reads as down, sound and idle. */

bool twr_kernel_get(const twr_kernel *kernel, twr_id id);
bool twr_kernel_coil(const twr_kernel *kernel, twr_id id);
twr_fault twr_kernel_fault(const twr_kernel *kernel, twr_id id);
twr_time twr_kernel_due(const twr_kernel *kernel, twr_id id);
twr_time twr_kernel_next_due(const twr_kernel *kernel);
twr_time twr_kernel_now(const twr_kernel *kernel);
uint64_t twr_kernel_moves(const twr_kernel *kernel);
bool twr_kernel_halted(const twr_kernel *kernel);
/* After TWR_RACE: whether this relay was still moving. */
bool twr_kernel_racing(const twr_kernel *kernel, twr_id id);

/* Saving and restoring, between settlings. */

typedef struct twr_saved {
    bool up;
    bool held_down; /* an input that is set down, or a track with its hand shunt on */
    bool forced;    /* stays as it is until a contact of its circuit changes */
    twr_fault fault;
    uint32_t shunts;
    twr_time due;  /* TWR_NEVER unless it is timing */
    uint64_t turn; /* orders timers that are due together */
} twr_saved;

bool twr_kernel_save(const twr_kernel *kernel, twr_id id, twr_saved *saved);
/* The state of the generator behind shuffled order. */
uint64_t twr_kernel_random(const twr_kernel *kernel);
void twr_kernel_reseed(twr_kernel *kernel, uint64_t seed);
/* Puts back every id, from states[id - 1], and ends any halt; the caller settles the plant next. States that
 * do not fit the definitions change nothing, and give TWR_INVALID. */
twr_status twr_kernel_restore(twr_kernel *kernel, const twr_saved *states, twr_time now, uint64_t random);

/* The queue of changes holds each watched id at most once, in the order of first movement, so it cannot
 * overflow. */

twr_status twr_kernel_watch(twr_kernel *kernel, twr_id id);
bool twr_kernel_has_changes(const twr_kernel *kernel);
bool twr_kernel_poll(twr_kernel *kernel, twr_change *change);

#endif
