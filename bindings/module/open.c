/* What `require "towerman"` loads in a stock Lua. The module itself is Lua (towerman.program.lua_module). */
#include "embedded.h"
#include "host_lua.h"

#include <lauxlib.h>
#include <towerman.h>

TWR_API int luaopen_towerman(lua_State *L);

int luaopen_towerman(lua_State *L) {
    luaL_checkversion(L);
    lua_pushcfunction(L, twr_embedded_search);
    lua_pushliteral(L, "towerman.program.lua_module");
    lua_call(L, 1, 1);
    /* That gave the file's chunk, which gives a function that takes towerman.sandboxes. */
    lua_call(L, 0, 1);
    lua_pushcfunction(L, twr_open_host_module);
    lua_call(L, 0, 1);
    lua_call(L, 1, 1);
    return 1;
}
