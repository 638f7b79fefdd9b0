# Snapshots; see docs/reference/snapshots.md. Under a sanitizer the runs are shorter.
if(luaunit_status EQUAL 0)
    foreach(name refusal rewired revised random_revisions fixtures memory state)
        towerman_module_test(snapshots/${name} tests/snapshots/${name}_test.lua)
    endforeach()
    foreach(order together queued shuffled)
        towerman_module_test(snapshots/trace-${order} tests/snapshots/trace_test.lua ${order})
    endforeach()
endif()
