/* Making a sandbox, and the one protected way into it. */
#include "sandbox.h"

#include "embedded.h"
#include "kernel/kernel_lua.h"

#include <lauxlib.h>
#include <lualib.h>
#include <stdio.h>
#include <string.h>

enum {
    DEFAULT_MEMORY_LIMIT = 1 << 30,
    DEFAULT_TIME_LIMIT_MS = 12000,
    DEFAULT_DEPTH_LIMIT = 200,
    MOST_DEPTH = 2000,
    MEMORY_FOR_A_MESSAGE = 16 << 20,
    POOL_SHARE = 8 /* of the memory limit, which does not count what lies idle in the pool */
};

static const char REQUESTS[] = "towerman.host.requests";

typedef struct request {
    const char *function;
    twr_pusher push;
    void *context;
} request;

static void emit_to_host(twr_sandbox *sandbox, const char *channel, const char *text, size_t length) {
    (void)length;
    if (sandbox->options.print && strcmp(channel, "print") == 0) {
        sandbox->options.print(sandbox->options.print_context, text);
    }
}

int twr_raise_no_memory(lua_State *L) {
    twr_budget_note_place(twr_sandbox_of(L));
    /* lua_error knows this very string, and raises LUA_ERRMEM for it. */
    lua_pushliteral(L, "not enough memory");
    return lua_error(L);
}

int twr_refuse(lua_State *L, const char *message) {
    lua_pushstring(L, message);
    return lua_error(L);
}

/* The library's `require`, which knows embedded modules alone. Scripts get another. */
static int require_embedded(lua_State *L) {
    const char *name = luaL_checkstring(L, 1);
    lua_settop(L, 1);
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    if (lua_getfield(L, 2, name) != LUA_TNIL) {
        return 1;
    }
    if (!twr_embedded_search(L)) {
        return luaL_error(L, "the library has no module '%s'", name);
    }
    lua_call(L, 0, 1);
    lua_pushvalue(L, -1);
    lua_setfield(L, 2, name);
    return 1;
}

static void require_module(lua_State *L, const char *name) {
    lua_pushcfunction(L, require_embedded);
    lua_pushstring(L, name);
    lua_call(L, 1, 1);
}

static void open_libraries(lua_State *L) {
    static const luaL_Reg safe[] = {{LUA_GNAME, luaopen_base},
                                    {LUA_STRLIBNAME, luaopen_string},
                                    {LUA_TABLIBNAME, luaopen_table},
                                    {LUA_MATHLIBNAME, luaopen_math},
                                    {LUA_UTF8LIBNAME, luaopen_utf8}};
    for (size_t i = 0; i < sizeof safe / sizeof *safe; i++) {
        luaL_requiref(L, safe[i].name, safe[i].func, 1);
    }
    if (twr_sandbox_of(L)->options.trusted) {
        luaL_openlibs(L);
        lua_getglobal(L, "require");
        lua_setglobal(L, "system_require");
    } else {
        twr_guards_install(L);
    }
    luaL_requiref(L, "lpeg", luaopen_lpeg, 0);
    luaL_requiref(L, "towerman.kernel", twr_open_kernel_module, 0);
    luaL_requiref(L, "towerman.native", twr_open_native_module, 0);
    lua_register(L, "require", require_embedded);
    lua_settop(L, 0);
}

static int make_request(lua_State *L) {
    const request *call = lua_touserdata(L, 1);
    if (!call->function) {
        open_libraries(L);
        require_module(L, REQUESTS);
        return 0;
    }
    lua_settop(L, 0);
    require_module(L, REQUESTS);
    lua_getfield(L, 1, call->function);
    lua_call(L, call->push ? call->push(L, call->context) : 0, LUA_MULTRET);
    return lua_gettop(L) - 1;
}

static int note_error(lua_State *L) {
    twr_budget_note_place(twr_sandbox_of(L));
    return 1;
}

/* LPeg allocates for itself, and reports a refusal as an ordinary error. */
static bool is_lpeg_out_of_memory(lua_State *L) {
    const char *message = lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "";
    const char *cause = strrchr(message, ':');
    return cause && strcmp(cause, ": not enough memory") == 0;
}

/* Leaves the results, or the error value, as the whole stack. */
static twr_status run(twr_sandbox *sandbox, lua_CFunction body, void *context, int kept) {
    lua_State *L = sandbox->L;
    lua_settop(L, kept);
    lua_pushcfunction(L, note_error);
    lua_pushcfunction(L, body);
    lua_pushlightuserdata(L, context);
    lua_rotate(L, 1, 3);
    if (!twr_budget_enter(sandbox)) {
        lua_settop(L, 0);
        lua_pushnil(L);
        return TWR_MEMORY;
    }
    int result = lua_pcall(L, 1 + kept, LUA_MULTRET, 1);
    bool expired = twr_budget_leave(sandbox);
    lua_remove(L, 1);
    if (result == LUA_OK) {
        return TWR_OK;
    }
    if (expired) {
        return TWR_TIMEOUT;
    }
    return result == LUA_ERRMEM || is_lpeg_out_of_memory(L) ? TWR_MEMORY : TWR_SCRIPT;
}

