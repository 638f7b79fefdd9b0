/* A build step that writes the table of embedded.h.
 *
 * usage: embed OUTPUT [module NAME LABEL PATH | text NAME LABEL PATH]...
 * A module is compiled, so that it loads fast and its syntax errors stop the build. LABEL names it in errors.
 */
#include <lauxlib.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

typedef struct output {
    FILE *file;
    size_t size;
} output;

static int write_bytes(lua_State *L, const void *bytes, size_t size, void *context) {
    (void)L;
    output *out = context;
    for (size_t i = 0; i < size; i++) {
        fprintf(out->file, ++out->size % 64 ? "\\%o" : "\\%o\"\n\"", ((const unsigned char *)bytes)[i]);
    }
    return 0;
}

static bool push_contents(lua_State *L, const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file) {
        perror(path);
        return false;
    }
    luaL_Buffer buffer;
    luaL_buffinit(L, &buffer);
    for (int byte = getc(file); byte != EOF; byte = getc(file)) {
        luaL_addchar(&buffer, (char)byte);
    }
    luaL_pushresult(&buffer);
    return fclose(file) == 0;
}

static bool embed(lua_State *L, FILE *file, char **entry) {
    if (!push_contents(L, entry[3])) {
        return false;
    }
    size_t size = 0;
    const char *text = lua_tolstring(L, -1, &size);
    output out = {file, 0};
    fprintf(file, "{\"%s\", \"", entry[1]);
    if (strcmp(entry[0], "text") == 0) {
        write_bytes(L, text, size, &out);
    } else if (luaL_loadbuffer(L, text, size, lua_pushfstring(L, "=%s", entry[2])) == LUA_OK) {
        lua_dump(L, write_bytes, &out, 0);
    } else {
        fprintf(stderr, "%s\n", lua_tostring(L, -1));
        return false;
    }
    fprintf(file, "\", %zu},\n", out.size);
    lua_settop(L, 0);
    return true;
}

int main(int argc, char **argv) {
    FILE *file = argc % 4 == 2 ? fopen(argv[1], "w") : NULL;
    if (!file) {
        fputs("embed: bad arguments, or the output cannot be written\n", stderr);
        return 2;
    }
    lua_State *L = luaL_newstate();
    bool good = L != NULL;
    fputs("#include \"embedded.h\"\nconst twr_embedded_file twr_embedded_files[] = {\n", file);
    for (int i = 2; good && i < argc; i += 4) {
        good = embed(L, file, argv + i);
    }
    fputs("{0, 0, 0}};\n", file);
    good = fclose(file) == 0 && good;
    if (L) {
        lua_close(L);
    }
    if (!good) {
        remove(argv[1]);
    }
    return good ? 0 : 1;
}
