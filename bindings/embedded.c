/* Finding files inside the binary. */
#include "embedded.h"

#include <lauxlib.h>
#include <string.h>

const twr_embedded_file *twr_embedded_find(const char *name) {
    for (const twr_embedded_file *file = twr_embedded_files; file->name; file++) {
        if (strcmp(file->name, name) == 0) {
            return file;
        }
    }
    return NULL;
}

int twr_embedded_search(lua_State *L) {
    const twr_embedded_file *file = twr_embedded_find(luaL_checkstring(L, 1));
    if (!file) {
        return 0;
    }
    return luaL_loadbufferx(L, file->bytes, file->size, file->name, "b") == LUA_OK ? 1 : lua_error(L);
}

int twr_embedded_read(lua_State *L) {
    const twr_embedded_file *file = twr_embedded_find(luaL_checkstring(L, 1));
    if (file) {
        lua_pushlstring(L, file->bytes, file->size);
    }
    return file != NULL;
}
