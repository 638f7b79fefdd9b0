/* What the files that implement <towerman.h> share. */
#ifndef TOWERMAN_API_H
#define TOWERMAN_API_H

#include "sandbox/sandbox.h"

struct twr_plant {
    twr_sandbox sandbox;
    twr_error error;
};

/* Fills `error`, which may be null, and returns `status`. */
twr_status twr_api_refuse(twr_error *error, twr_status status, const char *message);

/* Makes a request, whose results are then on the sandbox's stack. Each letter of `format` takes
 * arguments: s a string, b bytes and their size_t size, i an int64_t. */
twr_status twr_api_call(twr_plant *plant, const char *function, const char *format, ...);

#endif
