# The manual: its examples are run, and its links followed.
if(luaunit_status EQUAL 0)
    towerman_test(docs/examples ${LUA_PROGRAM} tests/docs/examples_test.lua)
    towerman_test(docs/links ${LUA_PROGRAM} tests/docs/links_test.lua)
endif()
