/* The module towerman.sandboxes, through which a trusted Lua state opens sandboxes and makes requests of
 * them. */
#ifndef TOWERMAN_HOST_LUA_H
#define TOWERMAN_HOST_LUA_H

#include <lua.h>

int twr_open_host_module(lua_State *L);

#endif
