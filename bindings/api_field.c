/* The part of <towerman.h> that speaks of signals, switches, controls and snapshots. Lua does the work
 * (towerman.host.by_name), and keeps alive every name that is handed out. */
#include "api.h"

static const char *text_at(const twr_plant *plant, int index) {
    lua_State *L = plant->sandbox.L;
    return lua_type(L, index) == LUA_TSTRING ? lua_tostring(L, index) : NULL;
}

static const char *text_result(twr_plant *plant, twr_status status) {
    return status == TWR_OK ? text_at(plant, 1) : NULL;
}

static lua_Integer integer_result(twr_plant *plant, twr_status status) {
    return status == TWR_OK ? lua_tointeger(plant->sandbox.L, 1) : 0;
}

static bool boolean_result(twr_plant *plant, twr_status status) {
    return status == TWR_OK && lua_gettop(plant->sandbox.L) > 0 && lua_toboolean(plant->sandbox.L, 1);
}

static twr_status refuse_null(twr_plant *plant) {
    return twr_api_refuse(plant ? &plant->error : NULL, TWR_INVALID, "an argument is null");
}

size_t twr_thing_count(twr_plant *plant, twr_thing kind) {
    return (size_t)integer_result(plant, twr_api_call(plant, "host", "si", "count", (int64_t)kind));
}

const char *twr_thing_name(twr_plant *plant, twr_thing kind, size_t index) {
    return text_result(plant, twr_api_call(plant, "host", "sii", "name", (int64_t)kind, (int64_t)index));
}

const char *twr_aspect(twr_plant *plant, const char *signal) {
    return text_result(plant, twr_api_call(plant, "host", "ss", "aspect", signal));
}

bool twr_proceed(twr_plant *plant, const char *signal) {
    return boolean_result(plant, twr_api_call(plant, "host", "ss", "proceed", signal));
}

twr_position twr_switch_position(twr_plant *plant, const char *name) {
    return (twr_position)integer_result(plant, twr_api_call(plant, "host", "ss", "position", name));
}

twr_position twr_switch_call(twr_plant *plant, const char *name) {
    return (twr_position)integer_result(plant, twr_api_call(plant, "host", "ss", "call", name));
}

bool twr_switch_locked(twr_plant *plant, const char *name) {
    return !boolean_result(plant, twr_api_call(plant, "host", "ss", "free", name));
}

twr_status twr_report_switch(twr_plant *plant, const char *name, twr_position position) {
    return twr_api_call(plant, "host", "ssi", "report", name, (int64_t)position);
}

const char *twr_control_action(twr_plant *plant, const char *control, size_t index) {
    return text_result(plant, twr_api_call(plant, "host", "ssi", "action", control, (int64_t)index));
}

const char *twr_control_position(twr_plant *plant, const char *control) {
    return text_result(plant, twr_api_call(plant, "host", "ss", "control_position", control));
}

twr_status twr_operate(twr_plant *plant, const char *control, const char *action) {
    return twr_api_call(plant, "host", "sss", "operate", control, action);
}

twr_status twr_watch(twr_plant *plant, twr_id id) {
    return twr_api_call(plant, "host", "si", "watch", (int64_t)id);
}

twr_status twr_watch_field(twr_plant *plant) {
    return twr_api_call(plant, "host", "s", "watch_field");
}

bool twr_poll(twr_plant *plant, twr_event *event) {
    twr_status status = event ? twr_api_call(plant, "host", "s", "poll") : refuse_null(plant);
    if (status != TWR_OK || !event || !text_at(plant, 2) || !text_at(plant, 3)) {
        return false;
    }
    lua_State *L = plant->sandbox.L;
    *event = (twr_event){.kind = (twr_event_kind)lua_tointeger(L, 1),
                         .name = text_at(plant, 2),
                         .state = text_at(plant, 3),
                         .value = (int)lua_tointeger(L, 4),
                         .time = lua_tointeger(L, 5)};
    return true;
}

twr_status twr_save(twr_plant *plant, const void **bytes, size_t *size) {
    if (!bytes || !size) {
        return refuse_null(plant);
    }
    twr_status status = twr_api_call(plant, "host", "s", "save");
    *size = 0;
    *bytes = text_result(plant, status) ? lua_tolstring(plant->sandbox.L, 1, size) : NULL;
    return status;
}

static twr_status restored(twr_plant *plant, twr_status status, bool *exact) {
    if (exact) {
        *exact = boolean_result(plant, status);
    }
    return status;
}

twr_status twr_restore(twr_plant *plant, const void *bytes, size_t size, bool *exact) {
    return restored(plant, twr_api_call(plant, "host", "sb", "restore", (const char *)bytes, size), exact);
}

twr_status twr_save_file(twr_plant *plant, const char *path) {
    return twr_api_call(plant, "host", "ss", "save_file", path);
}

twr_status twr_restore_file(twr_plant *plant, const char *path, bool *exact) {
    return restored(plant, twr_api_call(plant, "host", "ss", "restore_file", path), exact);
}
