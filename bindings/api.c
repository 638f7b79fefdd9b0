/* <towerman.h>. Relay work goes straight to the kernel; Lua is entered only when a script has something to
 * do. */
#include "api.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
    MOST_ARGUMENTS = 4
};

typedef struct argument {
    const char *text; /* null for a number */
    int64_t number;   /* or the length of the text */
} argument;

typedef struct arguments {
    argument at[MOST_ARGUMENTS];
    int count;
} arguments;

static int push_arguments(lua_State *L, void *context) {
    const arguments *given = context;
    for (int i = 0; i < given->count; i++) {
        if (given->at[i].text) {
            lua_pushlstring(L, given->at[i].text, (size_t)given->at[i].number);
        } else {
            lua_pushinteger(L, given->at[i].number);
        }
    }
    return given->count;
}

twr_status twr_api_refuse(twr_error *error, twr_status status, const char *message) {
    if (error) {
        *error = (twr_error){.status = status};
        snprintf(error->message, sizeof error->message, "%s", message);
    }
    return status;
}

static bool is_ready(const twr_plant *plant) {
    return plant && !plant->sandbox.busy;
}

static twr_status refuse_unready(twr_plant *plant) {
    return twr_api_refuse(plant ? &plant->error : NULL, TWR_INVALID,
                          "the plant is in the middle of another call");
}

twr_status twr_api_call(twr_plant *plant, const char *function, const char *format, ...) {
    if (!is_ready(plant)) {
        return refuse_unready(plant);
    }
    arguments given = {.count = 0};
    bool has_null = false;
    va_list rest;
    va_start(rest, format);
    for (; *format && given.count < MOST_ARGUMENTS; format++) {
        argument *next = &given.at[given.count++];
        next->text = *format == 'i' ? NULL : va_arg(rest, const char *);
        has_null |= *format != 'i' && !next->text;
        if (*format == 's') {
            next->number = next->text ? (int64_t)strlen(next->text) : 0;
        } else {
            next->number = *format == 'b' ? (int64_t)va_arg(rest, size_t) : va_arg(rest, int64_t);
        }
    }
    va_end(rest);
    if (has_null) {
        return twr_api_refuse(&plant->error, TWR_INVALID, "an argument is null");
    }
    twr_status status = twr_sandbox_call(&plant->sandbox, function, push_arguments, &given);
    if (status != TWR_OK) {
        plant->error = plant->sandbox.error;
    }
    return status;
}

const char *twr_version(void) {
    return TWR_VERSION;
}

static const char *fault_in(const twr_options *options) {
    static const twr_options none = {.order = TWR_ORDER_DEFAULT};
    if (options && (unsigned)options->order > TWR_SHUFFLED) {
        return "twr_open: no such order";
    }
    if (options && memcmp(options->reserved, none.reserved, sizeof none.reserved) != 0) {
        return "twr_open: the options were not zeroed, or are from a later release";
    }
    return NULL;
}

static twr_plant *open_plant(const char *path, const char *text, size_t size, const twr_options *options,
                             twr_error *error) {
    const char *complaint = path ? fault_in(options) : "twr_open: the path is null";
    if (complaint) {
        twr_api_refuse(error, TWR_INVALID, complaint);
        return NULL;
    }
    twr_allocator allocator = twr_sandbox_allocator(options);
    twr_plant *plant = allocator.resize(allocator.context, NULL, 0, sizeof *plant);
    if (!plant) {
        twr_api_refuse(error, TWR_MEMORY, "out of memory");
        return NULL;
    }
    twr_api_refuse(&plant->error, TWR_OK, "");
    if (twr_sandbox_open(&plant->sandbox, options) == TWR_OK &&
        (text ? twr_api_call(plant, "load_text", "sb", path, text, size)
              : twr_api_call(plant, "load", "s", path)) == TWR_OK) {
        twr_api_refuse(error, TWR_OK, "");
        return plant;
    }
    if (error) {
        *error = plant->sandbox.error;
    }
    twr_close(plant);
    return NULL;
}

twr_plant *twr_open(const char *path, const twr_options *options, twr_error *error) {
    return open_plant(path, NULL, 0, options, error);
}

twr_plant *twr_open_text(const char *text, size_t size, const char *name, const twr_options *options,
                         twr_error *error) {
    if (!text) {
        twr_api_refuse(error, TWR_INVALID, "twr_open_text: the text is null");
        return NULL;
    }
    return open_plant(name ? name : "plant.lua", text, size, options, error);
}

