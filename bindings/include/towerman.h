/* Towerman: run a relay interlocking inside your own program.
 *
 * Everything in this header is public, and keeps working in later releases. The library never prints and
 * never exits. Plants share nothing, so each may run on its own thread; one plant takes one call at a time.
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
    /* Receives what scripts and commands such as `why` print. The text lasts until it returns. It must not
     * call into this plant. Without it the text is dropped. */
    void (*print)(void *context, const char *text);
    void *print_context;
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
/* How many times an input, track or relay has moved since loading began. */
TWR_API uint64_t twr_moves(const twr_plant *plant);

#ifdef __cplusplus
}
#endif

#endif
