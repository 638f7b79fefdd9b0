/* Towerman: run a relay interlocking inside your own program.
 *
 * Everything in this header is public, and keeps working in later releases. The library never prints and
 * never exits. Plants share nothing, so each may run on its own thread; one plant takes one call at a time.
 * A null plant gives TWR_INVALID, and otherwise reads as a halted plant with nothing in it.
 */
#ifndef TOWERMAN_H
#define TOWERMAN_H

#include <towerman/types.h>

#if defined(__GNUC__)
#define TWR_API __attribute__((visibility("default")))
#else
#define TWR_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct twr_plant twr_plant;

/* Zero the whole struct, then set what you need: zero is every field's default. It is copied on opening. */
typedef struct twr_options {
    twr_order order;
    uint64_t seed;           /* for TWR_SHUFFLED */
    twr_allocator allocator; /* must outlive the plant */
    size_t memory_limit;     /* bytes; 1 GiB by default */
    uint32_t time_limit_ms;  /* wall-clock time for the scripts in any one call; 12 s by default */
    uint32_t depth_limit;    /* nested brackets, includes and macro calls; 200 by default, 2000 at most */
    uint64_t move_limit;     /* relay moves in one settling; 100 million by default */
    bool trusted;            /* gives scripts io, os, debug, C modules and binary chunks */
    /* The host owns the field and the trains. It moves the switches that the plant calls, and reports where
     * they lie and which tracks are occupied. Until it does, a track is occupied and a switch undetected. */
    bool host_field;
    /* Receives what scripts and commands such as `why` print. The text lasts until it returns. It must not
     * call into this plant. Without it the text is dropped. */
    void (*print)(void *context, const char *text);
    void *print_context;
    uint64_t reserved[8]; /* must be zero: room for later options, so that the struct never changes size */
} twr_options;

typedef struct twr_error {
    twr_status status;
    int line, column;   /* 0 where unknown */
    char file[1024];    /* empty where unknown */
    char message[4096]; /* for people: the place, the cause, the line with a caret, any explanation */
} twr_error;

/* "major.minor.patch". The text is static. */
TWR_API const char *twr_version(void);

/* Loads a .lua or .trk file, or a bundled plant by name, and settles it. Returns null on failure, and then
 * fills `error`. `options` and `error` may be null. */
TWR_API twr_plant *twr_open(const char *path, const twr_options *options, twr_error *error);

/* The same for a script in memory, which need not outlive the call. `name` stands for its file: in errors,
 * for its ending (.trk, or else Lua), and as the place beside which its own modules are found. */
TWR_API twr_plant *twr_open_text(const char *text, size_t size, const char *name, const twr_options *options,
                                 twr_error *error);

/* A null plant is ignored. */
TWR_API void twr_close(twr_plant *plant);

/* What went wrong in the last call that did not return TWR_OK. It lasts until the plant's next failure. */
TWR_API const twr_error *twr_last_error(const twr_plant *plant);

/* Looks up an input, track or relay in any letter case; 0 if there is none. Ids last as long as the plant,
 * and run from 1 to twr_count. */
TWR_API twr_id twr_find(const twr_plant *plant, const char *name);
TWR_API uint32_t twr_count(const twr_plant *plant);
/* The name as declared, or null for a bad id. It lasts as long as the plant. */
TWR_API const char *twr_name(const twr_plant *plant, twr_id id);

/* Whether it is up; a track is up while vacant. In a halted plant everything reads as down. */
TWR_API bool twr_get(const twr_plant *plant, twr_id id);

/* Each of these acts, settles the plant, runs its handlers and checks its rules. TWR_FAILED means that a rule
 * was broken, and the plant runs on. After TWR_RACE, TWR_SCRIPT, TWR_MEMORY or TWR_TIMEOUT it is halted. */

TWR_API twr_status twr_set(twr_plant *plant, twr_id input, bool up);
/* Puts on or takes off the host's one shunt. The plant's own trains shunt the track apart from it. */
TWR_API twr_status twr_occupy(twr_plant *plant, twr_id track, bool occupied);
/* Moves a relay by hand. It stays until a contact in its own circuit changes. */
TWR_API twr_status twr_force(twr_plant *plant, twr_id relay, bool up);
/* Runs one scenario line. TWR_FAILED also reports an expectation that did not hold. */
TWR_API twr_status twr_command(twr_plant *plant, const char *line);
/* Moves time on. If a rule is broken on the way, time stops there. */
TWR_API twr_status twr_advance(twr_plant *plant, twr_time milliseconds);

