-- The install, used from outside the checkout after it has been moved.
local lu = require "luaunit"
local support = require "support"

local quote = support.quote
local home = support.folder()
local prefix = home .. "/moved"
local examples = prefix .. "/share/doc/towerman/examples/"

local function output(folder, command, ...)
  return support.expect(support.shell(folder, command:format(...)), 0).out
end

output(home, "cmake --install %s --prefix first && mv first moved", quote(support.build))
local lib = output(home, "dirname $(find %s -name libtowerman.a)", prefix):gsub("\n", "")
local PKG_CONFIG = ("PKG_CONFIG_PATH=%s/pkgconfig pkg-config"):format(lib)
local HOST_SAYS = "switch 1 is called reverse\nsignal 2R shows yellow\nsignal 2R shows red\n"

local function copy_of(example)
  local folder = support.folder()
  output(folder, "cp -R %s/* .", quote(examples .. example))
  return folder
end

local function names(command, ...)
  local found = {}
  for name in output(lib, command, ...):gmatch "%x* %a ([%w_]+)[^\n]*\n" do
    found[#found + 1] = name
  end
  table.sort(found)
  return found
end

local tests = {}

function tests.test_c_through_pkg_config()
  local folder = copy_of "c"
  output(folder, "cc -std=c99 -pedantic -Wall -Werror host.c -o host $(%s --cflags --libs towerman)", PKG_CONFIG)
  lu.assertEquals(output(folder, "env -i LD_LIBRARY_PATH=%s ./host", lib), HOST_SAYS)
  lu.assertStrContains(output(folder, "readelf -d host"), "[libtowerman.so.0]")
end

function tests.test_c_linked_statically()
  local folder = copy_of "c"
  output(folder, "cc -static host.c -o host $(%s --static --cflags --libs towerman)", PKG_CONFIG)
  lu.assertEquals(output(folder, "env -i ./host"), HOST_SAYS)
end

function tests.test_c_through_find_package()
  local folder = copy_of "c"
  output(folder, "cmake -S . -B build -DCMAKE_PREFIX_PATH=%s && cmake --build build", prefix)
  lu.assertEquals(output(folder, "build/host"), HOST_SAYS)
  lu.assertEquals(output(folder, "build/host_static"), HOST_SAYS)
  lu.assertNotStrContains(output(folder, "readelf -d build/host_static"), "libtowerman")
end

function tests.test_the_header_is_cpp_too()
  local folder = copy_of "fetch"
  output(folder, "c++ -std=c++11 -pedantic -Wall -Wextra -Werror host.cpp -o host $(%s --cflags --libs towerman)", PKG_CONFIG)
  lu.assertEquals(output(folder, "LD_LIBRARY_PATH=%s ./host", lib), "2Ra shows green\n")
end

function tests.test_stock_lua()
  local said = output(copy_of "lua", "LUA_CPATH='%s/lua/5.4/?.so' lua5.4 host.lua", lib)
  lu.assertStrMatches(said, ".*signal 2R yellow.*track 1T occupied.*signal 2R red.*track ST occupied.*track 1T vacant.*")
end

function tests.test_python_by_ctypes()
  lu.assertEquals(output(copy_of "python", "LD_LIBRARY_PATH=%s python3 host.py", lib),
    "with its route set, 2R shows yellow\nbehind a train, 2R shows red\nrestored, 2R shows yellow\n")
end

function tests.test_the_shared_library_exports_the_header_and_no_more()
  local declared = {}
  for name in support.read(prefix .. "/include/towerman.h"):gmatch "\nTWR_API [^(]-(twr_[%w_]+)%(" do
    declared[#declared + 1] = name
  end
  table.sort(declared)
  lu.assertTrue(#declared > 30)
  lu.assertEquals(names "nm -D --defined-only libtowerman.so", declared)
end

function tests.test_the_archive_has_only_twr_names()
  local defined = names "nm -g --defined-only libtowerman.a"
  lu.assertTrue(#defined > 30)
  for _, name in ipairs(defined) do
    lu.assertStrMatches(name, "twr_.*")
  end
end

function tests.test_the_library_has_no_way_to_print_or_exit()
  local used = " " .. table.concat(names "nm -D --undefined-only libtowerman.so", " ") .. " "
  lu.assertStrContains(used, " pthread_create ")
  for name in ("stdout stderr printf __printf_chk puts putchar perror exit _exit abort __assert_fail"):gmatch "%S+" do
    lu.assertNotStrContains(used, " " .. name .. " ")
  end
end

function tests.test_the_lua_module_brings_no_lua_of_its_own()
  lu.assertNotStrContains(output(lib, "readelf -d lua/5.4/towerman.so"), "liblua5.4.so")
  lu.assertEquals(names "nm -D --defined-only lua/5.4/towerman.so", { "luaopen_towerman" })
end

function tests.test_the_kernel_builds_and_links_alone()
  local folder = support.folder()
  output(folder, "cp -R %s/engine %s . && cmake -S engine -B build && cmake --build build",
    quote(support.root), quote(examples .. "kernel/host.c"))
  output(folder, "cc host.c -Iengine -Iengine/include -Wl,--whole-archive build/libtowerman_kernel.a %s",
    "-Wl,--no-whole-archive -o alone")
  lu.assertEquals(output(folder, "./alone"), "R is up\n")
end

support.run(tests)
