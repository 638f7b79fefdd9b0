/* The wiring half of the module towerman.kernel. Circuits cross as the trees of towerman.circuit: a boolean,
 * a name (a front contact), or a table whose `op` is "front", "back", "series" or "parallel". */
#include "sandbox.h"

#include <lauxlib.h>
#include <string.h>
#include <strings.h>

static const char *const KINDS[] = {"undefined", "input", "track", "relay", NULL};
static const char *const OPS[] = {"front", "back", "series", "parallel", NULL};

enum {
    MOST_TERMS = 1 << 24 /* a few shared tables can stand for a tree of any size */
};

static twr_kernel *kernel_of(lua_State *L) {
    return twr_sandbox_of(L)->kernel;
}

static twr_id check_id(lua_State *L, int index) {
    lua_Integer id = luaL_checkinteger(L, index);
    luaL_argcheck(L, id >= 1 && id <= twr_kernel_count(kernel_of(L)), index, "no such id");
    return (twr_id)id;
}

static int push_id(lua_State *L, twr_id id) {
    if (id) {
        lua_pushinteger(L, id);
    } else {
        lua_pushnil(L);
    }
    return 1;
}

/* Unlike luaL_error, this names no line of the library: the fault is in the user's circuit. */
static int refuse(lua_State *L, const char *message) {
    lua_pushstring(L, message);
    return lua_error(L);
}

static void check_wiring(lua_State *L, twr_status status) {
    if (status == TWR_MEMORY) {
        twr_raise_no_memory(L);
    } else if (status != TWR_OK) {
        refuse(L, "the kernel refused this wiring");
    }
}

/* define(name, kind, pick, drop, initially_up, late) -> id | nil, id of the earlier definition */
static int define(lua_State *L) {
    size_t length = 0;
    const char *name = luaL_checklstring(L, 1, &length);
    twr_definition definition = {.kind = (uint8_t)luaL_checkoption(L, 2, NULL, KINDS),
                                 .pick_ms = (uint32_t)luaL_optinteger(L, 3, 0),
                                 .drop_ms = (uint32_t)luaL_optinteger(L, 4, 0),
                                 .initially_up = lua_toboolean(L, 5),
                                 .late = lua_toboolean(L, 6)};
    twr_id id = 0;
    twr_status status = twr_kernel_define(kernel_of(L), name, length, &definition, &id);
    if (status == TWR_INVALID && id) {
        lua_pushnil(L);
        return 1 + push_id(L, id);
    }
    check_wiring(L, status);
    atomic_store_explicit(&twr_sandbox_of(L)->watchdog.wiring, true, memory_order_relaxed);
    return push_id(L, id);
}

static void add_term(lua_State *L, size_t *count, twr_term_op op, size_t operand) {
    twr_sandbox *sandbox = twr_sandbox_of(L);
    if (*count == MOST_TERMS || operand > MOST_TERMS * (size_t)32) {
        refuse(L, lua_pushfstring(L, "this circuit has more than %d contacts", MOST_TERMS));
    }
    if (*count == sandbox->term_room) {
        size_t room = *count * 2 + 256;
        twr_term *terms =
            twr_budget_resize(sandbox, sandbox->terms, *count * sizeof *terms, room * sizeof *terms);
        if (!terms) {
            twr_raise_no_memory(L);
            return;
        }
        sandbox->terms = terms;
        sandbox->term_room = room;
    }
    sandbox->terms[(*count)++] = twr_term_of(op, (uint32_t)operand);
}

static void add_contact(lua_State *L, size_t *count, twr_term_op op) {
    size_t length = 0;
    const char *name = luaL_checklstring(L, -1, &length);
    twr_id id = 0;
    check_wiring(L, twr_kernel_intern(kernel_of(L), name, length, &id));
    add_term(L, count, op, id);
}

