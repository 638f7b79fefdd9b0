/* Starting: turns the circuits into the gates and links of state.h. One walk measures, a second fills in. */
#include "state.h"

#include <string.h>

enum {
    AFTER_READERS = 2 /* links; see `fanout` */
};

typedef struct tally {
    fanout next; /* sizes while measuring, then the next free link of each run */
    twr_id last_reader;
} tally;

typedef struct compiler {
    twr_kernel *kernel;
    tally *tallies;
    const twr_term *term;
    twr_id relay;
    uint32_t gate_count;
    bool filling;
} compiler;

static void add_link(compiler *c, uint32_t *next, uint32_t target) {
    if (c->filling) {
        c->kernel->links[*next] = target;
    }
    ++*next;
}

static void add_contact(compiler *c, twr_id id, bool counted_up, uint32_t into) {
    tally *entry = &c->tallies[id];
    add_link(c, counted_up ? &entry->next.counted_up : &entry->next.counted_down, into);
    if (entry->last_reader != c->relay) {
        entry->last_reader = c->relay;
        add_link(c, &entry->next.readers, c->relay);
    }
    if (c->filling && counted_up == c->kernel->records.at[id].definition.initially_up) {
        c->kernel->gates[into].count++;
    }
}

/* Adds the circuit at c->term as a member of gate `into`, whose kind is `group`. */
static void add_member(compiler *c, uint32_t into, twr_term_op group) {
    twr_term_op op = twr_op_of(*c->term);
    uint32_t operand = twr_operand_of(*c->term++);
    if (op <= TWR_BACK) {
        add_contact(c, operand, (op == TWR_FRONT) == (group == TWR_PARALLEL), into);
        return;
    }
    bool merges = op == group || operand == 1;
    uint32_t own = merges ? into : c->gate_count++;
    for (uint32_t i = 0; i < operand; i++) {
        add_member(c, own, merges ? group : op);
    }
    if (c->filling && !merges) {
        c->kernel->gates[own].parent = into;
        c->kernel->gates[into].count += c->kernel->gates[own].count == NONE;
    }
}

static void walk_circuits(compiler *c) {
    twr_kernel *kernel = c->kernel;
    c->gate_count = twr_kernel_count(kernel) + 1;
    for (size_t turn = 0; turn < kernel->defined.used; turn++) {
        size_t count = 0;
        c->relay = kernel->defined.at[turn];
        c->term = twr_kernel_circuit(kernel, c->relay, &count);
        if (!c->term) {
            continue;
        }
        bool parallel = twr_op_of(*c->term) == TWR_PARALLEL;
        if (c->filling && parallel) {
            kernel->relays[c->relay].flags |= PARALLEL_ROOT;
        }
        add_member(c, c->relay, parallel ? TWR_PARALLEL : TWR_SERIES);
    }
}

/* With a null block this only adds up the size. */
static void *carve(twr_kernel *kernel, size_t *offset, size_t count, size_t element_size) {
    void *part = kernel->block ? (char *)kernel->block + *offset : NULL;
    *offset += (count * element_size + 7) & ~(size_t)7;
    return part;
}

static ring carve_ring(twr_kernel *kernel, size_t *offset, size_t least) {
    size_t room = 1;
    while (room < least) {
        room *= 2;
    }
    return (ring){.at = carve(kernel, offset, room, sizeof(twr_id)), .mask = (uint32_t)(room - 1)};
}

static size_t carve_block(twr_kernel *kernel, size_t gates, size_t links, size_t timers) {
    size_t ids = (size_t)twr_kernel_count(kernel) + 1;
    size_t offset = 0;
    kernel->relays = carve(kernel, &offset, ids, sizeof *kernel->relays);
    kernel->stale = carve(kernel, &offset, ids, sizeof *kernel->stale);
    kernel->gates = carve(kernel, &offset, gates, sizeof *kernel->gates);
    kernel->links = carve(kernel, &offset, links, sizeof *kernel->links);
    kernel->listed = carve(kernel, &offset, ids, sizeof *kernel->listed);
    kernel->batch = carve(kernel, &offset, ids, sizeof *kernel->batch);
    kernel->timers = carve(kernel, &offset, timers + 1, sizeof *kernel->timers);
    kernel->timer_slot = carve(kernel, &offset, ids, sizeof *kernel->timer_slot);
    kernel->race.moved = carve(kernel, &offset, ids, sizeof *kernel->race.moved);
    kernel->changes = carve_ring(kernel, &offset, ids);
    size_t queue_room = kernel->order == TWR_QUEUED ? queue_reach(ids) + ids : 0;
    kernel->queue.first = carve(kernel, &offset, queue_room, sizeof *kernel->queue.first);
    return offset;
}

