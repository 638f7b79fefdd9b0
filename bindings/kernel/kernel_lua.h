/* The module towerman.kernel: the kernel as the Lua library sees it. Scripts cannot reach it. */
#ifndef TOWERMAN_KERNEL_LUA_H
#define TOWERMAN_KERNEL_LUA_H

#include "sandbox/sandbox.h"

int twr_open_kernel_module(lua_State *L);
void twr_add_wiring_functions(lua_State *L);
void twr_add_saving_functions(lua_State *L);

/* circuit_lua.c */
enum {
    TWR_OTHER_CLASS = TWR_PARALLEL + 1,
    TWR_NO_CLASS
};
/* The twr_term_op of a table that is a circuit node. Otherwise, whether it has some other metatable or none.
 */
int twr_class_of(lua_State *L, int index);
/* Whether the circuit language would read a value as one name. */
bool twr_is_name(lua_State *L, int index);
int twr_circuit_makers(lua_State *L);

#endif
