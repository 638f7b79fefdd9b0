#include "reference.h"

static bool is_closed(const model *plant, const twr_term **next) {
    twr_term term = *(*next)++;
    twr_term_op op = twr_op_of(term);
    if (op == TWR_FRONT || op == TWR_BACK) {
        return plant->relays[twr_operand_of(term)].up == (op == TWR_FRONT);
    }
    uint32_t closed = 0;
    for (uint32_t i = 0; i < twr_operand_of(term); i++) {
        closed += is_closed(plant, next);
    }
    return op == TWR_SERIES ? closed == twr_operand_of(term) : closed > 0;
}

bool model_coil(const model *plant, twr_id id) {
    const model_relay *relay = &plant->relays[id];
    const twr_term *circuit = relay->circuit;
    if (relay->fault != TWR_SOUND) {
        return relay->fault == TWR_FED;
    }
    return relay->definition.kind == TWR_RELAY ? is_closed(plant, &circuit)
                                               : !relay->by_hand && !relay->shunts;
}

static bool reads(const model_relay *reader, twr_id id) {
    for (size_t i = 0; i < reader->term_count; i++) {
        if (reader->circuit[i] == twr_term_of(TWR_FRONT, id) ||
            reader->circuit[i] == twr_term_of(TWR_BACK, id)) {
            return true;
        }
    }
    return false;
}

static void move(model *plant, twr_id id) {
    model_relay *relay = &plant->relays[id];
    relay->up = !relay->up;
    relay->due = TWR_NEVER;
    plant->moves++;
    relay->first_move = relay->first_move ? relay->first_move : plant->moves;
    for (twr_id reader = 1; reader <= plant->count; reader++) {
        if (plant->relays[reader].held && reads(&plant->relays[reader], id)) {
            plant->relays[reader].held = false;
        }
    }
    if (plant->order == TWR_QUEUED) {
        plant->queue[plant->queued++] = id;
    }
}

/* Starts or stops timing as the coil asks, and says whether the relay is to move now. */
static bool evaluate(model *plant, twr_id id) {
    model_relay *relay = &plant->relays[id];
    bool coil = model_coil(plant, id);
    uint32_t delay = coil ? relay->definition.pick_ms : relay->definition.drop_ms;
    if (coil == relay->up) {
        relay->due = TWR_NEVER;
        return false;
    }
    if (delay && relay->due == TWR_NEVER) {
        relay->due = plant->now + delay;
        relay->began_timing = plant->timings++;
    }
    return delay == 0;
}

static twr_status settle_in_rounds(model *plant) {
    for (int round = 0; round < PATIENCE; round++) {
        twr_id moving[MOST_RELAYS];
        size_t count = 0;
        for (twr_id id = 1; id <= plant->count; id++) {
            if (!plant->relays[id].held && evaluate(plant, id)) {
                moving[count++] = id;
            }
        }
        if (count == 0) {
            return TWR_OK;
        }
        for (size_t i = 0; i < count; i++) {
            move(plant, moving[i]);
            plant->relays[moving[i]].racing = round > PATIENCE / 2;
        }
    }
    return TWR_RACE;
}

static void wait_for_queue(model *plant, twr_id id) {
    for (size_t i = 0; i < plant->waiting_count; i++) {
        if (plant->waiting[i] == id) {
            return;
        }
    }
    plant->waiting[plant->waiting_count++] = id;
}

static void stop_waiting(model *plant, twr_id id) {
    size_t kept = 0;
    for (size_t i = 0; i < plant->waiting_count; i++) {
        if (plant->waiting[i] != id) {
            plant->waiting[kept++] = plant->waiting[i];
        }
    }
    plant->waiting_count = kept;
}

static bool has_work(const model *plant, twr_id id) {
    const model_relay *relay = &plant->relays[id];
    bool heading_up = relay->due == TWR_NEVER ? relay->up : !relay->up;
    return model_coil(plant, id) != heading_up;
}

static void evaluate_readers(model *plant, twr_id moved) {
    for (uint32_t turn = 0; turn < plant->count; turn++) {
        twr_id id = plant->defined[turn];
        if (!reads(&plant->relays[id], moved) || !has_work(plant, id)) {
            continue;
        }
        if (plant->relays[id].definition.late) {
            wait_for_queue(plant, id);
        } else if (evaluate(plant, id)) {
            move(plant, id);
        }
    }
}

static twr_status settle_by_queue(model *plant) {
    while (plant->queued < PATIENCE) {
        if (plant->taken < plant->queued) {
            evaluate_readers(plant, plant->queue[plant->taken++]);
        } else if (plant->waiting_count) {
            twr_id id = plant->waiting[0];
            stop_waiting(plant, id);
            if (evaluate(plant, id)) {
                move(plant, id);
            }
        } else {
            plant->taken = plant->queued = 0;
            return TWR_OK;
        }
    }
    return TWR_RACE;
}

twr_status model_settle(model *plant) {
    return plant->order == TWR_QUEUED ? settle_by_queue(plant) : settle_in_rounds(plant);
}

void model_start(model *plant, twr_order order, bool held) {
    plant->order = order;
    for (twr_id id = 1; id <= plant->count; id++) {
        model_relay *relay = &plant->relays[id];
        relay->up = relay->definition.initially_up;
        relay->by_hand = !relay->up;
        relay->held = held;
        relay->due = TWR_NEVER;
    }
    for (uint32_t turn = 0; turn < plant->count && !held; turn++) {
        if (has_work(plant, plant->defined[turn])) {
            wait_for_queue(plant, plant->defined[turn]);
        }
    }
}

void model_disturb(model *plant, twr_id id) {
    plant->relays[id].held = false;
    wait_for_queue(plant, id);
}

void model_force(model *plant, twr_id id, bool up) {
    stop_waiting(plant, id);
    plant->relays[id].held = true;
    plant->relays[id].due = TWR_NEVER;
    if (plant->relays[id].up != up) {
        move(plant, id);
    }
}

twr_time model_next_due(const model *plant) {
    twr_time soonest = TWR_NEVER;
    for (twr_id id = 1; id <= plant->count; id++) {
        soonest = plant->relays[id].due < soonest ? plant->relays[id].due : soonest;
    }
    return soonest;
}

/* Of the relays that are due now, the one that began timing first; or 0. */
static twr_id first_due(const model *plant) {
    twr_id first = 0;
    for (twr_id id = 1; id <= plant->count; id++) {
        const model_relay *relay = &plant->relays[id];
        if (relay->due == plant->now && (!first || relay->began_timing < plant->relays[first].began_timing)) {
            first = id;
        }
    }
    return first;
}

twr_status model_advance(model *plant, twr_time until) {
    while (model_settle(plant) == TWR_OK) {
        if (model_next_due(plant) > until) {
            plant->now = until;
            return TWR_OK;
        }
        plant->now = model_next_due(plant);
        for (twr_id id = first_due(plant); id; id = first_due(plant)) {
            move(plant, id);
        }
    }
    return TWR_RACE;
}
