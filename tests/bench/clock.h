#ifndef TOWERMAN_BENCH_CLOCK_H
#define TOWERMAN_BENCH_CLOCK_H

#include <time.h>

/* The processor time that this process has used, which other work on the machine disturbs least. */
static inline double cpu_seconds(void) {
    return (double)clock() / CLOCKS_PER_SEC;
}

#endif
