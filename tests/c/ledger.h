/* An allocator that keeps accounts, and refuses when told to. */
#ifndef TESTS_LEDGER_H
#define TESTS_LEDGER_H

#include <towerman/types.h>

typedef struct ledger {
    size_t requests; /* to allocate or resize */
    size_t refusals;
    size_t blocks, bytes, most_bytes;
    size_t wrong_sizes;             /* calls whose old_size was not the block's */
    size_t refuse_from, refuse_for; /* requests count from 0 */
} ledger;

twr_allocator ledger_allocator(ledger *accounts);
void assert_all_returned(const ledger *accounts);

#endif
