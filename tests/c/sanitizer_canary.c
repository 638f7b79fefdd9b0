/* Makes the mistake that its argument names, for a sanitizer to catch. */
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static char *volatile block;
static volatile int number = INT_MAX;

static void *meddle(void *unused) {
    number = 0;
    return unused;
}

int main(int argc, char **argv) {
    const char *mistake = argc == 2 ? argv[1] : "";
    if (strcmp(mistake, "leak") == 0) {
        /* Several, since a stale register can keep one within reach. */
        for (int i = 0; i < 10; i++) {
            block = malloc(16);
        }
    } else if (strcmp(mistake, "use-after-free") == 0) {
        block = calloc(1, 16);
        free(block);
        number = *block == 0; /* NOLINT(clang-analyzer-unix.Malloc) */
    } else if (strcmp(mistake, "overflow") == 0) {
        number = number + 1;
    } else if (strcmp(mistake, "race") == 0) {
        pthread_t other;
        if (pthread_create(&other, NULL, meddle, NULL) == 0) {
            number = 1;
            pthread_join(other, NULL);
        }
    }
    return 0;
}
