/* Plants on separate threads end as they do alone. The script thread-sanitizer runs this under TSan. */
#include "host.h"

#include <pthread.h>
#include <string.h>

enum {
    WORKERS = 8,
    STEPS = 300
};

static const char *const PLANTS[] = {"siding", "martinez", "oakland", "suisun-bay"};

/* cmocka's assertions are for the main thread alone, so workers only record. */
typedef struct worker {
    unsigned number;
    twr_plant *plant;
    twr_status status;
    unsigned changes;
} worker;

static size_t roll(uint64_t *seed, size_t count) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (size_t)(*seed >> 33U) % count;
}

static twr_status step(twr_plant *own, uint64_t *seed) {
    const char *control = twr_thing_name(own, TWR_CONTROLS, roll(seed, twr_thing_count(own, TWR_CONTROLS)));
    const char *action = twr_control_action(own, control, roll(seed, 2));
    const char *track = twr_thing_name(own, TWR_TRACKS, roll(seed, twr_thing_count(own, TWR_TRACKS)));
    const void *bytes = NULL;
    size_t size = 0;
    switch (roll(seed, 50) == 0 ? 3 : roll(seed, 3)) {
    case 0:
        return twr_operate(own, control, action ? action : twr_control_action(own, control, 0));
    case 1:
        return twr_occupy(own, twr_find(own, track), roll(seed, 4) == 0);
    case 2:
        return twr_advance(own, (twr_time)roll(seed, 10000));
    default: {
        twr_status status = twr_save(own, &bytes, &size);
        return status ? status : twr_restore(own, bytes, size, NULL);
    }
    }
}

static void *work(void *context) {
    worker *self = context;
    uint64_t seed = self->number;
    twr_options chosen = {.order = TWR_SHUFFLED, .seed = seed, .time_limit_ms = 600000};
    self->plant = twr_open(PLANTS[self->number % LENGTH(PLANTS)], &chosen, NULL);
    self->status = twr_watch_field(self->plant);
    for (int i = 0; i < STEPS && self->status <= TWR_FAILED; i++) {
        self->status = step(self->plant, &seed);
        for (twr_event event; twr_poll(self->plant, &event);) {
            self->changes++;
        }
    }
    return NULL;
}

/* Its watchdog fires while the others work. */
static void *loop_for_ever(void *context) {
    static const char script[] = "while true do local _ = {} end";
    twr_close(twr_open_text(script, strlen(script), NULL, &(twr_options){.time_limit_ms = 300}, context));
    return NULL;
}

static void assert_same_end(worker *alone, worker *in_company) {
    const void *bytes[2];
    size_t sizes[2];
    assert_in_range(alone->status, TWR_OK, TWR_FAILED);
    assert_int_equal(in_company->status, alone->status);
    assert_true(alone->changes > 20);
    assert_int_equal(in_company->changes, alone->changes);
    assert_ok(twr_save(alone->plant, &bytes[0], &sizes[0]));
    assert_ok(twr_save(in_company->plant, &bytes[1], &sizes[1]));
    assert_int_equal(sizes[0], sizes[1]);
    assert_memory_equal(bytes[0], bytes[1], sizes[0]);
}

TEST(many_plants_at_once) {
    worker workers[WORKERS];
    pthread_t threads[WORKERS + 1];
    twr_error endless;
    for (unsigned i = 0; i < WORKERS; i++) {
        workers[i] = (worker){.number = i};
        assert_int_equal(pthread_create(&threads[i], NULL, work, &workers[i]), 0);
    }
    assert_int_equal(pthread_create(&threads[WORKERS], NULL, loop_for_ever, &endless), 0);
    for (unsigned i = 0; i <= WORKERS; i++) {
        assert_int_equal(pthread_join(threads[i], NULL), 0);
    }
    assert_status(endless.status, TWR_TIMEOUT);
    /* This also hands each plant on from the thread that opened it, which has ended. */
    for (unsigned i = 0; i < WORKERS; i++) {
        worker alone = {.number = i};
        work(&alone);
        assert_same_end(&alone, &workers[i]);
        twr_close(alone.plant);
        twr_close(workers[i].plant);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(many_plants_at_once)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
