/* The running half of the module towerman.kernel: kernel.h, call for call, on the sandbox's one kernel.
 * Statuses come back as numbers, so no Lua error ever unwinds through the kernel. */
#include "kernel_lua.h"

#include <lauxlib.h>

static const char *const FAULTS[] = {"sound", "open", "fed", NULL};

static twr_kernel *kernel_of(lua_State *L) {
    return twr_sandbox_of(L)->kernel;
}

static twr_id id_of(lua_State *L) {
    return (twr_id)luaL_checkinteger(L, 1);
}

static int integer(lua_State *L, lua_Integer value) {
    lua_pushinteger(L, value);
    return 1;
}

static int boolean(lua_State *L, bool value) {
    lua_pushboolean(L, value);
    return 1;
}

static int time_or_nil(lua_State *L, twr_time time) {
    if (time == TWR_NEVER) {
        lua_pushnil(L);
        return 1;
    }
    return integer(L, time);
}

static int set(lua_State *L) {
    return integer(L, twr_kernel_set(kernel_of(L), id_of(L), lua_toboolean(L, 2)));
}

static int occupy(lua_State *L) {
    return integer(L, twr_kernel_occupy(kernel_of(L), id_of(L), lua_toboolean(L, 2)));
}

static int shunt(lua_State *L) {
    return integer(L, twr_kernel_shunt(kernel_of(L), id_of(L), lua_toboolean(L, 2)));
}

static int force(lua_State *L) {
    return integer(L, twr_kernel_force(kernel_of(L), id_of(L), lua_toboolean(L, 2)));
}

static int release(lua_State *L) {
    return integer(L, twr_kernel_release(kernel_of(L), id_of(L)));
}

static int fail(lua_State *L) {
    return integer(L,
                   twr_kernel_fail(kernel_of(L), id_of(L), (twr_fault)luaL_checkoption(L, 2, NULL, FAULTS)));
}

static int settle(lua_State *L) {
    return integer(L, twr_kernel_settle(kernel_of(L)));
}

static int advance(lua_State *L) {
    return integer(L, twr_kernel_advance(kernel_of(L), luaL_checkinteger(L, 1)));
}

static int halt(lua_State *L) {
    twr_kernel_halt(kernel_of(L));
    return 0;
}

static int reseed(lua_State *L) {
    twr_kernel_reseed(kernel_of(L), (uint64_t)luaL_checkinteger(L, 1));
    return 0;
}

static int get(lua_State *L) {
    return boolean(L, twr_kernel_get(kernel_of(L), id_of(L)));
}

static int coil(lua_State *L) {
    return boolean(L, twr_kernel_coil(kernel_of(L), id_of(L)));
}

static int fault(lua_State *L) {
    lua_pushstring(L, FAULTS[twr_kernel_fault(kernel_of(L), id_of(L))]);
    return 1;
}

static int due(lua_State *L) {
    return time_or_nil(L, twr_kernel_due(kernel_of(L), id_of(L)));
}

static int next_due(lua_State *L) {
    return time_or_nil(L, twr_kernel_next_due(kernel_of(L)));
}

static int now(lua_State *L) {
    return integer(L, twr_kernel_now(kernel_of(L)));
}

static int moves(lua_State *L) {
    return integer(L, (lua_Integer)twr_kernel_moves(kernel_of(L)));
}

static int halted(lua_State *L) {
    return boolean(L, twr_kernel_halted(kernel_of(L)));
}

static int racing(lua_State *L) {
    return boolean(L, twr_kernel_racing(kernel_of(L), id_of(L)));
}

static int watch(lua_State *L) {
    return integer(L, twr_kernel_watch(kernel_of(L), id_of(L)));
}

/* poll() -> id, up, returned | nothing */
static int poll(lua_State *L) {
    twr_change change;
    if (!twr_kernel_poll(kernel_of(L), &change)) {
        return 0;
    }
    lua_pushinteger(L, change.id);
    lua_pushboolean(L, change.up);
    lua_pushboolean(L, change.returned);
    return 3;
}

int twr_open_kernel_module(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"set", set},           {"occupy", occupy}, {"shunt", shunt},   {"force", force},
        {"release", release},   {"fail", fail},     {"settle", settle}, {"advance", advance},
        {"halt", halt},         {"get", get},       {"coil", coil},     {"fault", fault},
        {"next_due", next_due}, {"due", due},       {"now", now},       {"moves", moves},
        {"halted", halted},     {"racing", racing}, {"watch", watch},   {"poll", poll},
        {"reseed", reseed},     {NULL, NULL}};
    luaL_newlib(L, functions);
    twr_add_wiring_functions(L);
    twr_add_saving_functions(L);
    return 1;
}
