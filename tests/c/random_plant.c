#include "random_plant.h"

#include "rig.h"

static uint64_t generator;

/* Knuth's linear congruential generator, whose high bits are the good ones. */
uint32_t random_below(uint32_t bound) {
    generator = generator * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)((generator >> 32U) * bound >> 32U);
}

static bool one_in(uint32_t odds) {
    return random_below(odds) == 0;
}

/* Most contacts look back to lower ids, or nearly every plant would race at once. */
static void add_member(model *plant, twr_id id, int depth) {
    model_relay *relay = &plant->relays[id];
    if (depth == 3 || one_in(depth ? 2 : 8)) {
        twr_id other = 1 + random_below(one_in(5) ? plant->count : id - 1);
        relay->circuit[relay->term_count++] = twr_term_of(one_in(3) ? TWR_BACK : TWR_FRONT, other);
        return;
    }
    uint32_t members = one_in(8) ? random_below(2) : 2 + random_below(2);
    relay->circuit[relay->term_count++] = one_in(2) ? series(members) : parallel(members);
    for (uint32_t i = 0; i < members; i++) {
        add_member(plant, id, depth + 1);
    }
}

static void invent(model *plant, twr_id id, bool is_relay) {
    twr_definition *definition = &plant->relays[id].definition;
    definition->kind = one_in(2) ? TWR_INPUT : TWR_TRACK;
    /* Few different delays, so that timers often come due together. */
    definition->pick_ms = one_in(4) ? 1 + random_below(4) : 0;
    definition->drop_ms = one_in(5) ? 1 + random_below(4) : 0;
    definition->initially_up = one_in(3);
    if (is_relay) {
        definition->kind = TWR_RELAY;
        definition->late = one_in(6);
        add_member(plant, id, 0);
    }
}

void start_random_plant(model *plant, uint64_t plant_seed, uint64_t shuffling_seed) {
    generator = plant_seed * 0x9E3779B97F4A7C15U;
    rig_renew();
    *plant = (model){.count = 6 + random_below(MOST_RELAYS - 5)};
    uint32_t sources = 2 + random_below(3);
    for (twr_id id = 1; id <= plant->count; id++) {
        front(numbered("R", (int)id));
        invent(plant, id, id > sources);
        /* Shuffles the order of definition, so that it is not the order of ids. */
        uint32_t turn = random_below(id);
        plant->defined[id - 1] = plant->defined[turn];
        plant->defined[turn] = id;
    }
    for (uint32_t turn = 0; turn < plant->count; turn++) {
        const model_relay *relay = &plant->relays[plant->defined[turn]];
        twr_id id = define(numbered("R", (int)plant->defined[turn]), relay->definition);
        if (relay->term_count) {
            assert_ok(twr_kernel_wire(kernel, id, relay->circuit, relay->term_count));
        }
    }
    bool held = one_in(5);
    start_with((twr_start_options){.held = held, .seed = shuffling_seed, .move_limit = 200000});
    model_start(plant, order, held);
    watch_all();
}

static void work_source(model *plant, twr_id id) {
    model_relay *source = &plant->relays[id];
    bool is_track = source->definition.kind == TWR_TRACK;
    if (is_track && one_in(2)) {
        bool add = source->shunts == 0 || one_in(4);
        assert_ok(twr_kernel_shunt(kernel, id, add));
        source->shunts = add ? source->shunts + 1 : source->shunts - 1;
        model_disturb(plant, id);
        return;
    }
    bool down = one_in(2);
    assert_ok(is_track ? twr_kernel_occupy(kernel, id, down) : twr_kernel_set(kernel, id, !down));
    if (down != source->by_hand) {
        source->by_hand = down;
        model_disturb(plant, id);
    }
}

void act_at_random(model *plant) {
    twr_id id = 1 + random_below(one_in(3) ? plant->count : 4);
    if (one_in(10)) {
        plant->relays[id].fault = one_in(2) ? TWR_SOUND : (twr_fault)random_below(3);
        assert_ok(twr_kernel_fail(kernel, id, plant->relays[id].fault));
        model_disturb(plant, id);
    } else if (plant->relays[id].definition.kind != TWR_RELAY) {
        work_source(plant, id);
    } else if (one_in(3)) {
        assert_ok(twr_kernel_release(kernel, id));
        model_disturb(plant, id);
    } else {
        bool up = one_in(2);
        assert_ok(twr_kernel_force(kernel, id, up));
        model_force(plant, id, up);
    }
}