/* Adds the circuit on top of the stack, and pops it. */
static void add_circuit(lua_State *L, size_t *count, int depth) {
    int type = lua_type(L, -1);
    if (type == LUA_TSTRING) {
        add_contact(L, count, TWR_FRONT);
    } else if (type == LUA_TBOOLEAN) {
        add_term(L, count, lua_toboolean(L, -1) ? TWR_SERIES : TWR_PARALLEL, 0);
    } else if (type != LUA_TTABLE || depth > TWR_MAX_NESTING) {
        refuse(L, type == LUA_TTABLE ? "this circuit is nested too deeply" : "this is not a circuit");
    } else {
        luaL_checkstack(L, 2, NULL);
        lua_getfield(L, -1, "op");
        twr_term_op op = (twr_term_op)luaL_checkoption(L, -1, NULL, OPS);
        lua_pop(L, 1);
        if (op <= TWR_BACK) {
            lua_rawgeti(L, -1, 1);
            add_contact(L, count, op);
            lua_pop(L, 1);
        } else {
            size_t members = lua_rawlen(L, -1);
            add_term(L, count, op, members);
            for (size_t i = 1; i <= members; i++) {
                lua_rawgeti(L, -1, (lua_Integer)i);
                add_circuit(L, count, depth + 1);
            }
        }
    }
    lua_pop(L, 1);
}

/* wire(id, circuit) */
static int wire(lua_State *L) {
    twr_id id = check_id(L, 1);
    size_t count = 0;
    lua_settop(L, 2);
    add_circuit(L, &count, 0);
    check_wiring(L, twr_kernel_wire(kernel_of(L), id, twr_sandbox_of(L)->terms, count));
    return 0;
}

/* Pushes the circuit at *term. The metatables for back, series and parallel are arguments 2 to 4. */
static void push_circuit(lua_State *L, const twr_term **term) {
    twr_term_op op = twr_op_of(**term);
    uint32_t operand = twr_operand_of(*(*term)++);
    luaL_checkstack(L, 3, NULL);
    if (op == TWR_FRONT) {
        lua_pushstring(L, twr_kernel_name(kernel_of(L), operand));
        return;
    }
    if (operand == 0) {
        lua_pushboolean(L, op == TWR_SERIES);
        return;
    }
    uint32_t members = op == TWR_BACK ? 1 : operand;
    lua_createtable(L, (int)members, 0);
    for (uint32_t i = 1; i <= members; i++) {
        if (op == TWR_BACK) {
            lua_pushstring(L, twr_kernel_name(kernel_of(L), operand));
        } else {
            push_circuit(L, term);
        }
        lua_rawseti(L, -2, i);
    }
    lua_pushvalue(L, 1 + (int)op);
    lua_setmetatable(L, -2);
}

/* circuit(id, Back, Series, Parallel) -> circuit | nil */
static int circuit(lua_State *L) {
    size_t count = 0;
    const twr_term *term = twr_kernel_circuit(kernel_of(L), check_id(L, 1), &count);
    for (int i = 2; i <= 4; i++) {
        luaL_checktype(L, i, LUA_TTABLE);
        /* The same rule as the guard on setmetatable, since scripts can reach these tables. */
        lua_pushliteral(L, "__gc");
        luaL_argcheck(L, lua_rawget(L, i) == LUA_TNIL, i, "__gc is not available in the sandbox");
    }
    if (term) {
        push_circuit(L, &term);
    }
    return 1;
}

/* Upvalues: the class, whether a lone member stands for itself, and "__gc". */
static int make_node(lua_State *L) {
    int members = lua_gettop(L);
    if (members == 1 && lua_toboolean(L, lua_upvalueindex(2))) {
        return 1;
    }
    lua_pushvalue(L, lua_upvalueindex(3));
    if (lua_rawget(L, lua_upvalueindex(1)) != LUA_TNIL) {
        return refuse(L, "__gc is not available in the sandbox");
    }
    lua_createtable(L, members, 0);
    for (int i = 1; i <= members; i++) {
        lua_pushvalue(L, i);
        lua_rawseti(L, -2, i);
    }
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_setmetatable(L, -2);
    return 1;
}

