/* Random plants, worked at random, against the reference evaluator. */
#include "random_plant.h"
#include "rig.h"

enum {
    PLANTS = 1500,
    STEPS = 80
};

static model plant;
static int seed;
static int step;

#define AGREE(found, wanted, id) agree((int64_t)(found), (int64_t)(wanted), #found, id)

static void agree(int64_t found, int64_t wanted, const char *what, twr_id id) {
    if (found != wanted) {
        fail_msg("seed %d, step %d, id %u: %s is %lld, not %lld", seed, step, id, what, (long long)found,
                 (long long)wanted);
    }
}

static twr_status advance_kernel(twr_time until) {
    twr_status status = TWR_OK;
    do {
        status = twr_kernel_advance(kernel, until);
    } while (status == TWR_OK && twr_kernel_now(kernel) < until);
    return status;
}

/* Does up to three things in one instant, and returns the time to go on to. Step 0 is the start alone. */
static twr_time take_step(void) {
    for (uint32_t actions = step ? random_below(4) : 0; actions; actions--) {
        act_at_random(&plant);
    }
    return twr_kernel_now(kernel) + (random_below(2) ? random_below(7) : 0);
}

static void compare_states(void) {
    AGREE(twr_kernel_moves(kernel), plant.moves, 0);
    AGREE(twr_kernel_next_due(kernel), model_next_due(&plant), 0);
    for (twr_id id = 1; id <= plant.count; id++) {
        AGREE(twr_kernel_get(kernel, id), plant.relays[id].up, id);
        AGREE(twr_kernel_coil(kernel, id), model_coil(&plant, id), id);
        AGREE(twr_kernel_due(kernel, id), plant.relays[id].due, id);
        AGREE(twr_kernel_fault(kernel, id), plant.relays[id].fault, id);
    }
}

static void compare_changes(const model *before) {
    uint64_t previous = 0;
    twr_change change;
    while (twr_kernel_poll(kernel, &change)) {
        model_relay *relay = &plant.relays[change.id];
        /* A round has no order within it. */
        AGREE(relay->first_move > (order == TWR_QUEUED ? previous : 0), true, change.id);
        AGREE(change.up, relay->up, change.id);
        AGREE(change.returned, relay->up == before->relays[change.id].up, change.id);
        previous = relay->first_move;
        relay->first_move = 0;
    }
    for (twr_id id = 1; id <= plant.count; id++) {
        AGREE(plant.relays[id].first_move, 0, id);
    }
}

static void compare_race(void) {
    bool named = false;
    for (twr_id id = 1; id <= plant.count; id++) {
        named |= twr_kernel_racing(kernel, id);
        if (order == TWR_TOGETHER) {
            AGREE(twr_kernel_racing(kernel, id), plant.relays[id].racing, id);
        }
    }
    AGREE(named, true, 0);
}

TEST(the_kernel_does_just_what_the_reference_does) {
    static model before;
    int races = 0;
    for (seed = 1; seed <= PLANTS; seed++) {
        start_random_plant(&plant, (uint64_t)seed, 0);
        for (step = 0; step < STEPS; step++) {
            before = plant;
            twr_time until = take_step();
            twr_status status = model_advance(&plant, until);
            AGREE(advance_kernel(until), status, 0);
            AGREE(twr_kernel_now(kernel), plant.now, 0);
            if (status == TWR_RACE) {
                compare_race();
                races++;
                break;
            }
            compare_states();
            compare_changes(&before);
        }
    }
    /* The plants are a fair trial only if plenty race, and plenty do not. */
    assert_in_range(races, PLANTS / 20, PLANTS / 2);
}

/* Whatever is not held agrees with its coil, or is timing towards it. The model does not follow a shuffled
 * kernel's moves, so it goes on taking as held some relays that are free again. */
static void check_stable(void) {
    for (twr_id id = 1; id <= plant.count; id++) {
        plant.relays[id].up = twr_kernel_get(kernel, id);
    }
    for (twr_id id = 1; id <= plant.count; id++) {
        const model_relay *relay = &plant.relays[id];
        bool coil = model_coil(&plant, id);
        twr_time left = twr_kernel_due(kernel, id) - twr_kernel_now(kernel);
        AGREE(twr_kernel_coil(kernel, id), coil, id);
        if (twr_kernel_due(kernel, id) != TWR_NEVER) {
            AGREE(relay->up, !coil, id);
            AGREE(left > 0 && left <= (coil ? relay->definition.pick_ms : relay->definition.drop_ms), true,
                  id);
        } else if (!relay->held) {
            AGREE(relay->up, coil, id);
        }
    }
}

/* Returns a hash of all that happened. */
static uint64_t run_shuffled(uint64_t shuffling_seed) {
    uint64_t history = 0;
    start_random_plant(&plant, (uint64_t)seed, shuffling_seed);
    for (step = 0; step < STEPS; step++) {
        twr_status status = advance_kernel(take_step());
        history = history * 1000003 + twr_kernel_moves(kernel);
        if (status != TWR_OK) {
            AGREE(status, TWR_RACE, 0);
            break;
        }
        check_stable();
        for (twr_change change; twr_kernel_poll(kernel, &change);) {
            history = (history * 1000003 + change.id) * 2 + change.up;
        }
    }
    return history;
}

TEST(shuffling_ends_in_stable_states_and_repeats_by_seed) {
    int differing = 0;
    for (seed = 1; seed <= PLANTS / 3; seed++) {
        uint64_t history = run_shuffled(1);
        AGREE(run_shuffled(1), history, 0);
        differing += run_shuffled(2) != history;
    }
    assert_true(differing > PLANTS / 6);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        IN_ORDER(the_kernel_does_just_what_the_reference_does, TWR_TOGETHER),
        IN_ORDER(the_kernel_does_just_what_the_reference_does, TWR_QUEUED),
        IN_ORDER(shuffling_ends_in_stable_states_and_repeats_by_seed, TWR_SHUFFLED),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