TWR_API twr_time twr_now(const twr_plant *plant);
/* The time, on the same clock, before which nothing happens by itself; TWR_NEVER if nothing will. */
TWR_API twr_time twr_next_due(const twr_plant *plant);
/* How many times an input, track or relay has moved since loading began. */
TWR_API uint64_t twr_moves(const twr_plant *plant);

/* Signals, switches, tracks and controls go by name, in any letter case. Text that comes back lasts as long
 * as the plant. An unknown name gives null, false or TWR_NO_POSITION, and twr_last_error says so. */

typedef enum twr_thing {
    TWR_SIGNALS = 0,
    TWR_SWITCHES = 1, /* by lever: the ends of a crossover are one */
    TWR_TRACKS = 2,
    TWR_CONTROLS = 3 /* named with their kind first: "knob 2R", "lever 1" */
} twr_thing;

typedef enum twr_position {
    TWR_NO_POSITION = 0,
    TWR_NORMAL = 1,
    TWR_REVERSE = 2
} twr_position;

TWR_API size_t twr_thing_count(twr_plant *plant, twr_thing kind);
/* Counts from 0; null past the last. */
TWR_API const char *twr_thing_name(twr_plant *plant, twr_thing kind, size_t index);

/* Such as "red", "flashing-yellow" or "dark". In a halted plant every signal shows its stop aspect. */
TWR_API const char *twr_aspect(twr_plant *plant, const char *signal);
TWR_API bool twr_proceed(twr_plant *plant, const char *signal);

/* Where a switch is detected, and where it is called to. A call stands after the switch has arrived. A hand
 * switch has no call, and in a halted plant both are TWR_NO_POSITION. */
TWR_API twr_position twr_switch_position(twr_plant *plant, const char *name);
TWR_API twr_position twr_switch_call(twr_plant *plant, const char *name);
/* True also for an unknown name, and in a halted plant. */
TWR_API bool twr_switch_locked(twr_plant *plant, const char *name);
/* With `host_field`: says where a switch lies, or one end of a crossover; TWR_NO_POSITION while it moves. */
TWR_API twr_status twr_report_switch(twr_plant *plant, const char *name, twr_position position);

/* What can be done to a control, counting from 0; null past the last. */
TWR_API const char *twr_control_action(twr_plant *plant, const char *control, size_t index);
/* Where it stands; null for one that springs back. */
TWR_API const char *twr_control_position(twr_plant *plant, const char *control);
/* TWR_FAILED also reports a control that will not move, such as a locked lever. */
TWR_API twr_status twr_operate(twr_plant *plant, const char *control, const char *action);

/* Changes. Watch things, act or advance, then poll until there is no more. A thing is reported once however
 * often it has changed since the last poll, and not at all if it is back as it was. To miss nothing, advance
 * no further than twr_next_due between polls. */

typedef enum twr_event_kind {
    TWR_RELAY_CHANGED = 0,  /* or an input: "up" 1, "down" 0 */
    TWR_TRACK_CHANGED = 1,  /* "vacant" 1, "occupied" 0 */
    TWR_SIGNAL_CHANGED = 2, /* the aspect; 1 if it lets a train proceed */
    TWR_SWITCH_CHANGED = 3, /* as detected: "normal", "reverse" or "none", and the twr_position */
    TWR_SWITCH_CALLED = 4   /* likewise */
} twr_event_kind;

typedef struct twr_event {
    twr_event_kind kind;
    const char *name;
    const char *state;
    int value;
    twr_time time; /* of its last change */
} twr_event;

/* Watches one input, track or relay. */
TWR_API twr_status twr_watch(twr_plant *plant, twr_id id);
/* Watches every signal, switch and track. */
TWR_API twr_status twr_watch_field(twr_plant *plant);
/* Fills `event` and returns true, or returns false if there is none. */
TWR_API bool twr_poll(twr_plant *plant, twr_event *event);

/* Snapshots hold everything: relays, timers, faults, trains and script state. They open in every later
 * release. One that is damaged, or is from another plant, gives TWR_INVALID and changes nothing. Restoring
 * ends a halt. If the wiring has changed since, the trains, switches and controls come back, and signals stay
 * at stop and switches locked for the release time. */

/* The bytes belong to the plant, and last until it is next saved this way, or closed. */
TWR_API twr_status twr_save(twr_plant *plant, const void **bytes, size_t *size);
/* `exact`, which may be null, is set to whether all came back just as it was. */
TWR_API twr_status twr_restore(twr_plant *plant, const void *bytes, size_t size, bool *exact);
/* Replaces the file in one step, but never a file that is not a snapshot. */
TWR_API twr_status twr_save_file(twr_plant *plant, const char *path);
TWR_API twr_status twr_restore_file(twr_plant *plant, const char *path, bool *exact);

#ifdef __cplusplus
}
#endif

#endif
