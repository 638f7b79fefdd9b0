#include "host.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

twr_plant *plant;
twr_error error;
twr_options options;
ledger heap;
char printed[4096];

const char EXAMPLE[] = "plant:circuits [[\n"
                       "  input 2RL\n"
                       "  input 1NWP initially up\n"
                       "  track 1T\n"
                       "  track AT pick 6s\n"
                       "  2HR = 2RL * 1T * 1NWP * ~2TE\n"
                       "  2AS = ~2HR * (2AS + AT + 2TE) initially up\n"
                       "  2TE = ~2HR * ~2AS pick 20s\n"
                       "  2HP = 2HR pick 50ms drop 1.5s\n"
                       "  never \"clear while the release runs\": 2HR * 2TE\n"
                       "]]\n";

static char folder[1024];

static void keep_printed(void *context, const char *text) {
    size_t used = strlen(context);
    snprintf((char *)context + used, sizeof printed - used, "%s", text);
}

int host_open(void **state) {
    (void)state;
    plant = NULL;
    heap = (ledger){0};
    printed[0] = '\0';
    options =
        (twr_options){.allocator = ledger_allocator(&heap), .print = keep_printed, .print_context = printed};
    const char *temporary = getenv("TMPDIR");
    snprintf(folder, sizeof folder, "%s/towerman-XXXXXX", temporary ? temporary : "/tmp");
    return mkdtemp(folder) ? chdir(folder) : -1;
}

int host_close(void **state) {
    (void)state;
    twr_close(plant);
    remove("plant.lua");
    assert_int_equal(chdir("/"), 0);
    assert_int_equal(rmdir(folder), 0);
    assert_all_returned(&heap);
    return 0;
}

void write_plant(const char *body) {
    FILE *file = fopen("plant.lua", "w");
    assert_non_null(file);
    fprintf(file, "local plant = require('towerman').plant 'Test'\n%s\nreturn plant\n", body);
    assert_int_equal(fclose(file), 0);
}

twr_status try_plant(const char *body) {
    twr_close(plant);
    write_plant(body);
    plant = twr_open("plant.lua", &options, &error);
    assert_int_equal(plant != NULL, error.status == TWR_OK);
    return error.status;
}

void open_plant(const char *body) {
    if (try_plant(body) != TWR_OK) {
        fail_msg("%s", error.message);
    }
}

twr_id id_of(const char *name) {
    twr_id id = twr_find(plant, name);
    if (!id) {
        fail_msg("nothing is named %s", name);
    }
    return id;
}

void check_contains(const char *text, const char *part, const char *file, int line) {
    if (!strstr(text, part)) {
        fail_msg("%s:%d: \"%s\" is not in:\n%s", file, line, part, text);
    }
}
