/* Folders, the terminal, and where the program lives. */
#include "system_lua.h"

#include <dirent.h>
#include <editline/readline.h>
#include <lauxlib.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* kind(path) -> "folder" | "file" | "other", identity, a stamp that changes with the contents | nil */
static int kind(lua_State *L) {
    struct stat facts;
    if (stat(luaL_checkstring(L, 1), &facts) != 0) {
        return 0;
    }
    lua_pushstring(L, S_ISDIR(facts.st_mode) ? "folder" : S_ISREG(facts.st_mode) ? "file" : "other");
    lua_pushfstring(L, "%I:%I", (lua_Integer)facts.st_dev, (lua_Integer)facts.st_ino);
    lua_pushfstring(L, "%I:%I:%I:%I", (lua_Integer)facts.st_ino, (lua_Integer)facts.st_size,
                    (lua_Integer)facts.st_mtim.tv_sec, (lua_Integer)facts.st_mtim.tv_nsec);
    return 3;
}

/* milliseconds() -> a clock that only goes forward */
static int milliseconds(lua_State *L) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    lua_pushinteger(L, (lua_Integer)now.tv_sec * 1000 + now.tv_nsec / 1000000);
    return 1;
}

/* list(folder) -> unsorted names | nil, reason */
static int list(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    DIR *folder = opendir(path);
    if (!folder) {
        return luaL_fileresult(L, 0, path);
    }
    lua_newtable(L);
    lua_Integer count = 0;
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder)) {
        lua_pushstring(L, entry->d_name);
        lua_rawseti(L, -2, ++count);
    }
    closedir(folder);
    return 1;
}

/* real_path(path) -> the absolute path with no links in it | nil */
static int real_path(lua_State *L) {
    char resolved[PATH_MAX];
    lua_pushstring(L, realpath(luaL_checkstring(L, 1), resolved));
    return 1;
}

/* is_terminal(descriptor) */
static int is_terminal(lua_State *L) {
    lua_pushboolean(L, isatty((int)luaL_checkinteger(L, 1)));
    return 1;
}

/* edit_line(prompt) -> line | nil at the end of input */
static int edit_line(lua_State *L) {
    char *line = readline(luaL_checkstring(L, 1));
    if (line && *line) {
        add_history(line);
    }
    lua_pushstring(L, line);
    free(line);
    return 1;
}

static int load_history(lua_State *L) {
    using_history();
    stifle_history(1000);
    read_history(luaL_checkstring(L, 1));
    return 0;
}

static int save_history(lua_State *L) {
    write_history(luaL_checkstring(L, 1));
    return 0;
}

static int make_folder(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    return luaL_fileresult(L, mkdir(path, 0777) == 0, path);
}

int twr_open_system_module(lua_State *L) {
    static const luaL_Reg functions[] = {{"kind", kind},
                                         {"list", list},
                                         {"milliseconds", milliseconds},
                                         {"make_folder", make_folder},
                                         {"real_path", real_path},
                                         {"is_terminal", is_terminal},
                                         {"edit_line", edit_line},
                                         {"load_history", load_history},
                                         {"save_history", save_history},
                                         {NULL, NULL}};
    luaL_newlib(L, functions);
    lua_pushliteral(L, TWR_DATA_FROM_BIN);
    lua_setfield(L, -2, "data_from_bin");
    return 1;
}
