/* The memory cap and the time budget.
 *
 * A count hook would halve Lua's speed, and would not see slow instructions. So a thread watches the clock,
 * and sets a hook only when the time is up. That hook fails every later instruction, so pcall is no refuge.
 */
#include "sandbox.h"

#include <lauxlib.h>
#include <signal.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

enum {
    TICK_MS = 100,
    INNER_FRAMES = 1000,
    OUTER_FRAMES = 40,
    LARGER_THAN_ANY_STACK = 32 << 20
};

void *twr_budget_resize(void *context, void *block, size_t old_size, size_t new_size) {
    twr_sandbox *sandbox = context;
    if (new_size > old_size && (sandbox->bytes > sandbox->byte_limit ||
                                new_size - old_size > sandbox->byte_limit - sandbox->bytes)) {
        return NULL;
    }
    const twr_allocator *host = &sandbox->allocator;
    void *resized = block || new_size ? host->resize(host->context, block, old_size, new_size) : NULL;
    if (resized || new_size == 0) {
        sandbox->bytes += new_size - old_size;
    }
    return resized;
}

static void look_in(lua_State *L, lua_Debug *frame);

void *twr_budget_lua_alloc(void *context, void *block, size_t old_size, size_t new_size) {
    twr_sandbox *sandbox = context;
    /* lua_sethook walks the call records, so none may be freed meanwhile. */
    while (atomic_load(&sandbox->watchdog.hooking)) {
    }
    size_t megabytes = sandbox->bytes >> 20U;
    void *resized = twr_budget_resize(sandbox, block, block ? old_size : 0, new_size);
    /* Lua calls no error handler when memory runs out. Its stack cannot be read while it is being moved. */
    if (!resized && new_size && sandbox->busy && (!block || new_size > LARGER_THAN_ANY_STACK)) {
        twr_budget_note_place(sandbox);
    }
    /* For a refusal at which it cannot be read, note where the script is as memory fills. */
    if (sandbox->bytes >> 20U > megabytes && sandbox->bytes > sandbox->byte_limit / 4 && sandbox->busy) {
        lua_sethook(sandbox->L, look_in, LUA_MASKCALL | LUA_MASKCOUNT, 1);
    }
    return resized;
}

static bool note_place_among(twr_sandbox *sandbox, int first_level, int count) {
    lua_Debug frame;
    for (int i = 0; i < count && lua_getstack(sandbox->L, first_level + i, &frame); i++) {
        if (lua_getinfo(sandbox->L, "Sl", &frame) && frame.source[0] == '@') {
            snprintf(sandbox->error.file, sizeof sandbox->error.file, "%s", frame.source + 1);
            sandbox->error.line = frame.currentline;
            return true;
        }
    }
    return false;
}

/* Finding a frame takes time in step with its level, and a runaway recursion has very many. So this looks
 * only at the two ends of the stack. */
void twr_budget_note_place(twr_sandbox *sandbox) {
    if (sandbox->place_is_final) {
        return;
    }
    sandbox->error.file[0] = '\0';
    sandbox->error.line = 0;
    if (note_place_among(sandbox, 0, INNER_FRAMES)) {
        return;
    }
    lua_Debug frame;
    int outermost = 0;
    for (int step = 1 << 20; step > 0; step /= 2) {
        outermost += lua_getstack(sandbox->L, outermost + step, &frame) ? step : 0;
    }
    if (outermost >= INNER_FRAMES) {
        note_place_among(sandbox, outermost + 1 - OUTER_FRAMES, OUTER_FRAMES);
    }
}

static bool has_expired(twr_watchdog *dog) {
    return atomic_load(&dog->expired) == atomic_load(&dog->stretch);
}

/* The hook. It notes where the script is, and stops it if its time is up. */
static void look_in(lua_State *L, lua_Debug *frame) {
    (void)frame;
    twr_sandbox *sandbox = twr_sandbox_of(L);
    twr_budget_note_place(sandbox);
    if (has_expired(&sandbox->watchdog)) {
        sandbox->place_is_final = true;
        lua_pushliteral(L, "out of time");
        lua_error(L);
    }
    lua_sethook(L, NULL, 0, 0);
}

void twr_budget_check(lua_State *L) {
    if (has_expired(&twr_sandbox_of(L)->watchdog)) {
        look_in(L, NULL);
    }
}

