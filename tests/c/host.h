/* A host of the public API. Each test has a folder of its own with a plant.lua, and is checked for leaks. */
#ifndef TESTS_HOST_H
#define TESTS_HOST_H

#include "ledger.h"
#include "testing.h"

#include <towerman.h>

extern twr_plant *plant;
extern twr_error error;
/* These begin with an allocator that keeps its accounts in `heap`, and a `print` that adds to `printed`. */
extern twr_options options;
extern ledger heap;
extern char printed[4096];

/* A signal with approach locking and a time release, as the body of a script. */
extern const char EXAMPLE[];

int host_open(void **state);
int host_close(void **state);

#define HOSTED(test) cmocka_unit_test_setup_teardown(test, host_open, host_close)

/* Writes plant.lua: a whole script round `body`, which starts on line 2. */
void write_plant(const char *body);
/* Writes it and opens it, in place of any plant that is open. A failure is left in `error`. */
twr_status try_plant(const char *body);
void open_plant(const char *body);
twr_id id_of(const char *name);

void check_contains(const char *text, const char *part, const char *file, int line);

#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)
#define assert_complaint(part) assert_contains(twr_last_error(plant)->message, part)
#define assert_up(name) assert_true(twr_get(plant, id_of(name)))
#define assert_down(name) assert_false(twr_get(plant, id_of(name)))

#endif
