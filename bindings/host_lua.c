/* Sandboxes as objects of a trusted Lua state. Only plain data crosses between the two, as copies. */
#include "host_lua.h"

#include "embedded.h"
#include "sandbox/sandbox.h"

#include <lauxlib.h>

static const char SANDBOX[] = "towerman.sandbox";

enum {
    MOST_DEPTH = 10000,
    MOST_VALUES = 50000000
};

/* Errors are raised in `to` alone, which must be the state that is running protected. */
static void copy_value(lua_State *from, int index, lua_State *to, int depth, long *values_left) {
    if (depth > MOST_DEPTH || --*values_left < 0 || !lua_checkstack(from, 2) || !lua_checkstack(to, 4)) {
        luaL_error(to, "too much data to pass to or from a plant");
    }
    size_t length = 0;
    switch (lua_type(from, index)) {
    case LUA_TBOOLEAN:
        lua_pushboolean(to, lua_toboolean(from, index));
        break;
    case LUA_TNUMBER:
        if (lua_isinteger(from, index)) {
            lua_pushinteger(to, lua_tointeger(from, index));
        } else {
            lua_pushnumber(to, lua_tonumber(from, index));
        }
        break;
    case LUA_TSTRING: {
        const char *text = lua_tolstring(from, index, &length);
        lua_pushlstring(to, text, length);
        break;
    }
    case LUA_TTABLE:
        lua_newtable(to);
        for (lua_pushnil(from); lua_next(from, index); lua_pop(from, 1)) {
            copy_value(from, lua_gettop(from) - 1, to, depth + 1, values_left);
            copy_value(from, lua_gettop(from), to, depth + 1, values_left);
            lua_rawset(to, -3);
        }
        break;
    default:
        lua_pushnil(to);
    }
}

static int copy_values(lua_State *from, int first, lua_State *to) {
    int last = lua_gettop(from);
    long values_left = MOST_VALUES;
    for (int index = first; index <= last; index++) {
        copy_value(from, index, to, 0, &values_left);
    }
    return last - first + 1;
}

static int push_arguments(lua_State *L, void *host) {
    return copy_values(host, 3, L);
}

typedef struct emission {
    const char *channel, *text;
    size_t length;
} emission;

static int call_listener(lua_State *L) {
    const emission *sent = lua_touserdata(L, 2);
    if (lua_getiuservalue(L, 1, 1) == LUA_TFUNCTION) {
        lua_pushstring(L, sent->channel);
        lua_pushlstring(L, sent->text, sent->length);
        lua_call(L, 2, 0);
    }
    return 0;
}

/* Runs inside `call`, whose first argument is the sandbox. A listener's error must not unwind the plant. */
static void emit_to_listener(twr_sandbox *sandbox, const char *channel, const char *text, size_t length) {
    lua_State *L = sandbox->emit_context;
    emission sent = {channel, text, length};
    if (lua_checkstack(L, 3)) {
        lua_pushcfunction(L, call_listener);
        lua_pushvalue(L, 1);
        lua_pushlightuserdata(L, &sent);
        if (lua_pcall(L, 2, 0, 0) != LUA_OK) {
            lua_pop(L, 1);
        }
    }
}

static int push_failure(lua_State *L, const twr_sandbox *sandbox) {
    const twr_error *error = &sandbox->error;
    bool uncut = sandbox->L && lua_gettop(sandbox->L) == 1 && lua_type(sandbox->L, 1) == LUA_TSTRING;
    lua_pushboolean(L, false);
    lua_createtable(L, 0, 5);
    lua_pushinteger(L, error->status);
    lua_setfield(L, -2, "status");
    lua_pushstring(L, uncut ? lua_tostring(sandbox->L, 1) : error->message);
    lua_setfield(L, -2, "message");
    if (error->file[0]) {
        lua_pushstring(L, error->file);
        lua_setfield(L, -2, "file");
        lua_pushinteger(L, error->line);
        lua_setfield(L, -2, "line");
        lua_pushinteger(L, error->column);
        lua_setfield(L, -2, "column");
    }
    return 2;
}

/* sandbox:call(request, ...) -> true, results... | false, {status, message, file, line, column} */
static int call(lua_State *L) {
    twr_sandbox *sandbox = luaL_checkudata(L, 1, SANDBOX);
    const char *function = luaL_checkstring(L, 2);
    luaL_argcheck(L, sandbox->L && !sandbox->busy, 1, "the plant is closed, or in the middle of a call");
    sandbox->emit_context = L;
    if (twr_sandbox_call(sandbox, function, push_arguments, L) != TWR_OK) {
        return push_failure(L, sandbox);
    }
    lua_pushboolean(L, true);
    return 1 + copy_values(sandbox->L, 1, L);
}

static int close_sandbox(lua_State *L) {
    twr_sandbox *sandbox = luaL_checkudata(L, 1, SANDBOX);
    luaL_argcheck(L, !sandbox->busy, 1, "the plant is in the middle of a call");
    twr_sandbox_close(sandbox);
    return 0;
}

static uint64_t number_option(lua_State *L, const char *key, lua_Number most) {
    lua_getfield(L, 1, key);
    lua_Number value = luaL_optnumber(L, -1, 0);
    lua_pop(L, 1);
    if (!(value >= 0 && value <= most)) {
        luaL_error(L, "the option %s is out of range", key);
    }
    return (uint64_t)value;
}

/* sandbox(options, listener(channel, text)) -> sandbox | false, failure. The options are twr_options's. */
static int open_sandbox(lua_State *L) {
    static const char *const orders[] = {"", "together", "queued", "shuffled", NULL};
    luaL_checktype(L, 1, LUA_TTABLE);
    lua_settop(L, 2);
    lua_getfield(L, 1, "order");
    lua_getfield(L, 1, "trusted");
    lua_getfield(L, 1, "host_field");
    twr_options options = {.order = (twr_order)luaL_checkoption(L, 3, "", orders),
                           .trusted = lua_toboolean(L, 4),
                           .host_field = lua_toboolean(L, 5),
                           .seed = number_option(L, "seed", 1e18),
                           .memory_limit =
                               (size_t)number_option(L, "memory_limit", (lua_Number)(SIZE_MAX / 2)),
                           .time_limit_ms = (uint32_t)number_option(L, "time_limit_ms", UINT32_MAX),
                           .depth_limit = (uint32_t)number_option(L, "depth_limit", UINT32_MAX),
                           .move_limit = number_option(L, "move_limit", 1e18)};
    twr_sandbox *sandbox = lua_newuserdatauv(L, sizeof *sandbox, 1);
    twr_status status = twr_sandbox_open(sandbox, &options);
    luaL_setmetatable(L, SANDBOX);
    sandbox->emit = emit_to_listener;
    lua_pushvalue(L, 2);
    lua_setiuservalue(L, -2, 1);
    return status == TWR_OK ? 1 : push_failure(L, sandbox);
}

int twr_open_host_module(lua_State *L) {
    static const luaL_Reg methods[] = {{"call", call},
                                       {"close", close_sandbox},
                                       {"__close", close_sandbox},
                                       {"__gc", close_sandbox},
                                       {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"sandbox", open_sandbox}, {"embedded", twr_embedded_read}, {NULL, NULL}};
    luaL_newmetatable(L, SANDBOX);
    luaL_setfuncs(L, methods, 0);
    lua_pushvalue(L, -1);
    lua_setfield(L, -2, "__index");
    luaL_newlib(L, functions);
    lua_pushliteral(L, TWR_VERSION);
    lua_setfield(L, -2, "version");
    return 1;
}