static bool is_timed(const twr_definition *definition) {
    return definition->pick_ms || definition->drop_ms;
}

static bool allocate_block(compiler *c) {
    twr_kernel *kernel = c->kernel;
    size_t links = 0;
    size_t timers = 0;
    for (twr_id id = 1; id <= twr_kernel_count(kernel); id++) {
        const fanout *sizes = &c->tallies[id].next;
        links += (size_t)sizes->counted_up + sizes->counted_down + sizes->readers + AFTER_READERS;
        timers += is_timed(&kernel->records.at[id].definition);
    }
    size_t size = carve_block(kernel, c->gate_count, links, timers);
    kernel->block = twr_memory_resize(kernel, NULL, 0, size);
    if (!kernel->block) {
        return false;
    }
    kernel->block_size = size;
    memset(kernel->block, 0, size);
    carve_block(kernel, c->gate_count, links, timers);
    for (uint32_t at = 0; at < c->gate_count; at++) {
        kernel->gates[at].count = NONE;
    }
    kernel->stale[0] = true;
    move_queue *queue = &kernel->queue;
    queue->head = queue->tail = queue->first;
    queue->alarm = queue->first + (kernel->order == TWR_QUEUED ? kernel->watch_from : 0);
    return true;
}

static void place_links(compiler *c) {
    uint32_t next = 0;
    for (twr_id id = 1; id <= twr_kernel_count(c->kernel); id++) {
        fanout sizes = c->tallies[id].next;
        fanout starts = {next, next + sizes.counted_up, next + sizes.counted_up + sizes.counted_down};
        c->kernel->relays[id].runs = starts;
        c->tallies[id] = (tally){.next = starts};
        next = starts.readers + sizes.readers + AFTER_READERS;
        c->kernel->links[next - 1] = id;
    }
}

static void set_initial_state(twr_kernel *kernel, twr_id id, bool held) {
    const twr_definition *definition = &kernel->records.at[id].definition;
    bool up = definition->initially_up;
    kernel->relays[id].flags |= (relay_flags)((up ? UP : 0) | (is_timed(definition) ? TIMED : 0) |
                                              (definition->late && kernel->order == TWR_QUEUED ? LATE : 0));
    if (definition->kind != TWR_RELAY && !up) {
        kernel->gates[id].count = NONE + 1;
        kernel->relays[id].flags |= HAND_SHUNT;
    }
    restate(kernel, id);
    if (!kernel->stale[id]) {
        return;
    }
    if (held) {
        hold(kernel, id);
    } else {
        list_relay(kernel, id);
    }
}

twr_status twr_kernel_start(twr_kernel *kernel, const twr_start_options *options) {
    twr_start_options chosen = options ? *options : (twr_start_options){.order = TWR_ORDER_DEFAULT};
    uint32_t count = twr_kernel_count(kernel);
    if (kernel->started || kernel->defined.used != count || (unsigned)chosen.order > TWR_SHUFFLED) {
        return TWR_INVALID;
    }
    kernel->order = chosen.order == TWR_ORDER_DEFAULT ? TWR_TOGETHER : chosen.order;
    kernel->random = chosen.seed;
    kernel->move_limit = chosen.move_limit ? chosen.move_limit : TWR_DEFAULT_MOVE_LIMIT;
    kernel->watch_from = kernel->move_limit < RACE_WATCH_FROM ? kernel->move_limit : RACE_WATCH_FROM;
    twr_memory_trim(kernel);

    size_t tally_size = ((size_t)count + 1) * sizeof(tally);
    compiler c = {.kernel = kernel, .tallies = twr_memory_resize(kernel, NULL, 0, tally_size)};
    if (!c.tallies) {
        return TWR_MEMORY;
    }
    memset(c.tallies, 0, tally_size);
    walk_circuits(&c);
    if (allocate_block(&c)) {
        place_links(&c);
        c.filling = true;
        walk_circuits(&c);
        for (uint32_t turn = 0; turn < count; turn++) {
            set_initial_state(kernel, kernel->defined.at[turn], chosen.held);
        }
        kernel->running_count = count;
        kernel->started = true;
    }
    twr_memory_resize(kernel, c.tallies, tally_size, 0);
    return kernel->started ? TWR_OK : TWR_MEMORY;
}