void twr_close(twr_plant *plant) {
    if (plant) {
        twr_allocator allocator = plant->sandbox.options.allocator;
        twr_sandbox_close(&plant->sandbox);
        allocator.resize(allocator.context, plant, sizeof *plant, 0);
    }
}

const twr_error *twr_last_error(const twr_plant *plant) {
    static const twr_error no_plant = {.status = TWR_INVALID, .message = "the plant is null"};
    return plant ? &plant->error : &no_plant;
}

twr_id twr_find(const twr_plant *plant, const char *name) {
    return plant && name ? twr_kernel_find(plant->sandbox.kernel, name, strlen(name)) : 0;
}

uint32_t twr_count(const twr_plant *plant) {
    return plant ? twr_kernel_count(plant->sandbox.kernel) : 0;
}

const char *twr_name(const twr_plant *plant, twr_id id) {
    return plant ? twr_kernel_name(plant->sandbox.kernel, id) : NULL;
}

bool twr_get(const twr_plant *plant, twr_id id) {
    return plant && !twr_kernel_halted(plant->sandbox.kernel) && twr_kernel_get(plant->sandbox.kernel, id);
}

/* Hands a kernel failure, or the changes that scripts watch, to Lua. */
static twr_status follow_up(twr_plant *plant, twr_status status) {
    if (status == TWR_OK && !twr_kernel_has_changes(plant->sandbox.kernel)) {
        return TWR_OK;
    }
    return twr_api_call(plant, "follow_up", "i", (int64_t)status);
}

static twr_status settle(twr_plant *plant, twr_status status, const char *complaint) {
    if (status == TWR_INVALID) {
        return twr_api_refuse(&plant->error, status, complaint);
    }
    return follow_up(plant, status == TWR_OK ? twr_kernel_settle(plant->sandbox.kernel) : status);
}

twr_status twr_set(twr_plant *plant, twr_id input, bool up) {
    if (!is_ready(plant)) {
        return refuse_unready(plant);
    }
    return settle(plant, twr_kernel_set(plant->sandbox.kernel, input, up),
                  "twr_set: the id is not an input's");
}

twr_status twr_occupy(twr_plant *plant, twr_id track, bool occupied) {
    if (!is_ready(plant)) {
        return refuse_unready(plant);
    }
    return settle(plant, twr_kernel_occupy(plant->sandbox.kernel, track, occupied),
                  "twr_occupy: the id is not a track's");
}

twr_status twr_force(twr_plant *plant, twr_id relay, bool up) {
    if (!is_ready(plant)) {
        return refuse_unready(plant);
    }
    return settle(plant, twr_kernel_force(plant->sandbox.kernel, relay, up),
                  "twr_force: the id is not a relay's");
}

twr_status twr_command(twr_plant *plant, const char *line) {
    if (!is_ready(plant)) {
        return refuse_unready(plant);
    }
    return line ? twr_api_call(plant, "command", "s", line)
                : twr_api_refuse(&plant->error, TWR_INVALID, "twr_command: the line is null");
}

twr_status twr_advance(twr_plant *plant, twr_time milliseconds) {
    if (!is_ready(plant)) {
        return refuse_unready(plant);
    }
    twr_kernel *kernel = plant->sandbox.kernel;
    twr_time now = twr_kernel_now(kernel);
    if (milliseconds < 0 || milliseconds > TWR_NEVER / 2 - now) {
        return twr_api_refuse(&plant->error, TWR_INVALID, "twr_advance: the time is negative or too far off");
    }
    twr_time until = now + milliseconds;
    if (plant->sandbox.wake_at > until) {
        twr_status status = follow_up(plant, twr_kernel_advance(kernel, until));
        if (status != TWR_OK || (twr_kernel_now(kernel) == until && plant->sandbox.wake_at > until)) {
            return status;
        }
    }
    return twr_api_call(plant, "advance_to", "i", until);
}

twr_time twr_now(const twr_plant *plant) {
    return plant ? twr_kernel_now(plant->sandbox.kernel) : 0;
}

twr_time twr_next_due(const twr_plant *plant) {
    if (!plant || twr_kernel_halted(plant->sandbox.kernel)) {
        return TWR_NEVER;
    }
    twr_time due = twr_kernel_next_due(plant->sandbox.kernel);
    return due < plant->sandbox.wake_at ? due : plant->sandbox.wake_at;
}

uint64_t twr_moves(const twr_plant *plant) {
    return plant ? twr_kernel_moves(plant->sandbox.kernel) : 0;
}
