/* The module towerman.http: a small HTTP server for the panel, over libmicrohttpd. */
#ifndef TOWERMAN_HTTP_LUA_H
#define TOWERMAN_HTTP_LUA_H

#include <lua.h>

int twr_open_http_module(lua_State *L);

#endif
