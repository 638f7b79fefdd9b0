/* Replays a file's one scenario through the public C API, and checks the outcome against a second plant that
 * is given the same lines as text. `instructions` counts what is spent inside drive_steps.
 *
 * --unchecked leaves the second plant out. --states prints every name, and then the time and every state at
 * the start and after each call, for the Verilog simulators to be compared with. */
#include "clock.h"
#include "steps.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct replay {
    FILE *file;
    twr_plant *driven;
    twr_plant *commanded; /* null when the check is left out */
    step_list steps;
} replay;

static bool complain(const char *message, const char *detail) {
    fprintf(stderr, "bench_replay: %s%s\n", message, detail);
    return false;
}

static twr_status drive_steps(twr_plant *plant, const step_list *steps) {
    twr_status status = TWR_OK;
    for (const step *next = steps->at, *end = next + steps->count; next != end && status == TWR_OK; next++) {
        switch (next->call) {
        case CALL_SET:
            status = twr_set(plant, next->id, next->value != 0);
            break;
        case CALL_OCCUPY:
            status = twr_occupy(plant, next->id, next->value != 0);
            break;
        case CALL_FORCE:
            status = twr_force(plant, next->id, next->value != 0);
            break;
        case CALL_ADVANCE:
            status = twr_advance(plant, next->value);
            break;
        }
    }
    return status;
}

/* Called through this, the function cannot be inlined, and callgrind finds it by name. */
static twr_status (*const volatile measured)(twr_plant *, const step_list *) = drive_steps;

static bool open_plants(replay *run, const char *scenario, bool checked) {
    char line[LONGEST_LINE];
    char name[LONGEST_LINE];
    if (!next_command(run->file, line) || sscanf(line, " plant %1023s", name) != 1) {
        return complain("the file must start by naming its plant: ", scenario);
    }
    const char *slash = strrchr(scenario, '/');
    char path[4 * LONGEST_LINE];
    snprintf(path, sizeof path, "%.*s%s", slash ? (int)(slash - scenario + 1) : 0, scenario, name);
    twr_error error;
    run->driven = twr_open(path, NULL, &error);
    run->commanded = run->driven && checked ? twr_open(path, NULL, &error) : NULL;
    return error.status == TWR_OK || complain("", error.message);
}

static bool read_steps(replay *run) {
    char line[LONGEST_LINE];
    while (next_command(run->file, line)) {
        if (!add_steps(&run->steps, run->driven, line)) {
            return complain("cannot replay this line: ", line);
        }
        if (run->commanded && twr_command(run->commanded, line) != TWR_OK) {
            return complain("", twr_last_error(run->commanded)->message);
        }
    }
    return run->steps.count > 0 || complain("the scenario has no steps", "");
}

static bool plants_agree(const twr_plant *driven, const twr_plant *commanded) {
    for (twr_id id = 1; id <= twr_count(driven); id++) {
        if (twr_get(driven, id) != twr_get(commanded, id)) {
            return complain("the calls and the lines end differently, in ", twr_name(driven, id));
        }
    }
    return (twr_now(driven) == twr_now(commanded) && twr_moves(driven) == twr_moves(commanded)) ||
           complain("the calls and the lines differ in time or in transitions", "");
}

static bool drive(const replay *run) {
    uint64_t before = twr_moves(run->driven);
    double began = cpu_seconds();
    if (measured(run->driven, &run->steps) != TWR_OK) {
        return complain("", twr_last_error(run->driven)->message);
    }
    printf("seconds %.6f\n", cpu_seconds() - began);
    printf("calls %zu\ntransitions %" PRIu64 "\n", run->steps.count, twr_moves(run->driven) - before);
    return !run->commanded || plants_agree(run->driven, run->commanded);
}

static void print_states(const twr_plant *plant) {
    printf("%" PRId64 " ", twr_now(plant));
    for (twr_id id = 1; id <= twr_count(plant); id++) {
        putchar(twr_get(plant, id) ? '1' : '0');
    }
    putchar('\n');
}

static bool drive_showing_states(const replay *run) {
    for (twr_id id = 1; id <= twr_count(run->driven); id++) {
        printf("%s ", twr_name(run->driven, id));
    }
    putchar('\n');
    print_states(run->driven);
    for (size_t i = 0; i < run->steps.count; i++) {
        if (measured(run->driven, &(step_list){.at = run->steps.at + i, .count = 1}) != TWR_OK) {
            return complain("", twr_last_error(run->driven)->message);
        }
        print_states(run->driven);
    }
    return true;
}

int main(int argc, char **argv) {
    bool checked = argc == 2;
    bool shows_states = argc == 3 && strcmp(argv[2], "--states") == 0;
    if (!checked && !shows_states && (argc != 3 || strcmp(argv[2], "--unchecked") != 0)) {
        fprintf(stderr, "usage: bench_replay FILE.scn [--unchecked | --states]\n");
        return 2;
    }
    replay run = {.file = fopen(argv[1], "r")};
    if (!run.file) {
        perror(argv[1]);
        return 2;
    }
    bool good = open_plants(&run, argv[1], checked) && read_steps(&run) &&
                (shows_states ? drive_showing_states(&run) : drive(&run));
    twr_close(run.driven);
    twr_close(run.commanded);
    free(run.steps.at);
    fclose(run.file);
    return good ? 0 : 1;
}
