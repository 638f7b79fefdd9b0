/* The program. Its commands are Lua (towerman.program), in a trusted state that no plant's script ever runs
 * in.
 */
#include "embedded.h"
#include "host_lua.h"
#include "http_lua.h"
#include "processes_lua.h"
#include "sandbox/sandbox.h"
#include "system_lua.h"

#include <lauxlib.h>
#include <locale.h>
#include <lualib.h>
#include <stdio.h>

/* Modules come from inside the binary alone, whatever LUA_PATH says. */
static void use_embedded_modules(lua_State *L) {
    lua_getglobal(L, "package");
    lua_createtable(L, 1, 0);
    lua_pushcfunction(L, twr_embedded_search);
    lua_rawseti(L, -2, 1);
    lua_setfield(L, -2, "searchers");
}

static int run(lua_State *L) {
    char **argv = lua_touserdata(L, 1);
    luaL_openlibs(L);
    use_embedded_modules(L);
    luaL_requiref(L, "lpeg", luaopen_lpeg, 0);
    luaL_requiref(L, "towerman.sandboxes", twr_open_host_module, 0);
    luaL_requiref(L, "towerman.system", twr_open_system_module, 0);
    luaL_requiref(L, "towerman.processes", twr_open_processes_module, 0);
    luaL_requiref(L, "towerman.http", twr_open_http_module, 0);
    lua_getglobal(L, "require");
    lua_pushliteral(L, "towerman.program");
    lua_call(L, 1, 1);
    lua_newtable(L);
    for (int i = 0; argv[i]; i++) {
        lua_pushstring(L, argv[i]);
        lua_rawseti(L, -2, i);
    }
    lua_call(L, 1, 1);
    return 1;
}

static int add_traceback(lua_State *L) {
    luaL_traceback(L, L, luaL_tolstring(L, 1, NULL), 1);
    return 1;
}

int main(int argc, char **argv) {
    (void)argc;
    /* Line editing needs UTF-8. The user's own locale could change what counts as a letter. */
    setlocale(LC_CTYPE, "C.UTF-8");
    lua_State *L = luaL_newstate();
    if (!L) {
        fputs("towerman: out of memory\n", stderr);
        return 2;
    }
    lua_pushcfunction(L, add_traceback);
    lua_pushcfunction(L, run);
    lua_pushlightuserdata(L, (void *)argv);
    int status = 2;
    if (lua_pcall(L, 1, 1, 1) == LUA_OK) {
        status = (int)lua_tointeger(L, -1);
    } else {
        fprintf(stderr, "towerman: %s\n", lua_tostring(L, -1));
    }
    lua_close(L);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fputs("towerman: the output could not be written\n", stderr);
        return 2;
    }
    return status;
}
