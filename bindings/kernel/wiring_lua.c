/* The wiring half of the module towerman.kernel. Circuits cross as the trees of towerman.plant.circuit: a
 * boolean, a name (a front contact), or a node from circuit_lua.c. */
#include "kernel_lua.h"

#include <lauxlib.h>

static const char *const KINDS[] = {"undefined", "input", "track", "relay", NULL};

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

static void check_wiring(lua_State *L, twr_status status) {
    if (status == TWR_MEMORY) {
        twr_raise_no_memory(L);
    } else if (status != TWR_OK) {
        twr_refuse(L, "the kernel refused this wiring");
    }
}

/* Lua collects its garbage before it gives up on memory. The kernel cannot, so its calls are tried again. */
static bool is_worth_retrying(lua_State *L, twr_status status) {
    if (status == TWR_MEMORY) {
        lua_gc(L, LUA_GCCOLLECT);
    }
    return status == TWR_MEMORY;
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
    if (is_worth_retrying(L, status)) {
        status = twr_kernel_define(kernel_of(L), name, length, &definition, &id);
    }
    if (status == TWR_INVALID && id) {
        lua_pushnil(L);
        return 1 + push_id(L, id);
    }
    check_wiring(L, status);
    atomic_store_explicit(&twr_sandbox_of(L)->watchdog.wiring, true, memory_order_relaxed);
    return push_id(L, id);
}

static twr_status grow_terms(twr_sandbox *sandbox) {
    size_t room = sandbox->term_room * 2 + 256;
    twr_term *terms =
        twr_budget_resize(sandbox, sandbox->terms, sandbox->term_room * sizeof *terms, room * sizeof *terms);
    if (!terms) {
        return TWR_MEMORY;
    }
    sandbox->terms = terms;
    sandbox->term_room = room;
    return TWR_OK;
}

static void add_term(lua_State *L, size_t *count, twr_term_op op, size_t operand) {
    twr_sandbox *sandbox = twr_sandbox_of(L);
    if (*count == MOST_TERMS || operand > MOST_TERMS * (size_t)32) {
        twr_refuse(L, lua_pushfstring(L, "this circuit has more than %d contacts", MOST_TERMS));
    }
    if (*count == sandbox->term_room && is_worth_retrying(L, grow_terms(sandbox))) {
        check_wiring(L, grow_terms(sandbox));
    }
    sandbox->terms[(*count)++] = twr_term_of(op, (uint32_t)operand);
}

static void add_contact(lua_State *L, size_t *count, twr_term_op op) {
    size_t length = 0;
    const char *name = luaL_checklstring(L, -1, &length);
    twr_id id = 0;
    twr_budget_check(L);
    twr_status status = twr_kernel_intern(kernel_of(L), name, length, &id);
    check_wiring(L,
                 is_worth_retrying(L, status) ? twr_kernel_intern(kernel_of(L), name, length, &id) : status);
    add_term(L, count, op, id);
}

/* Adds the circuit on top of the stack, and pops it. */
static void add_circuit(lua_State *L, size_t *count, int depth) {
    int type = lua_type(L, -1);
    int class = type == LUA_TTABLE ? twr_class_of(L, -1) : TWR_OTHER_CLASS;
    if (type == LUA_TSTRING) {
        add_contact(L, count, TWR_FRONT);
    } else if (type == LUA_TBOOLEAN) {
        add_term(L, count, lua_toboolean(L, -1) ? TWR_SERIES : TWR_PARALLEL, 0);
    } else if (class >= TWR_OTHER_CLASS || depth > TWR_MAX_NESTING) {
        twr_refuse(L,
                   class < TWR_OTHER_CLASS ? "this circuit is nested too deeply" : "this is not a circuit");
    } else {
        luaL_checkstack(L, 2, NULL);
        twr_term_op op = (twr_term_op) class;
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
    const twr_term *terms = twr_sandbox_of(L)->terms;
    twr_status status = twr_kernel_wire(kernel_of(L), id, terms, count);
    check_wiring(L, is_worth_retrying(L, status) ? twr_kernel_wire(kernel_of(L), id, terms, count) : status);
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

static int is_name(lua_State *L) {
    lua_pushboolean(L, twr_is_name(L, 1));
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
    twr_status status = twr_kernel_start(kernel_of(L), &options);
    check_wiring(L, is_worth_retrying(L, status) ? twr_kernel_start(kernel_of(L), &options) : status);
    lua_pushstring(L, orders[options.order]);
    return 1;
}

void twr_add_wiring_functions(lua_State *L) {
    static const luaL_Reg functions[] = {{"define", define},
                                         {"wire", wire},
                                         {"circuit", circuit},
                                         {"contacts", contacts},
                                         {"definition", definition},
                                         {"find", find},
                                         {"name", name},
                                         {"count", count},
                                         {"defined", defined},
                                         {"bytes", bytes},
                                         {"start", start},
                                         {"is_name", is_name},
                                         {"circuit_makers", twr_circuit_makers},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