/* Has requests.recover turn the error value, at index 2, into a message. */
static int describe_error(lua_State *L) {
    twr_error *error = lua_touserdata(L, 1);
    require_module(L, REQUESTS);
    lua_getfield(L, -1, "recover");
    lua_pushvalue(L, 2);
    lua_pushinteger(L, error->status);
    lua_pushstring(L, error->file);
    lua_pushinteger(L, error->line);
    lua_call(L, 4, 5);
    lua_Integer status = lua_tointeger(L, -5);
    luaL_argcheck(L, status > TWR_OK && status <= TWR_HALTED, 1, "not a failure");
    snprintf(error->file, sizeof error->file, "%s", luaL_optstring(L, -3, ""));
    error->line = (int)lua_tointeger(L, -2);
    error->column = (int)lua_tointeger(L, -1);
    lua_pop(L, 3);
    snprintf(error->message, sizeof error->message, "%s", luaL_checkstring(L, -1));
    error->status = (twr_status)status;
    return 1;
}

static twr_status fail_plainly(twr_sandbox *sandbox, twr_status status) {
    sandbox->error.status = status;
    bool has_text = sandbox->L && lua_gettop(sandbox->L) > 0 && lua_type(sandbox->L, -1) == LUA_TSTRING;
    char place[sizeof sandbox->error.message / 2] = "";
    if (sandbox->error.file[0]) {
        snprintf(place, sizeof place, "%.200s:%d:1: ", sandbox->error.file, sandbox->error.line);
    }
    snprintf(sandbox->error.message, sizeof sandbox->error.message, "%s%s", place,
             status == TWR_MEMORY    ? "out of memory"
             : status == TWR_TIMEOUT ? "the script ran past the time limit"
             : has_text              ? lua_tostring(sandbox->L, -1)
                                     : "the script failed, and its error could not be read");
    if (sandbox->L) {
        lua_settop(sandbox->L, 0);
    }
    if (sandbox->kernel) {
        twr_kernel_halt(sandbox->kernel);
    }
    return status;
}

twr_status twr_sandbox_call(twr_sandbox *sandbox, const char *function, twr_pusher push, void *context) {
    if (sandbox->busy) {
        return TWR_INVALID;
    }
    request call = {function, push, context};
    twr_error *error = &sandbox->error;
    error->file[0] = '\0';
    error->line = error->column = 0;
    sandbox->place_is_final = false;
    twr_status status = run(sandbox, make_request, &call, 0);
    if (status == TWR_OK) {
        return status;
    }
    error->status = status;
    sandbox->place_is_final = true;
    size_t limit = sandbox->byte_limit;
    sandbox->byte_limit += limit < SIZE_MAX / 2 ? MEMORY_FOR_A_MESSAGE : 0;
    twr_status described = function ? run(sandbox, describe_error, error, 1) : status;
    sandbox->byte_limit = limit;
    /* Describing an error can run the script's own __tostring, which may loop. */
    return described == TWR_OK ? error->status
                               : fail_plainly(sandbox, described == TWR_TIMEOUT ? described : status);
}

static twr_options with_defaults(const twr_options *given) {
    twr_options options = given ? *given : (twr_options){.order = TWR_ORDER_DEFAULT};
    options.allocator.resize = options.allocator.resize ? options.allocator.resize : twr_system_resize;
    options.memory_limit = options.memory_limit ? options.memory_limit : DEFAULT_MEMORY_LIMIT;
    options.time_limit_ms = options.time_limit_ms ? options.time_limit_ms : DEFAULT_TIME_LIMIT_MS;
    options.depth_limit = options.depth_limit ? options.depth_limit : DEFAULT_DEPTH_LIMIT;
    options.depth_limit = options.depth_limit < MOST_DEPTH ? options.depth_limit : MOST_DEPTH;
    options.move_limit = options.move_limit ? options.move_limit : TWR_DEFAULT_MOVE_LIMIT;
    return options;
}

twr_allocator twr_sandbox_allocator(const twr_options *options) {
    return with_defaults(options).allocator;
}

twr_status twr_sandbox_open(twr_sandbox *sandbox, const twr_options *options) {
    *sandbox = (twr_sandbox){.options = with_defaults(options), .wake_at = TWR_NEVER, .emit = emit_to_host};
    sandbox->byte_limit = sandbox->options.memory_limit;
    sandbox->allocator = sandbox->options.allocator;
    if (!options || !options->allocator.resize) {
        twr_pool_open(&sandbox->pool, sandbox->byte_limit / POOL_SHARE);
        sandbox->allocator = (twr_allocator){twr_pool_resize, &sandbox->pool};
    }
    sandbox->kernel = twr_kernel_new(&(twr_allocator){twr_budget_resize, sandbox});
    sandbox->L = sandbox->kernel ? lua_newstate(twr_budget_lua_alloc, sandbox) : NULL;
    if (!sandbox->L) {
        return fail_plainly(sandbox, TWR_MEMORY);
    }
    *(twr_sandbox **)lua_getextraspace(sandbox->L) = sandbox;
    if (!twr_budget_start(sandbox)) {
        return fail_plainly(sandbox, TWR_MEMORY);
    }
    return twr_sandbox_call(sandbox, NULL, NULL, NULL);
}

void twr_sandbox_close(twr_sandbox *sandbox) {
    twr_budget_stop(sandbox);
    if (sandbox->L) {
        lua_close(sandbox->L);
    }
    twr_kernel_free(sandbox->kernel);
    if (sandbox->terms) {
        twr_budget_resize(sandbox, sandbox->terms, sandbox->term_room * sizeof *sandbox->terms, 0);
    }
    twr_pool_close(&sandbox->pool);
    sandbox->L = NULL;
    sandbox->kernel = NULL;
    sandbox->terms = NULL;
}
