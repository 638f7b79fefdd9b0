/* The kernel with nothing else: a relay that picks a second after its input. */
#include <kernel.h>
#include <stdio.h>

int main(void) {
    twr_kernel *kernel = twr_kernel_new(NULL);
    twr_id input = 0;
    twr_id relay = 0;
    bool failed =
        !kernel || twr_kernel_define(kernel, "A", 1, &(twr_definition){.kind = TWR_INPUT}, &input) ||
        twr_kernel_define(kernel, "R", 1, &(twr_definition){.kind = TWR_RELAY, .pick_ms = 1000}, &relay) ||
        twr_kernel_wire(kernel, relay, &(twr_term){twr_term_of(TWR_FRONT, input)}, 1) ||
        twr_kernel_start(kernel, &(twr_start_options){.order = TWR_TOGETHER}) ||
        twr_kernel_set(kernel, input, true) || twr_kernel_advance(kernel, 1000);
    if (!failed) {
        printf("R is %s\n", twr_kernel_get(kernel, relay) ? "up" : "down");
    }
    twr_kernel_free(kernel);
    return failed;
}
