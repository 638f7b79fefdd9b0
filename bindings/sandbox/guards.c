/* Wrappers for the parts of Lua's library that can loop where no hook reaches, or that show an address.
 * They replace the originals for the whole state, since any string leads to the string library. */
#include "sandbox.h"

#include <lauxlib.h>
#include <string.h>

static const char SERIALS[] = "towerman.serials";

/* Tail-calls the wrapped C function in this frame, so that its errors still name the script's line. */
static int original(lua_State *L) {
    return lua_tocfunction(L, lua_upvalueindex(1))(L);
}

static int guard_search(lua_State *L, int start_argument, twr_search search) {
    size_t subject_length = 0;
    size_t pattern_length = 0;
    const char *subject = luaL_checklstring(L, 1, &subject_length);
    search.pattern = luaL_checklstring(L, 2, &pattern_length);
    search.pattern_end = search.pattern + pattern_length;
    lua_Integer start = start_argument ? luaL_optinteger(L, start_argument, 1) : 1;
    start = start < 0 ? start + (lua_Integer)subject_length + 1 : start;
    size_t skipped = start > 1 ? (size_t)start - 1 : 0;
    search.subject_start = subject;
    search.subject = subject + (skipped < subject_length ? skipped : subject_length);
    search.subject_end = subject + subject_length;
    if (!twr_search_is_affordable(&search)) {
        return luaL_error(L, "this pattern would take too long to match against %I bytes",
                          (lua_Integer)subject_length);
    }
    return original(L);
}

static int guard_find(lua_State *L) {
    size_t length = 0;
    const char *pattern = luaL_checklstring(L, 2, &length);
    bool plain = true;
    for (size_t i = 0; plain && i < length; i++) {
        plain = pattern[i] == '\0' || !strchr("^$*+?.([%-", pattern[i]);
    }
    return guard_search(L, 3, (twr_search){.plain = plain || lua_toboolean(L, 4), .anchorable = true});
}

static int guard_match(lua_State *L) {
    return guard_search(L, 3, (twr_search){.anchorable = true});
}

static int guard_gmatch(lua_State *L) {
    return guard_search(L, 3, (twr_search){.repeats = true});
}

static int guard_gsub(lua_State *L) {
    return guard_search(L, 0, (twr_search){.anchorable = true, .repeats = true});
}

/* Repeating nothing allocates nothing, so the memory cap would not end it. */
static int guard_rep(lua_State *L) {
    size_t length = 0;
    size_t separator_length = 0;
    luaL_checklstring(L, 1, &length);
    lua_Integer count = luaL_checkinteger(L, 2);
    luaL_optlstring(L, 3, "", &separator_length);
    if (length + separator_length == 0) {
        bool sane = count < 0 || (lua_Unsigned)count <= twr_sandbox_of(L)->options.memory_limit;
        luaL_argcheck(L, sane, 2, "too many repeats");
        lua_pushliteral(L, "");
        return 1;
    }
    return original(L);
}

/* Where Lua would print an address, puts "table: 1", "table: 2", ... in the order first printed. */
static void hide_address(lua_State *L, int index) {
    if (lua_type(L, index) < LUA_TTABLE) {
        return;
    }
    if (luaL_getmetafield(L, index, "__tostring") != LUA_TNIL) {
        lua_pop(L, 1);
        return;
    }
    luaL_getsubtable(L, LUA_REGISTRYINDEX, SERIALS);
    lua_pushvalue(L, index);
    if (lua_rawget(L, -2) == LUA_TNIL) {
        lua_Integer serial = (lua_Integer)lua_rawlen(L, -2) + 1;
        lua_pushboolean(L, true);
        lua_rawseti(L, -3, serial);
        lua_pop(L, 1);
        lua_pushfstring(L, "%s: %I", luaL_typename(L, index), serial);
        lua_pushvalue(L, index);
        lua_pushvalue(L, -2);
        lua_rawset(L, -4);
    }
    lua_replace(L, index);
    lua_pop(L, 1);
}

static int guard_tostring(lua_State *L) {
    hide_address(L, 1);
    return original(L);
}

static int guard_format(lua_State *L) {
    size_t length = 0;
    const char *at = luaL_checklstring(L, 1, &length);
    const char *end = at + length;
    while (at < end) {
        if (*at++ == '%') {
            at += strspn(at, "-+ #0123456789.");
            luaL_argcheck(L, *at++ != 'p', 1, "addresses differ between runs, so %p is not available");
        }
    }
    for (int i = 2; i <= lua_gettop(L); i++) {
        hide_address(L, i);
    }
    return original(L);
}

/* No hook runs in a finalizer, and a weak table shows when the collector ran. */
static int guard_setmetatable(lua_State *L) {
    static const char *const refused[] = {"__gc", "__mode"};
    for (int i = 0; i < 2 && lua_istable(L, 2); i++) {
        lua_pushstring(L, refused[i]);
        if (lua_rawget(L, 2) != LUA_TNIL) {
            return luaL_error(L, "%s is not available in the sandbox", refused[i]);
        }
        lua_pop(L, 1);
    }
    return original(L);
}

/* No real list is longer than memory allows. */
static void check_count(lua_State *L, lua_Unsigned count) {
    luaL_argcheck(L, count <= twr_sandbox_of(L)->options.memory_limit / 16, 1, "too many elements");
}

static int guard_shift(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    luaL_argcheck(L, luaL_getmetafield(L, 1, "__len") == LUA_TNIL, 1, "a table with __len is not accepted");
    check_count(L, lua_rawlen(L, 1));
    return original(L);
}

static int guard_move(lua_State *L) {
    lua_Integer first = luaL_checkinteger(L, 2);
    lua_Integer last = luaL_checkinteger(L, 3);
    check_count(L, last > first ? (lua_Unsigned)last - (lua_Unsigned)first : 0);
    return original(L);
}

void twr_guards_install(lua_State *L) {
    static const struct {
        const char *library, *name;
        lua_CFunction guard;
    } guards[] = {{"string", "find", guard_find},     {"string", "match", guard_match},
                  {"string", "gmatch", guard_gmatch}, {"string", "gsub", guard_gsub},
                  {"string", "rep", guard_rep},       {"string", "format", guard_format},
                  {"table", "insert", guard_shift},   {"table", "remove", guard_shift},
                  {"table", "move", guard_move},      {"_G", "setmetatable", guard_setmetatable},
                  {"_G", "tostring", guard_tostring}};
    for (size_t i = 0; i < sizeof guards / sizeof *guards; i++) {
        lua_getglobal(L, guards[i].library);
        lua_getfield(L, -1, guards[i].name);
        lua_pushcclosure(L, guards[i].guard, 1);
        lua_setfield(L, -2, guards[i].name);
        lua_pop(L, 1);
    }
}
