#include "steps.h"

#include <stdlib.h>
#include <string.h>

bool next_command(FILE *file, char line[LONGEST_LINE]) {
    while (fgets(line, LONGEST_LINE, file)) {
        char verb[16];
        line[strcspn(line, "#\r\n")] = '\0';
        if (sscanf(line, "%15s", verb) == 1 && strcmp(verb, "scenario") != 0) {
            return true;
        }
    }
    return false;
}

static bool add(step_list *steps, step_call call, twr_id id, twr_time value) {
    if (!id && call != CALL_ADVANCE) {
        return false;
    }
    if (steps->count == steps->room) {
        size_t room = steps->room * 2 + 1024;
        step *grown = realloc(steps->at, room * sizeof *grown);
        if (!grown) {
            return false;
        }
        steps->at = grown;
        steps->room = room;
    }
    steps->at[steps->count++] = (step){call, id, value};
    return true;
}

static twr_id find_relay(const twr_plant *plant, const char *number, const char *suffix) {
    char name[LONGEST_LINE];
    snprintf(name, sizeof name, "%s%s", number, suffix);
    return twr_find(plant, name);
}

static bool add_pull(step_list *steps, const twr_plant *plant, const char *number) {
    twr_id stick = find_relay(plant, number, "PBS");
    stick = stick ? stick : find_relay(plant, number, "BPBS");
    return add(steps, CALL_SET, find_relay(plant, number, "PB"), false) &&
           add(steps, CALL_SET, find_relay(plant, number, "FL"), false) &&
           (!stick || add(steps, CALL_FORCE, stick, false));
}

static bool add_wait(step_list *steps, const char *duration) {
    char *unit = NULL;
    twr_time amount = strtoll(duration, &unit, 10);
    bool seconds = strcmp(unit, "s") == 0;
    return (seconds || strcmp(unit, "ms") == 0) && amount >= 0 && amount <= INT32_MAX &&
           add(steps, CALL_ADVANCE, 0, seconds ? amount * 1000 : amount);
}

bool add_steps(step_list *steps, const twr_plant *plant, const char *line) {
    char verb[16] = "";
    char name[128] = "";
    char state[16] = "";
    sscanf(line, "%15s %127s %15s", verb, name, state);
    twr_id id = twr_find(plant, name);
    if (strcmp(verb, "wait") == 0) {
        return add_wait(steps, name);
    }
    if (strcmp(verb, "pull") == 0) {
        return add_pull(steps, plant, name);
    }
    if (strcmp(verb, "pulse") == 0) {
        return add(steps, CALL_SET, id, true) && add(steps, CALL_SET, id, false);
    }
    if (strcmp(verb, "set") == 0) {
        return add(steps, CALL_SET, id, strcmp(state, "up") == 0);
    }
    bool occupies = strcmp(verb, "occupy") == 0;
    return (occupies || strcmp(verb, "vacate") == 0) && add(steps, CALL_OCCUPY, id, occupies);
}
