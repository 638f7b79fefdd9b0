/* A simulator that owns the field. It moves the siding's switches when they are called, and reports them. */
#include <stdio.h>
#include <towerman.h>

static twr_status report_field(twr_plant *plant) {
    twr_status status = TWR_OK;
    for (size_t i = 0; !status && i < twr_thing_count(plant, TWR_SWITCHES); i++) {
        status = twr_report_switch(plant, twr_thing_name(plant, TWR_SWITCHES, i), TWR_NORMAL);
    }
    for (size_t i = 0; !status && i < twr_thing_count(plant, TWR_TRACKS); i++) {
        status = twr_occupy(plant, twr_find(plant, twr_thing_name(plant, TWR_TRACKS, i)), false);
    }
    return status;
}

/* These switches move at once. A simulator would report TWR_NO_POSITION, and the new position later. */
static twr_status follow_changes(twr_plant *plant) {
    twr_status status = TWR_OK;
    for (twr_event event; !status && twr_poll(plant, &event);) {
        if (event.kind == TWR_SWITCH_CALLED && event.value != TWR_NO_POSITION) {
            printf("switch %s is called %s\n", event.name, event.state);
            status = twr_report_switch(plant, event.name, (twr_position)event.value);
        } else if (event.kind == TWR_SIGNAL_CHANGED) {
            printf("signal %s shows %s\n", event.name, event.state);
        }
    }
    return status;
}

int main(void) {
    twr_error error;
    twr_plant *plant = twr_open("siding", &(twr_options){.host_field = true}, &error);
    if (!plant) {
        fprintf(stderr, "%s\n", error.message);
        return 2;
    }
    bool failed = report_field(plant) || twr_advance(plant, 60000) || twr_watch_field(plant) ||
                  twr_operate(plant, "knob 2R", "push") || twr_operate(plant, "exit 6R", "push") ||
                  follow_changes(plant) || twr_occupy(plant, twr_find(plant, "1T"), true) ||
                  follow_changes(plant);
    if (failed) {
        fprintf(stderr, "%s\n", twr_last_error(plant)->message);
    }
    twr_close(plant);
    return failed;
}