static void sleep_one_tick(twr_watchdog *dog) {
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    until.tv_nsec += TICK_MS * 1000000L;
    until.tv_sec += until.tv_nsec / 1000000000L;
    until.tv_nsec %= 1000000000L;
    while (!dog->stopping && pthread_cond_timedwait(&dog->wake, &dog->mutex, &until) == 0) {
    }
}

/* What a tick costs the script. While it is defining relays it pays only for the processor time that it got,
 * so that a huge plant still loads on a busy machine. */
static int64_t tick_cost_ms(twr_watchdog *dog, int64_t *processor_ms) {
    struct timespec used;
    if (clock_gettime(atomic_load(&dog->script_clock), &used) != 0) {
        return TICK_MS;
    }
    int64_t before = *processor_ms;
    *processor_ms = (int64_t)used.tv_sec * 1000 + used.tv_nsec / 1000000;
    int64_t got = *processor_ms - before;
    return atomic_exchange(&dog->wiring, false) && got >= 0 && got < TICK_MS ? got : TICK_MS;
}

/* Counts ticks rather than reading the time, so that a suspended process is not blamed for its sleep. */
static void *watch(void *context) {
    twr_sandbox *sandbox = context;
    twr_watchdog *dog = &sandbox->watchdog;
    unsigned last_seen = 0;
    int64_t spent_ms = 0;
    int64_t processor_ms = 0;
    pthread_mutex_lock(&dog->mutex);
    for (sleep_one_tick(dog); !dog->stopping; sleep_one_tick(dog)) {
        unsigned stretch = atomic_load(&dog->stretch);
        int64_t cost_ms = tick_cost_ms(dog, &processor_ms);
        spent_ms = stretch == last_seen ? spent_ms + cost_ms : 0;
        last_seen = stretch;
        if (stretch % 2 == 1 && spent_ms >= sandbox->options.time_limit_ms) {
            atomic_store(&dog->expired, stretch);
            atomic_store(&dog->hooking, true);
            lua_sethook(sandbox->L, look_in, LUA_MASKCALL | LUA_MASKCOUNT, 1);
            atomic_store(&dog->hooking, false);
        }
    }
    pthread_mutex_unlock(&dog->mutex);
    return NULL;
}

bool twr_budget_start(twr_sandbox *sandbox) {
    twr_watchdog *dog = &sandbox->watchdog;
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&dog->wake, &monotonic);
    pthread_condattr_destroy(&monotonic);
    pthread_mutex_init(&dog->mutex, NULL);

    /* The host's signals are not for this thread. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    dog->running = pthread_create(&dog->thread, NULL, watch, sandbox) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    dog->process = getpid();
    return dog->running;
}

void twr_budget_stop(twr_sandbox *sandbox) {
    twr_watchdog *dog = &sandbox->watchdog;
    if (!dog->running || dog->process != getpid()) {
        return;
    }
    pthread_mutex_lock(&dog->mutex);
    dog->stopping = true;
    pthread_cond_signal(&dog->wake);
    pthread_mutex_unlock(&dog->mutex);
    pthread_join(dog->thread, NULL);
    pthread_cond_destroy(&dog->wake);
    pthread_mutex_destroy(&dog->mutex);
    dog->running = false;
}

bool twr_budget_enter(twr_sandbox *sandbox) {
    if ((!sandbox->watchdog.running || sandbox->watchdog.process != getpid()) && !twr_budget_start(sandbox)) {
        return false;
    }
    clockid_t clock = CLOCK_MONOTONIC;
    /* A trusted script can block, using no processor time at all. */
    if (!sandbox->options.trusted) {
        pthread_getcpuclockid(pthread_self(), &clock);
    }
    atomic_store(&sandbox->watchdog.script_clock, clock);
    sandbox->busy = true;
    atomic_fetch_add(&sandbox->watchdog.stretch, 1);
    return true;
}

bool twr_budget_leave(twr_sandbox *sandbox) {
    bool expired = has_expired(&sandbox->watchdog);
    atomic_fetch_add(&sandbox->watchdog.stretch, 1);
    sandbox->busy = false;
    return expired;
}

void twr_budget_renew(twr_sandbox *sandbox) {
    if (!has_expired(&sandbox->watchdog)) {
        atomic_fetch_add(&sandbox->watchdog.stretch, 2);
    }
}
