/* Definitions and circuits as the host gave them. They stay readable while the plant runs. */
#include "state.h"

#include <string.h>

twr_status twr_kernel_define(twr_kernel *kernel, const char *name, size_t length,
                             const twr_definition *definition, twr_id *id) {
    *id = twr_kernel_find(kernel, name, length);
    bool known_kind = definition->kind >= TWR_INPUT && definition->kind <= TWR_RELAY;
    if (kernel->started || !known_kind || (*id && kernel->records.at[*id].definition.kind != TWR_UNDEFINED)) {
        return TWR_INVALID;
    }
    twr_id *defined = twr_memory_grow(kernel, kernel->defined.at, &kernel->defined.room,
                                      kernel->defined.used + 1, sizeof *defined);
    if (!defined) {
        return TWR_MEMORY;
    }
    kernel->defined.at = defined;
    twr_status status = *id ? TWR_OK : twr_kernel_intern(kernel, name, length, id);
    if (status != TWR_OK) {
        return status;
    }
    record *entry = &kernel->records.at[*id];
    entry->definition = *definition;
    memmove(kernel->text.at + entry->name, name, length);
    defined[kernel->defined.used++] = *id;
    return TWR_OK;
}

/* Returns the term after the one whole circuit that starts at `term`, or null if there is none. */
static const twr_term *skip_circuit(const twr_term *term, const twr_term *end, uint32_t ids, unsigned depth) {
    if (term == end || depth > TWR_MAX_NESTING) {
        return NULL;
    }
    uint32_t operand = twr_operand_of(*term);
    if (twr_op_of(*term++) <= TWR_BACK) {
        return operand - 1 < ids ? term : NULL;
    }
    for (uint32_t i = 0; term && i < operand; i++) {
        term = skip_circuit(term, end, ids, depth + 1);
    }
    return term;
}

twr_status twr_kernel_wire(twr_kernel *kernel, twr_id id, const twr_term *terms, size_t count) {
    const twr_definition *definition = twr_kernel_definition(kernel, id);
    if (kernel->started || !definition || definition->kind != TWR_RELAY || count == 0 ||
        skip_circuit(terms, terms + count, twr_kernel_count(kernel), 0) != terms + count) {
        return TWR_INVALID;
    }
    twr_term *stored = twr_memory_grow(kernel, kernel->terms.at, &kernel->terms.room,
                                       kernel->terms.used + count, sizeof *stored);
    if (!stored) {
        return TWR_MEMORY;
    }
    kernel->terms.at = stored;
    memcpy(stored + kernel->terms.used, terms, count * sizeof *stored);
    kernel->records.at[id].circuit = (uint32_t)kernel->terms.used;
    kernel->records.at[id].term_count = (uint32_t)count;
    kernel->terms.used += count;
    return TWR_OK;
}

const twr_definition *twr_kernel_definition(const twr_kernel *kernel, twr_id id) {
    return id - 1 < twr_kernel_count(kernel) ? &kernel->records.at[id].definition : NULL;
}

const twr_term *twr_kernel_circuit(const twr_kernel *kernel, twr_id id, size_t *count) {
    static const twr_term unwired = TWR_PARALLEL;
    const twr_definition *definition = twr_kernel_definition(kernel, id);
    if (!definition || definition->kind != TWR_RELAY) {
        *count = 0;
        return NULL;
    }
    const record *entry = &kernel->records.at[id];
    *count = entry->term_count ? entry->term_count : 1;
    return entry->term_count ? kernel->terms.at + entry->circuit : &unwired;
}

twr_id twr_kernel_defined(const twr_kernel *kernel, uint32_t turn) {
    return turn < kernel->defined.used ? kernel->defined.at[turn] : 0;
}
