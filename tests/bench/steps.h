/* A scenario file's lines, turned into calls on the public API with every name already looked up. */
#ifndef TOWERMAN_BENCH_STEPS_H
#define TOWERMAN_BENCH_STEPS_H

#include <stdio.h>
#include <towerman.h>

enum {
    LONGEST_LINE = 1024
};

typedef enum step_call {
    CALL_SET,
    CALL_OCCUPY,
    CALL_FORCE,
    CALL_ADVANCE
} step_call;

typedef struct step {
    step_call call;
    twr_id id;
    twr_time value; /* a state, or milliseconds */
} step;

typedef struct step_list {
    step *at;
    size_t count, room;
} step_list;

/* Reads on to the next line that is a command, and leaves it in `line` with no comment or line end. */
bool next_command(FILE *file, char line[LONGEST_LINE]);

/* Adds the calls for one of: set, pulse, occupy, vacate, wait, and pull on an NXSYS plant. False for any
 * other line, an unknown name, or no memory. */
bool add_steps(step_list *steps, const twr_plant *plant, const char *line);

#endif
