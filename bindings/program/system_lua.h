/* The module towerman.system: what the program needs and Lua's own library lacks. */
#ifndef TOWERMAN_SYSTEM_LUA_H
#define TOWERMAN_SYSTEM_LUA_H

#include <lua.h>

int twr_open_system_module(lua_State *L);

#endif
