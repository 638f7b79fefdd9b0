/* The Lua library and the bundled plants, which the build puts inside the binary (see tools/embed.c). */
#ifndef TOWERMAN_EMBEDDED_H
#define TOWERMAN_EMBEDDED_H

#include <lua.h>

typedef struct twr_embedded_file {
    const char *name; /* a module's name, or a path that starts with "plants/" or "panel/" */
    const char *bytes;
    size_t size;
} twr_embedded_file;

/* Ends with a null name. */
extern const twr_embedded_file twr_embedded_files[];

const twr_embedded_file *twr_embedded_find(const char *name);
/* Takes a name and returns the bytes, or nothing. */
int twr_embedded_read(lua_State *L);
/* Takes a module's name and returns its loader, or nothing: the form of a package searcher. */
int twr_embedded_search(lua_State *L);

#endif
