/* The part of the module towerman.kernel that snapshots use. */
#include "kernel_lua.h"

#include <lauxlib.h>
#include <string.h>

enum {
    SAVED_UP = 1,
    SAVED_HELD_DOWN = 2,
    SAVED_FORCED = 4,
    SAVED_OPEN = 8,
    SAVED_FED = 16
};

/* save(id) -> flags, shunts, due | nil, turn. The flags are part of the snapshot format. */
static int save(lua_State *L) {
    twr_saved saved;
    luaL_argcheck(L, twr_kernel_save(twr_sandbox_of(L)->kernel, (twr_id)luaL_checkinteger(L, 1), &saved), 1,
                  "no such id");
    lua_pushinteger(L, (saved.up ? SAVED_UP : 0) | (saved.held_down ? SAVED_HELD_DOWN : 0) |
                           (saved.forced ? SAVED_FORCED : 0) | (saved.fault == TWR_OPEN ? SAVED_OPEN : 0) |
                           (saved.fault == TWR_FED ? SAVED_FED : 0));
    lua_pushinteger(L, saved.shunts);
    if (saved.due == TWR_NEVER) {
        return 2;
    }
    lua_pushinteger(L, saved.due);
    lua_pushinteger(L, (lua_Integer)saved.turn);
    return 4;
}

static lua_Integer entry(lua_State *L, int table, uint32_t id, lua_Integer otherwise) {
    lua_Integer value = lua_rawgeti(L, table, id) == LUA_TNIL ? otherwise : lua_tointeger(L, -1);
    lua_pop(L, 1);
    return value;
}

/* restore(flags, shunts, dues, turns, now, random) -> status. The first four are tables by id. */
static int restore(lua_State *L) {
    twr_kernel *kernel = twr_sandbox_of(L)->kernel;
    for (int i = 1; i <= 4; i++) {
        luaL_checktype(L, i, LUA_TTABLE);
    }
    twr_saved *states = lua_newuserdatauv(L, twr_kernel_count(kernel) * sizeof *states, 0);
    for (twr_id id = 1; id <= twr_kernel_count(kernel); id++) {
        lua_Integer flags = entry(L, 1, id, 0);
        states[id - 1] = (twr_saved){.up = (flags & SAVED_UP) != 0,
                                     .held_down = (flags & SAVED_HELD_DOWN) != 0,
                                     .forced = (flags & SAVED_FORCED) != 0,
                                     .fault = flags & SAVED_OPEN  ? TWR_OPEN
                                              : flags & SAVED_FED ? TWR_FED
                                                                  : TWR_SOUND,
                                     .shunts = (uint32_t)entry(L, 2, id, 0),
                                     .due = entry(L, 3, id, TWR_NEVER),
                                     .turn = (uint64_t)entry(L, 4, id, 0)};
    }
    lua_pushinteger(
        L, twr_kernel_restore(kernel, states, luaL_checkinteger(L, 5), (uint64_t)luaL_checkinteger(L, 6)));
    return 1;
}

static int random_state(lua_State *L) {
    lua_pushinteger(L, (lua_Integer)twr_kernel_random(twr_sandbox_of(L)->kernel));
    return 1;
}

static const uint64_t FNV_START = 0xCBF29CE484222325U;

/* 64-bit FNV-1a. */
static uint64_t mix_byte(uint64_t hash, unsigned byte) {
    return (hash ^ (byte & 0xFFU)) * 0x100000001B3U;
}

static uint64_t mix_text(uint64_t hash, const char *text, size_t length) {
    for (size_t i = 0; i < length; i++) {
        hash = mix_byte(hash, (unsigned char)text[i]);
    }
    return hash;
}

static uint64_t mix_number(uint64_t hash, uint32_t number) {
    for (unsigned shift = 0; shift < 32; shift += 8) {
        hash = mix_byte(hash, number >> shift);
    }
    return hash;
}

/* checksum(text) */
static int checksum(lua_State *L) {
    size_t length = 0;
    const char *text = luaL_checklstring(L, 1, &length);
    lua_pushinteger(L, (lua_Integer)mix_text(FNV_START, text, length));
    return 1;
}

static uint64_t mix_name(uint64_t hash, const twr_kernel *kernel, twr_id id) {
    const char *name = twr_kernel_name(kernel, id);
    return mix_text(hash, name, strlen(name) + 1);
}

/* fingerprint(ids) -> a checksum of their names, definitions and circuits, which does not depend on the ids
 */
static int fingerprint(lua_State *L) {
    const twr_kernel *kernel = twr_sandbox_of(L)->kernel;
    luaL_checktype(L, 1, LUA_TTABLE);
    uint64_t hash = FNV_START;
    for (uint32_t index = 1; index <= lua_rawlen(L, 1); index++) {
        twr_id id = (twr_id)entry(L, 1, index, 0);
        const twr_definition *definition = twr_kernel_definition(kernel, id);
        if (!definition) {
            return luaL_argerror(L, 1, "no such id");
        }
        hash = mix_number(mix_number(mix_name(hash, kernel, id), definition->pick_ms), definition->drop_ms);
        hash = mix_byte(mix_byte(hash, definition->kind), definition->late);
        size_t count = 0;
        const twr_term *terms = twr_kernel_circuit(kernel, id, &count);
        for (size_t i = 0; i < count; i++) {
            twr_term_op op = twr_op_of(terms[i]);
            hash = mix_byte(hash, op);
            hash = op <= TWR_BACK ? mix_name(hash, kernel, twr_operand_of(terms[i]))
                                  : mix_number(hash, twr_operand_of(terms[i]));
        }
    }
    lua_pushinteger(L, (lua_Integer)hash);
    return 1;
}

void twr_add_saving_functions(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"save", save},         {"restore", restore},         {"random_state", random_state},
        {"checksum", checksum}, {"fingerprint", fingerprint}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
