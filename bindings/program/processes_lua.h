/* The module towerman.processes: workers, and other programs. Neither outlives this one. */
#ifndef TOWERMAN_PROCESSES_LUA_H
#define TOWERMAN_PROCESSES_LUA_H

#include <lua.h>

int twr_open_processes_module(lua_State *L);

#endif
