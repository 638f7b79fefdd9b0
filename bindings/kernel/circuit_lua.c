/* Making the values of towerman.plant.circuit. This is in C because most of loading a plant is spent on it.
 *
 * A node is a list whose metatable is one of four classes: a name for a front or a back contact, or members
 * for a series or a parallel. Inside a node, a front contact is just its name. */
#include "kernel_lua.h"

#include <lauxlib.h>
#include <strings.h>

/* The upvalues of every function here. */
enum {
    CLASSES = 1, /* four, in the order of twr_term_op */
    CLOSED = CLASSES + 4,
    OPEN,
    READ, /* turns any other value into a circuit, or raises the error for it */
    GC_KEY,
    UPVALUES = GC_KEY
};

enum {
    MOST_WAITING = 256,
    SPARE_SLOTS = 6,
    DEEPEST_LISTS = 200
};

bool twr_is_name(lua_State *L, int index) {
    size_t length = 0;
    const char *text = lua_type(L, index) == LUA_TSTRING ? lua_tolstring(L, index, &length) : "";
    for (size_t i = 0; i < length; i++) {
        char folded = (char)(text[i] | ('a' - 'A'));
        if ((folded < 'a' || folded > 'z') && (text[i] < '0' || text[i] > '9') && text[i] != '_' &&
            text[i] != '.') {
            return false;
        }
    }
    return length > 0 && (length != 4 || strcasecmp(text, "true") != 0) &&
           (length != 5 || strcasecmp(text, "false") != 0);
}

int twr_class_of(lua_State *L, int index) {
    if (!lua_getmetatable(L, index)) {
        return TWR_NO_CLASS;
    }
    const void *class = lua_topointer(L, -1);
    lua_pop(L, 1);
    int op = TWR_FRONT;
    while (op < TWR_OTHER_CLASS && twr_sandbox_of(L)->circuit_classes[op] != class) {
        op++;
    }
    return op;
}

/* Gives the table on top of the stack its class. */
static void classify(lua_State *L, int op) {
    /* The same rule as the guard on setmetatable, since scripts can reach the classes. */
    lua_pushvalue(L, lua_upvalueindex(GC_KEY));
    if (lua_rawget(L, lua_upvalueindex(CLASSES + op)) != LUA_TNIL) {
        twr_refuse(L, "__gc is not available in the sandbox");
    }
    lua_copy(L, lua_upvalueindex(CLASSES + op), -1);
    lua_setmetatable(L, -2);
}

/* Pushes a node of the `count` values on top of the stack, and leaves them below it. */
static int make_node(lua_State *L, int op, int count) {
    lua_createtable(L, count, 0);
    for (int i = 1; i <= count; i++) {
        lua_pushvalue(L, i - count - 2);
        lua_rawseti(L, -2, i);
    }
    classify(L, op);
    return 1;
}

/* Gives the circuit on top of the stack the operators. */
static int as_node(lua_State *L) {
    int type = lua_type(L, -1);
    if (type == LUA_TBOOLEAN) {
        lua_pushvalue(L, lua_upvalueindex(lua_toboolean(L, -1) ? CLOSED : OPEN));
    }
    return type == LUA_TSTRING ? make_node(L, TWR_FRONT, 1) : 1;
}

static void read_other(lua_State *L) {
    lua_pushvalue(L, lua_upvalueindex(READ));
    lua_insert(L, -2);
    lua_call(L, 1, 1);
}

/* A group that is being gathered. Its members wait on top of the stack, so that its table can be made to fit.
 */
typedef struct gathering {
    int op;
    int table; /* its place on the stack */
    int waiting;
    lua_Integer stored;
} gathering;

static void store_waiting(lua_State *L, gathering *group) {
    if (group->stored == 0) {
        lua_createtable(L, group->waiting, 0);
        lua_replace(L, group->table);
    }
    for (int i = group->waiting; i > 0; i--) {
        lua_rawseti(L, group->table, group->stored + i);
    }
    group->stored += group->waiting;
    group->waiting = 0;
}

static void keep_top(lua_State *L, gathering *group) {
    if (++group->waiting == MOST_WAITING) {
        store_waiting(L, group);
    }
}

/* A few shared lists can stand for any number of members. */
static void prepare_for_member(lua_State *L) {
    twr_budget_check(L);
    luaL_checkstack(L, SPARE_SLOTS, NULL);
}

static bool gather(lua_State *L, gathering *group, int depth);

