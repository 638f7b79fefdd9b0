/* Times events in two plants from signal_line.lua, a small and a large, through the public API. An event
 * throws a lever or changes a track, at a signal that is chosen at random each time.
 *
 * usage: bench_events SMALL LARGE EVENTS RUNS
 * The large plant is tried twice: `near` keeps to as many signals as the small one has, `scattered` goes
 * everywhere. Prints the least nanoseconds an event of the runs, and the moves an event of the last. */
#include "clock.h"

#include <stdio.h>
#include <stdlib.h>
#include <towerman.h>

enum {
    NAMES_A_SIGNAL = 12,
    BYTES_A_NAME = 100, /* about what a running kernel reads from */
    EVENTS_AN_INSTANT = 100,
    INSTANT_MS = 1000
};

typedef struct event {
    twr_id id;
    bool is_track, up;
} event;

typedef struct trial {
    const char *name;
    twr_plant *plant;
    uint32_t signals;
    double seconds;
    uint64_t moves;
} trial;

static uint32_t roll(uint64_t *dice, uint32_t sides) {
    *dice = *dice * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)((*dice >> 33U) % sides);
}

/* Every event is a change. `up` has a place for each id. */
static void plan_events(const trial *test, uint64_t *dice, event *events, size_t count, bool *up) {
    for (twr_id id = 1; id <= twr_count(test->plant); id++) {
        up[id] = twr_get(test->plant, id);
    }
    for (size_t i = 0; i < count; i++) {
        char name[32];
        bool is_track = roll(dice, 2) == 1;
        snprintf(name, sizeof name, "%u%s", (unsigned)roll(dice, test->signals) + 1, is_track ? "T" : "L");
        twr_id id = twr_find(test->plant, name);
        up[id] = !up[id];
        events[i] = (event){id, is_track, up[id]};
    }
}

static bool run_events(trial *test, const event *events, size_t count) {
    twr_plant *plant = test->plant;
    twr_status status = TWR_OK;
    uint64_t moves = twr_moves(plant);
    double began = cpu_seconds();
    for (size_t i = 0; i < count && status == TWR_OK; i++) {
        event next = events[i];
        status = next.is_track ? twr_occupy(plant, next.id, !next.up) : twr_set(plant, next.id, next.up);
        if (status == TWR_OK && i % EVENTS_AN_INSTANT == 0) {
            status = twr_advance(plant, INSTANT_MS);
        }
    }
    double seconds = cpu_seconds() - began;
    test->seconds = test->moves == 0 || seconds < test->seconds ? seconds : test->seconds;
    test->moves = twr_moves(plant) - moves;
    if (status != TWR_OK) {
        fprintf(stderr, "%s\n", twr_last_error(plant)->message);
    }
    return status == TWR_OK;
}

/* The yardstick for `scattered`: one read, at a random place among so many bytes, that waits for the last. */
static bool time_random_reads(size_t bytes, size_t count) {
    uint32_t places = (uint32_t)(bytes / sizeof(uint32_t));
    uint32_t *next = calloc(places, sizeof *next);
    if (!next) {
        return false;
    }
    /* Sattolo's shuffle, which makes one cycle of them all. */
    uint64_t dice = 1;
    for (uint32_t i = 1; i < places; i++) {
        uint32_t other = roll(&dice, i);
        next[i] = next[other];
        next[other] = i;
    }
    volatile uint32_t at = 0;
    double began = cpu_seconds();
    for (size_t i = 0; i < count; i++) {
        at = next[at];
    }
    printf("read_ns %.1f\n", (cpu_seconds() - began) * 1e9 / (double)count);
    free(next);
    return true;
}

static bool compare(twr_plant *small, twr_plant *large, size_t count, size_t runs) {
    uint32_t few = twr_count(small) / NAMES_A_SIGNAL;
    uint32_t many = twr_count(large) / NAMES_A_SIGNAL;
    trial trials[] = {
        {"small", small, few, 0, 0}, {"near", large, few, 0, 0}, {"scattered", large, many, 0, 0}};
    const size_t kinds = sizeof trials / sizeof *trials;
    event *events = calloc(count, sizeof *events);
    bool *up = calloc((size_t)twr_count(large) + 1, sizeof *up);
    uint64_t dice = 1;
    bool good = events && up && few > 0 && twr_count(small) <= twr_count(large);
    for (size_t turn = 0; good && turn < runs * kinds; turn++) {
        plan_events(&trials[turn % kinds], &dice, events, count, up);
        good = run_events(&trials[turn % kinds], events, count);
    }
    for (size_t i = 0; good && i < kinds; i++) {
        printf("%s_ns %.1f\n%s_moves %.2f\n", trials[i].name, trials[i].seconds * 1e9 / (double)count,
               trials[i].name, (double)trials[i].moves / (double)count);
    }
    free(events);
    free(up);
    return good && time_random_reads((size_t)twr_count(large) * BYTES_A_NAME, count);
}

int main(int argc, char **argv) {
    size_t count = argc == 5 ? strtoul(argv[3], NULL, 10) : 0;
    size_t runs = argc == 5 ? strtoul(argv[4], NULL, 10) : 0;
    if (count == 0 || runs == 0) {
        fprintf(stderr, "usage: bench_events SMALL LARGE EVENTS RUNS\n");
        return 2;
    }
    twr_error error;
    twr_plant *small = twr_open(argv[1], NULL, &error);
    twr_plant *large = small ? twr_open(argv[2], NULL, &error) : NULL;
    if (!large) {
        fprintf(stderr, "%s\n", error.message);
    }
    bool good = large && compare(small, large, count, runs);
    twr_close(small);
    twr_close(large);
    return good ? 0 : 1;
}
