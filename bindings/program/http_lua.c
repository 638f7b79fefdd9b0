/* The server has no thread of its own: Lua answers each request inside `serve`, between steps of the plant.
 */
#include "http_lua.h"

#include <errno.h>
#include <fcntl.h>
#include <lauxlib.h>
#include <microhttpd.h>
#include <netdb.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char SERVER[] = "towerman.server";

enum {
    MOST_BODY = 1 << 20,
    MOST_HEADERS = 16 << 10,
    MOST_CONNECTIONS = 64,
    IDLE_SECONDS = 20
};

typedef struct server {
    struct MHD_Daemon *daemon;
    lua_State *L; /* while serving; the handler is its second argument */
} server;

typedef struct request {
    struct MHD_Connection *connection;
    const char *method, *path;
    char *body;
    size_t size;
    enum MHD_Result result;
} request;

static enum MHD_Result respond(struct MHD_Connection *connection, unsigned status,
                               struct MHD_Response *response) {
    if (!response) {
        return MHD_NO;
    }
    enum MHD_Result result = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return result;
}

static struct MHD_Response *response_of(const char *text, size_t size) {
    return MHD_create_response_from_buffer(size, (void *)text, MHD_RESPMEM_MUST_COPY);
}

static enum MHD_Result refuse(struct MHD_Connection *connection, unsigned status, const char *text) {
    return respond(connection, status, response_of(text, strlen(text)));
}

static void add_header(lua_State *L, const request *asked, const char *field, const char *header) {
    lua_pushstring(L, MHD_lookup_connection_value(asked->connection, MHD_HEADER_KIND, header));
    lua_setfield(L, -2, field);
}

/* handler(request) -> status, headers as a list of names and values, body */
static int ask_handler(lua_State *L) {
    request *asked = lua_touserdata(L, 2);
    lua_settop(L, 1);
    lua_newtable(L);
    lua_pushstring(L, asked->method);
    lua_setfield(L, -2, "method");
    lua_pushstring(L, asked->path);
    lua_setfield(L, -2, "path");
    lua_pushlstring(L, asked->body ? asked->body : "", asked->size);
    lua_setfield(L, -2, "body");
    add_header(L, asked, "host", "Host");
    add_header(L, asked, "origin", "Origin");
    add_header(L, asked, "site", "Sec-Fetch-Site");
    add_header(L, asked, "mode", "Sec-Fetch-Mode");
    add_header(L, asked, "type", "Content-Type");
    lua_call(L, 1, 3);
    unsigned status = (unsigned)luaL_checkinteger(L, 1);
    luaL_checktype(L, 2, LUA_TTABLE);
    size_t size = 0;
    const char *body = luaL_checklstring(L, 3, &size);
    struct MHD_Response *response = response_of(body, size);
    for (int i = 1;
         response && lua_rawgeti(L, 2, i) == LUA_TSTRING && lua_rawgeti(L, 2, i + 1) == LUA_TSTRING; i += 2) {
        MHD_add_response_header(response, lua_tostring(L, -2), lua_tostring(L, -1));
        lua_pop(L, 2);
    }
    asked->result = respond(asked->connection, status, response);
    return 0;
}

static enum MHD_Result take_body(request *asked, const char *data, size_t size) {
    char *body = size <= MOST_BODY - asked->size ? realloc(asked->body, asked->size + size) : NULL;
    if (!body) {
        return MHD_NO;
    }
    memcpy(body + asked->size, data, size);
    asked->body = body;
    asked->size += size;
    return MHD_YES;
}

/* Called for the headers, for each piece of the body, and once more at the end. */
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection, const char *path,
                                  const char *method, const char *version, const char *data, size_t *size,
                                  void **state) {
    (void)version;
    request *asked = *state;
    if (!asked) {
        const char *length = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Content-Length");
        if (length && strtoull(length, NULL, 10) > MOST_BODY) {
            return refuse(connection, MHD_HTTP_CONTENT_TOO_LARGE, "the request is too large\n");
        }
        *state = calloc(1, sizeof *asked);
        return *state ? MHD_YES : MHD_NO;
    }
    if (*size) {
        size_t taken = *size;
        *size = 0;
        return take_body(asked, data, taken);
    }
    asked->connection = connection;
    asked->method = method;
    asked->path = path;
    lua_State *L = ((server *)context)->L;
    lua_pushcfunction(L, ask_handler);
    lua_pushvalue(L, 2);
    lua_pushlightuserdata(L, asked);
    if (lua_pcall(L, 2, 0, 0) == LUA_OK) {
        return asked->result;
    }
    const char *message = lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "the panel failed";
    enum MHD_Result result = refuse(connection, MHD_HTTP_INTERNAL_SERVER_ERROR, message);
    lua_pop(L, 1);
    return result;
}

