/* <towerman.h>. Relay work goes straight to the kernel; Lua is entered only when a script has something to
 * do. */
#include "sandbox/sandbox.h"

#include <stdio.h>
#include <string.h>

struct twr_plant {
    twr_sandbox sandbox;
    twr_error error;
};

static int push_string(lua_State *L, void *text) {
    lua_pushstring(L, *(const char **)text);
    return 1;
}

static int push_integer(lua_State *L, void *number) {
    lua_pushinteger(L, *(const int64_t *)number);
    return 1;
}

static twr_status refuse(twr_error *error, twr_status status, const char *message) {
    if (error) {
        *error = (twr_error){.status = status};
        snprintf(error->message, sizeof error->message, "%s", message);
    }
    return status;
}

static twr_status call(twr_plant *plant, const char *function, twr_pusher push, void *context) {
    twr_status status = twr_sandbox_call(&plant->sandbox, function, push, context);
    if (status != TWR_OK) {
        plant->error = plant->sandbox.error;
    }
    return status;
}

const char *twr_version(void) {
    return TWR_VERSION;
}

twr_plant *twr_open(const char *path, const twr_options *options, twr_error *error) {
    if (!path || (options && (unsigned)options->order > TWR_SHUFFLED)) {
        refuse(error, TWR_INVALID, path ? "twr_open: no such order" : "twr_open: the path is null");
        return NULL;
    }
    twr_allocator allocator = twr_sandbox_allocator(options);
    twr_plant *plant = allocator.resize(allocator.context, NULL, 0, sizeof *plant);
    if (!plant) {
        refuse(error, TWR_MEMORY, "out of memory");
        return NULL;
    }
    refuse(&plant->error, TWR_OK, "");
    if (twr_sandbox_open(&plant->sandbox, options) == TWR_OK &&
        call(plant, "load", push_string, &path) == TWR_OK) {
        refuse(error, TWR_OK, "");
        return plant;
    }
    if (error) {
        *error = plant->sandbox.error;
    }
    twr_close(plant);
    return NULL;
}

void twr_close(twr_plant *plant) {
    if (plant) {
        twr_allocator allocator = plant->sandbox.options.allocator;
        twr_sandbox_close(&plant->sandbox);
        allocator.resize(allocator.context, plant, sizeof *plant, 0);
    }
}

const twr_error *twr_last_error(const twr_plant *plant) {
    return &plant->error;
}

twr_id twr_find(const twr_plant *plant, const char *name) {
    return name ? twr_kernel_find(plant->sandbox.kernel, name, strlen(name)) : 0;
}

uint32_t twr_count(const twr_plant *plant) {
    return twr_kernel_count(plant->sandbox.kernel);
}

const char *twr_name(const twr_plant *plant, twr_id id) {
    return twr_kernel_name(plant->sandbox.kernel, id);
}

bool twr_get(const twr_plant *plant, twr_id id) {
    return !twr_kernel_halted(plant->sandbox.kernel) && twr_kernel_get(plant->sandbox.kernel, id);
}

/* Hands a kernel failure, or the changes that scripts watch, to Lua. */
static twr_status follow_up(twr_plant *plant, twr_status status) {
    if (status == TWR_OK && !twr_kernel_has_changes(plant->sandbox.kernel)) {
        return TWR_OK;
    }
    int64_t number = status;
    return call(plant, "follow_up", push_integer, &number);
}

static twr_status settle(twr_plant *plant, twr_status status, const char *complaint) {
    if (status == TWR_INVALID) {
        return refuse(&plant->error, status, complaint);
    }
    return follow_up(plant, status == TWR_OK ? twr_kernel_settle(plant->sandbox.kernel) : status);
}

twr_status twr_set(twr_plant *plant, twr_id input, bool up) {
    return settle(plant, twr_kernel_set(plant->sandbox.kernel, input, up),
                  "twr_set: the id is not an input's");
}

twr_status twr_occupy(twr_plant *plant, twr_id track, bool occupied) {
    return settle(plant, twr_kernel_occupy(plant->sandbox.kernel, track, occupied),
                  "twr_occupy: the id is not a track's");
}

twr_status twr_force(twr_plant *plant, twr_id relay, bool up) {
    return settle(plant, twr_kernel_force(plant->sandbox.kernel, relay, up),
                  "twr_force: the id is not a relay's");
}

twr_status twr_command(twr_plant *plant, const char *line) {
    return line ? call(plant, "command", push_string, &line)
                : refuse(&plant->error, TWR_INVALID, "twr_command: the line is null");
}

twr_status twr_advance(twr_plant *plant, twr_time milliseconds) {
    twr_kernel *kernel = plant->sandbox.kernel;
    twr_time now = twr_kernel_now(kernel);
    if (milliseconds < 0 || milliseconds > TWR_NEVER / 2 - now) {
        return refuse(&plant->error, TWR_INVALID, "twr_advance: the time is negative or too far off");
    }
    twr_time until = now + milliseconds;
    if (plant->sandbox.wake_at > until) {
        twr_status status = follow_up(plant, twr_kernel_advance(kernel, until));
        if (status != TWR_OK || (twr_kernel_now(kernel) == until && plant->sandbox.wake_at > until)) {
            return status;
        }
    }
    return call(plant, "advance_to", push_integer, &until);
}

twr_time twr_now(const twr_plant *plant) {
    return twr_kernel_now(plant->sandbox.kernel);
}

uint64_t twr_moves(const twr_plant *plant) {
    return twr_kernel_moves(plant->sandbox.kernel);
}