/* maker(class, is_group) -> function(members...) -> node. In C because a large plant has millions of nodes.
 */
static int maker(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    lua_settop(L, 2);
    lua_pushliteral(L, "__gc");
    lua_pushcclosure(L, make_node, 3);
    return 1;
}

/* contacts(id) -> the ids in its circuit, in order, negated for back contacts */
static int contacts(lua_State *L) {
    size_t count = 0;
    const twr_term *terms = twr_kernel_circuit(kernel_of(L), check_id(L, 1), &count);
    lua_createtable(L, (int)count, 0);
    lua_Integer found = 0;
    for (size_t i = 0; i < count; i++) {
        lua_Integer id = twr_operand_of(terms[i]);
        if (twr_op_of(terms[i]) <= TWR_BACK) {
            lua_pushinteger(L, twr_op_of(terms[i]) == TWR_BACK ? -id : id);
            lua_rawseti(L, -2, ++found);
        }
    }
    return 1;
}

/* definition(id) -> kind, pick, drop, initially_up, late */
static int definition(lua_State *L) {
    const twr_definition *found = twr_kernel_definition(kernel_of(L), check_id(L, 1));
    lua_pushstring(L, KINDS[found->kind]);
    lua_pushinteger(L, found->pick_ms);
    lua_pushinteger(L, found->drop_ms);
    lua_pushboolean(L, found->initially_up);
    lua_pushboolean(L, found->late);
    return 5;
}

static int find(lua_State *L) {
    size_t length = 0;
    const char *name = luaL_checklstring(L, 1, &length);
    return push_id(L, twr_kernel_find(kernel_of(L), name, length));
}

/* is_name(value) -> whether the circuit language would read it as one name */
static int is_name(lua_State *L) {
    size_t length = 0;
    const char *text = lua_type(L, 1) == LUA_TSTRING ? lua_tolstring(L, 1, &length) : "";
    bool good = length > 0;
    for (size_t i = 0; good && i < length; i++) {
        char folded = (char)(text[i] | ('a' - 'A'));
        good = (folded >= 'a' && folded <= 'z') || (text[i] >= '0' && text[i] <= '9') || text[i] == '_' ||
               text[i] == '.';
    }
    lua_pushboolean(L, good && strcasecmp(text, "true") != 0 && strcasecmp(text, "false") != 0);
    return 1;
}

static int name(lua_State *L) {
    lua_pushstring(L, twr_kernel_name(kernel_of(L), check_id(L, 1)));
    return 1;
}

static int count(lua_State *L) {
    lua_pushinteger(L, twr_kernel_count(kernel_of(L)));
    return 1;
}

/* defined(turn) -> the id defined in that turn, from 1 | nil */
static int defined(lua_State *L) {
    return push_id(L, twr_kernel_defined(kernel_of(L), (uint32_t)luaL_checkinteger(L, 1) - 1));
}

static int bytes(lua_State *L) {
    lua_pushinteger(L, (lua_Integer)twr_kernel_bytes(kernel_of(L)));
    return 1;
}

/* start(the plant's order, held) -> the order in force, which is the host's if it chose one */
static int start(lua_State *L) {
    static const char *const orders[] = {"", "together", "queued", "shuffled", NULL};
    const twr_options *host = &twr_sandbox_of(L)->options;
    twr_order own = (twr_order)luaL_checkoption(L, 1, NULL, orders);
    twr_start_options options = {host->order ? host->order : own, host->seed, host->move_limit,
                                 lua_toboolean(L, 2)};
    check_wiring(L, twr_kernel_start(kernel_of(L), &options));
    lua_pushstring(L, orders[options.order]);
    return 1;
}

void twr_add_wiring_functions(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"define", define},         {"wire", wire},   {"circuit", circuit}, {"contacts", contacts},
        {"definition", definition}, {"find", find},   {"name", name},       {"count", count},
        {"defined", defined},       {"bytes", bytes}, {"start", start},     {"is_name", is_name},
        {"maker", maker},           {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