static void on_completed(void *context, struct MHD_Connection *connection, void **state,
                         enum MHD_RequestTerminationCode why) {
    (void)context;
    (void)connection;
    (void)why;
    request *asked = *state;
    if (asked) {
        free(asked->body);
        free(asked);
    }
}

/* Returns a listening socket, or -1 with errno set. */
static int open_socket(const struct addrinfo *address) {
    int descriptor = socket(address->ai_family, SOCK_STREAM, 0);
    int on = 1;
    if (descriptor >= 0 && (fcntl(descriptor, F_SETFD, FD_CLOEXEC) != 0 ||
                            setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
                            bind(descriptor, address->ai_addr, address->ai_addrlen) != 0 ||
                            listen(descriptor, MOST_CONNECTIONS) != 0)) {
        int failure = errno;
        close(descriptor);
        errno = failure;
        return -1;
    }
    return descriptor;
}

static int fail(lua_State *L, const char *reason, bool in_use) {
    lua_pushnil(L);
    lua_pushstring(L, reason);
    lua_pushboolean(L, in_use);
    return 3;
}

/* listen(numeric address, port) -> server, port | nil, reason, whether the port is in use */
static int start(lua_State *L) {
    const char *host = luaL_checkstring(L, 1);
    const char *port = luaL_checkstring(L, 2);
    server *self = lua_newuserdatauv(L, sizeof *self, 0);
    *self = (server){.daemon = NULL};
    luaL_setmetatable(L, SERVER);
    struct addrinfo wanted = {.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    struct addrinfo *address = NULL;
    if (getaddrinfo(host, port, &wanted, &address) != 0) {
        return fail(L, "it is not an IP address", false);
    }
    int descriptor = open_socket(address);
    int failure = errno;
    freeaddrinfo(address);
    struct sockaddr_storage bound;
    socklen_t size = sizeof bound;
    char number[16];
    if (descriptor < 0) {
        return fail(L, strerror(failure), failure == EADDRINUSE);
    }
    if (getsockname(descriptor, (struct sockaddr *)&bound, &size) == 0 &&
        getnameinfo((struct sockaddr *)&bound, size, NULL, 0, number, sizeof number, NI_NUMERICSERV) == 0) {
        self->daemon = MHD_start_daemon(
            MHD_USE_AUTO, 0, NULL, NULL, on_request, self, MHD_OPTION_LISTEN_SOCKET, descriptor,
            MHD_OPTION_NOTIFY_COMPLETED, on_completed, NULL, MHD_OPTION_CONNECTION_LIMIT,
            (unsigned)MOST_CONNECTIONS, MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS,
            MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)MOST_HEADERS * 2, MHD_OPTION_END);
    }
    if (!self->daemon) {
        close(descriptor);
        return fail(L, "the server would not start", false);
    }
    lua_pushstring(L, number);
    return 2;
}

/* server:serve(handler, milliseconds): answers what has come, waiting at most that long for something. */
static int serve(lua_State *L) {
    server *self = luaL_checkudata(L, 1, SERVER);
    luaL_checktype(L, 2, LUA_TFUNCTION);
    luaL_argcheck(L, self->daemon, 1, "the server is closed");
    self->L = L;
    MHD_run_wait(self->daemon, (int32_t)luaL_checkinteger(L, 3));
    return 0;
}

static int stop(lua_State *L) {
    server *self = luaL_checkudata(L, 1, SERVER);
    if (self->daemon) {
        MHD_stop_daemon(self->daemon);
        self->daemon = NULL;
    }
    return 0;
}

int twr_open_http_module(lua_State *L) {
    static const luaL_Reg methods[] = {{"serve", serve}, {"__close", stop}, {"__gc", stop}, {NULL, NULL}};
    static const luaL_Reg functions[] = {{"listen", start}, {NULL, NULL}};
    luaL_newmetatable(L, SERVER);
    luaL_setfuncs(L, methods, 0);
    lua_pushvalue(L, -1);
    lua_setfield(L, -2, "__index");
    luaL_newlib(L, functions);
    return 1;
}