/* Gathers the members of the list on top of the stack. The names in a node have been checked already. */
static bool gather_members(lua_State *L, gathering *group, int depth, bool is_node) {
    lua_Integer count = (lua_Integer)lua_rawlen(L, -1);
    if (depth == DEEPEST_LISTS) {
        twr_refuse(L, "this circuit is nested too deeply");
    }
    int list = lua_gettop(L) - group->waiting;
    lua_insert(L, list);
    for (lua_Integer i = 1; i <= count; i++) {
        prepare_for_member(L);
        if (lua_rawgeti(L, list, i) == LUA_TSTRING && is_node) {
            keep_top(L, group);
        } else if (gather(L, group, depth + 1)) {
            return true;
        }
    }
    lua_remove(L, list);
    return false;
}

/* Takes the circuit, or plain list of them, on top of the stack. Says whether a constant has decided the
 * group. */
static bool gather(lua_State *L, gathering *group, int depth) {
    int type = lua_type(L, -1);
    int class = type == LUA_TTABLE ? twr_class_of(L, -1) : TWR_OTHER_CLASS;
    if (type == LUA_TBOOLEAN) {
        bool decides = lua_toboolean(L, -1) == (group->op == TWR_PARALLEL);
        lua_pop(L, 1);
        return decides;
    }
    if (class == TWR_NO_CLASS || class == group->op) {
        return gather_members(L, group, depth, class == group->op);
    }
    if (class == TWR_OTHER_CLASS && !twr_is_name(L, -1)) {
        read_other(L);
        return gather(L, group, depth);
    }
    if (class == TWR_FRONT) {
        lua_rawgeti(L, -1, 1);
        lua_replace(L, -2);
    } else if (class != TWR_OTHER_CLASS && lua_rawlen(L, -1) == 0) {
        return true;
    }
    keep_top(L, group);
    return false;
}

static int join(lua_State *L, int op) {
    int given = lua_gettop(L);
    gathering group = {.op = op, .table = given + 1};
    lua_pushnil(L);
    for (int i = 1; i <= given; i++) {
        prepare_for_member(L);
        lua_pushvalue(L, i);
        if (gather(L, &group, 0)) {
            lua_pushvalue(L, lua_upvalueindex(op == TWR_SERIES ? OPEN : CLOSED));
            return 1;
        }
    }
    /* There is one closed circuit and one open, so that scripts can compare with them. */
    if (group.stored == 0 && group.waiting == 0) {
        lua_pushvalue(L, lua_upvalueindex(op == TWR_SERIES ? CLOSED : OPEN));
        return 1;
    }
    if (group.stored == 0 && group.waiting == 1) {
        return as_node(L);
    }
    store_waiting(L, &group);
    classify(L, op);
    return 1;
}

static int all(lua_State *L) {
    return join(L, TWR_SERIES);
}

static int any(lua_State *L) {
    return join(L, TWR_PARALLEL);
}

static int contact(lua_State *L) {
    lua_settop(L, 1);
    int type = lua_type(L, 1);
    if (type == LUA_TTABLE ? twr_class_of(L, 1) >= TWR_OTHER_CLASS
                           : type != LUA_TBOOLEAN && !twr_is_name(L, 1)) {
        read_other(L);
    }
    return as_node(L);
}

static int front(lua_State *L) {
    return make_node(L, TWR_FRONT, lua_gettop(L));
}

static int back(lua_State *L) {
    return make_node(L, TWR_BACK, lua_gettop(L));
}

static int series(lua_State *L) {
    return lua_gettop(L) == 1 ? 1 : make_node(L, TWR_SERIES, lua_gettop(L));
}

static int parallel(lua_State *L) {
    return lua_gettop(L) == 1 ? 1 : make_node(L, TWR_PARALLEL, lua_gettop(L));
}

/* circuit_makers(Front, Back, Series, Parallel, CLOSED, OPEN, read) -> the functions above, by name */
int twr_circuit_makers(lua_State *L) {
    static const luaL_Reg makers[] = {{"all", all},           {"any", any},   {"contact", contact},
                                      {"front", front},       {"back", back}, {"series", series},
                                      {"parallel", parallel}, {NULL, NULL}};
    for (int op = TWR_FRONT; op <= TWR_PARALLEL; op++) {
        luaL_checktype(L, CLASSES + op, LUA_TTABLE);
        twr_sandbox_of(L)->circuit_classes[op] = lua_topointer(L, CLASSES + op);
    }
    lua_settop(L, READ);
    lua_pushliteral(L, "__gc");
    luaL_newlibtable(L, makers);
    lua_insert(L, 1);
    luaL_setfuncs(L, makers, UPVALUES);
    return 1;
}
