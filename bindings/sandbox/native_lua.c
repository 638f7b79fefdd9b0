/* The module towerman.native: what the Lua library needs from outside. Scripts cannot reach it. */
#include "sandbox.h"

#include "embedded.h"

#include <errno.h>
#include <fcntl.h>
#include <lauxlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int refuse(lua_State *L, int number) {
    char reason[128] = "it is not a plain file";
    if (number) {
        strerror_r(number, reason, sizeof reason);
    }
    lua_pushnil(L);
    lua_pushstring(L, reason);
    return 2;
}

/* read(path) -> bytes | nil, reason. Plain files only: a pipe or a device could block, or never end. */
static int read_file(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    struct stat facts;
    if (stat(path, &facts) != 0) {
        return refuse(L, errno);
    }
    if (!S_ISREG(facts.st_mode)) {
        return refuse(L, S_ISDIR(facts.st_mode) ? EISDIR : 0);
    }
    /* The buffer comes first, so that running out of memory leaks no descriptor. */
    luaL_Buffer buffer;
    size_t size = (size_t)facts.st_size;
    char *bytes = luaL_buffinitsize(L, &buffer, size);
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) {
        return refuse(L, errno);
    }
    size_t filled = 0;
    ssize_t count = 1;
    while (filled < size && count > 0) {
        count = read(descriptor, bytes + filled, size - filled);
        filled += count > 0 ? (size_t)count : 0;
    }
    int number = errno;
    close(descriptor);
    if (count < 0) {
        return refuse(L, number);
    }
    luaL_pushresultsize(&buffer, filled);
    return 1;
}

/* replace(path, bytes, signature size) -> true | false if another kind of file is there | nil, reason */
static int replace_file(lua_State *L) {
    size_t size = 0;
    const char *bytes = luaL_checklstring(L, 2, &size);
    size_t signature_size = (size_t)luaL_checkinteger(L, 3);
    luaL_argcheck(L, signature_size <= size && signature_size <= TWR_LONGEST_SIGNATURE, 3, "too long");
    int failure = twr_replace_file(luaL_checkstring(L, 1), bytes, size, signature_size);
    lua_pushboolean(L, !failure);
    return failure && failure != EEXIST ? refuse(L, failure) : 1;
}

/* embedded_names() -> list */
static int embedded_names(lua_State *L) {
    lua_newtable(L);
    for (int i = 0; twr_embedded_files[i].name; i++) {
        lua_pushstring(L, twr_embedded_files[i].name);
        lua_rawseti(L, -2, i + 1);
    }
    return 1;
}

/* caller(level) -> file, line. Level 1 is the function that asks. With no level: the innermost frame in a
 * user's file. */
static int caller(lua_State *L) {
    lua_Debug frame;
    bool search = lua_isnoneornil(L, 1);
    for (int level = (int)luaL_optinteger(L, 1, 1); level < 1000 && lua_getstack(L, level, &frame); level++) {
        lua_getinfo(L, "Sl", &frame);
        if (search ? frame.source[0] == '@' : frame.currentline > 0) {
            bool named = frame.source[0] == '@' || frame.source[0] == '=';
            lua_pushstring(L, named ? frame.source + 1 : "(a string)");
            lua_pushinteger(L, frame.currentline);
            return 2;
        }
    }
    return 0;
}

/* emit(channel, text) */
static int emit(lua_State *L) {
    size_t length = 0;
    const char *text = luaL_checklstring(L, 2, &length);
    twr_sandbox *sandbox = twr_sandbox_of(L);
    sandbox->emit(sandbox, luaL_checkstring(L, 1), text, length);
    return 0;
}

static int renew_time(lua_State *L) {
    twr_budget_renew(twr_sandbox_of(L));
    return 0;
}

/* wake_at(time | nil): the host need not enter Lua before then, unless a watched relay moves. */
static int wake_at(lua_State *L) {
    twr_sandbox_of(L)->wake_at = luaL_optinteger(L, 1, TWR_NEVER);
    return 0;
}

static void set_integer(lua_State *L, const char *key, uint64_t value) {
    lua_pushinteger(L, (lua_Integer)value);
    lua_setfield(L, -2, key);
}

int twr_open_native_module(lua_State *L) {
    static const luaL_Reg functions[] = {{"read", read_file},
                                         {"replace", replace_file},
                                         {"embedded", twr_embedded_read},
                                         {"embedded_names", embedded_names},
                                         {"caller", caller},
                                         {"emit", emit},
                                         {"renew_time", renew_time},
                                         {"wake_at", wake_at},
                                         {NULL, NULL}};
    const twr_options *options = &twr_sandbox_of(L)->options;
    luaL_newlib(L, functions);
    set_integer(L, "memory_limit", options->memory_limit);
    set_integer(L, "time_limit_ms", options->time_limit_ms);
    set_integer(L, "depth_limit", options->depth_limit);
    set_integer(L, "move_limit", options->move_limit);
    lua_pushboolean(L, options->host_field);
    lua_setfield(L, -2, "host_field");
    lua_pushboolean(L, options->trusted);
    lua_setfield(L, -2, "trusted");
    lua_pushliteral(L, TWR_VERSION);
    lua_setfield(L, -2, "version");
    return 1;
}
