#include "ledger.h"

#include "testing.h"

#include <stdlib.h>

typedef union header {
    size_t size;
    max_align_t alignment;
} header;

static void *resize(void *context, void *block, size_t old_size, size_t new_size) {
    ledger *accounts = context;
    header *old = block ? (header *)block - 1 : NULL;
    size_t true_size = old ? old->size : 0;
    accounts->wrong_sizes += old_size != true_size;
    if (new_size == 0) {
        accounts->blocks -= old != NULL;
        accounts->bytes -= true_size;
        free(old);
        return NULL;
    }
    size_t request = accounts->requests++;
    if (request >= accounts->refuse_from && request - accounts->refuse_from < accounts->refuse_for) {
        accounts->refusals++;
        return NULL;
    }
    header *resized = realloc(old, sizeof *resized + new_size);
    if (!resized) {
        abort();
    }
    resized->size = new_size;
    accounts->blocks += block == NULL;
    accounts->bytes += new_size - true_size;
    if (accounts->bytes > accounts->most_bytes) {
        accounts->most_bytes = accounts->bytes;
    }
    return resized + 1;
}

twr_allocator ledger_allocator(ledger *accounts) {
    return (twr_allocator){resize, accounts};
}

void assert_all_returned(const ledger *accounts) {
    assert_int_equal(accounts->wrong_sizes, 0);
    assert_int_equal(accounts->blocks, 0);
    assert_int_equal(accounts->bytes, 0);
}
