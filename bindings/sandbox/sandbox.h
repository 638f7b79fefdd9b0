/* One plant's world: a kernel and a Lua state with no way out, under a memory cap and a time budget. */
#ifndef TOWERMAN_SANDBOX_H
#define TOWERMAN_SANDBOX_H

#include "kernel.h"
#include "pool.h"

#include <lua.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/types.h>
#include <time.h>
#include <towerman.h>

typedef struct twr_watchdog {
    pthread_t thread;
    pthread_mutex_t mutex;
    pthread_cond_t wake;
    pid_t process; /* that has the thread, which a forked copy does not inherit */
    bool running, stopping;
    atomic_uint stretch;            /* counts stretches of script work; odd during one */
    atomic_uint expired;            /* the stretch that ran out of time */
    atomic_bool hooking;            /* the watchdog is inside lua_sethook */
    atomic_bool wiring;             /* something has been defined since the last tick */
    _Atomic clockid_t script_clock; /* processor time of the thread that runs the script */
} twr_watchdog;

typedef struct twr_sandbox {
    twr_options options;
    lua_State *L;
    twr_kernel *kernel;
    twr_time wake_at;        /* when the scripts next have something to do */
    twr_allocator allocator; /* the host's, or else the pool */
    twr_pool pool;
    size_t bytes, byte_limit;
    twr_watchdog watchdog;
    bool busy;
    bool place_is_final; /* the call has failed, or run out of time, at the place in `error` */
    twr_term *terms;     /* scratch for wiring a circuit */
    size_t term_room;
    const void *circuit_classes[4]; /* the metatables of circuit nodes, by twr_term_op */
    /* Receives text for a named channel: "print", or one that the program listens to. */
    void (*emit)(struct twr_sandbox *sandbox, const char *channel, const char *text, size_t length);
    void *emit_context;
    twr_error
        error; /* while a call runs, file and line are where the user's script was last seen in trouble */
} twr_sandbox;

/* Pushes a request's arguments and returns how many. It may raise Lua errors. */
typedef int (*twr_pusher)(lua_State *L, void *context);

/* `sandbox` must stay where it is until it is closed, which it needs even if this fails. */
twr_status twr_sandbox_open(twr_sandbox *sandbox, const twr_options *options);
void twr_sandbox_close(twr_sandbox *sandbox);
/* The host's allocator, or the default one. */
twr_allocator twr_sandbox_allocator(const twr_options *options);

/* The one way into Lua: calls a function of the module towerman.host.requests. On success its results are the
 * whole of the stack until the next call. On failure sandbox->error says why, and the stack holds the uncut
 * message.
 */
twr_status twr_sandbox_call(twr_sandbox *sandbox, const char *function, twr_pusher push, void *context);

static inline twr_sandbox *twr_sandbox_of(lua_State *L) {
    return *(twr_sandbox **)lua_getextraspace(L);
}

/* budget.c */
void *twr_budget_resize(void *context, void *block, size_t old_size, size_t new_size);
void *twr_budget_lua_alloc(void *context, void *block, size_t old_size, size_t new_size);
bool twr_budget_start(twr_sandbox *sandbox);
void twr_budget_stop(twr_sandbox *sandbox);
/* Returns false if nothing can watch the time. */
bool twr_budget_enter(twr_sandbox *sandbox);
/* Returns whether the time ran out. */
bool twr_budget_leave(twr_sandbox *sandbox);
/* Starts the time afresh, unless it has run out already. */
void twr_budget_renew(twr_sandbox *sandbox);
/* For a long loop in C, where no hook runs: raises the error if the time has run out. */
void twr_budget_check(lua_State *L);
/* Records in sandbox->error the innermost line of the user's own Lua, if any. It allocates nothing. */
void twr_budget_note_place(twr_sandbox *sandbox);

/* guards.c: closes the holes in Lua's own library through which a script could hang or vary between runs. */
void twr_guards_install(lua_State *L);

/* pattern_cost.c: whether Lua would finish this search in about a second. */
typedef struct twr_search {
    const char *subject_start, *subject, *subject_end; /* the search begins at `subject` */
    const char *pattern, *pattern_end;
    bool plain, anchorable, repeats;
} twr_search;
bool twr_search_is_affordable(const twr_search *search);

/* The library's private module towerman.native, and LPeg. */
int twr_open_native_module(lua_State *L);
int luaopen_lpeg(lua_State *L);

/* replace_file.c: returns 0, or an errno. It gives EEXIST, and leaves what is there, unless that is an empty
 * file or one that starts with the same `signature_size` bytes. */
enum {
    TWR_LONGEST_SIGNATURE = 64
};
int twr_replace_file(const char *path, const char *bytes, size_t size, size_t signature_size);

/* Raises the Lua error that a refused allocation raises. */
int twr_raise_no_memory(lua_State *L);
/* Unlike luaL_error, this names no line of the library: the fault is in the user's circuit. */
int twr_refuse(lua_State *L, const char *message);

#endif
