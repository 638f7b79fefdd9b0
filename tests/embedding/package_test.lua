-- The .deb, unpacked into a folder.
local links = require "tests.docs.links"
local lu = require "luaunit"
local support = require "support"

local folder = support.folder()

local function output(command, ...)
  return support.expect(support.shell(folder, command:format(...)), 0).out
end

output("cpack --config %s/CPackConfig.cmake -B . && dpkg-deb --extract towerman_*.deb root", support.quote(support.build))

local tests = {}

function tests.test_it_depends_on_the_libraries_that_it_loads()
  local depends = output "dpkg-deb --field towerman_*.deb Depends"
  for _, name in ipairs { "libc6", "liblua5.4-0", "lua-lpeg", "libedit2", "libmicrohttpd12" } do
    lu.assertStrContains(depends, name)
  end
end

function tests.test_it_holds_the_library_and_belongs_to_root()
  local contents = output "dpkg-deb --contents towerman_*.deb"
  for _, name in ipairs { "usr/include/towerman.h", "libtowerman.so.0", "libtowerman.a", "towerman.pc" } do
    lu.assertStrContains(contents, name)
  end
  lu.assertEquals(contents:gsub("[^\n]* root/root [^\n]*\n", ""), "")
end

function tests.test_it_holds_the_example_hosts()
  output("diff -r -x __pycache__ %s/bindings/examples root/usr/share/doc/towerman/examples", support.quote(support.root))
end

function tests.test_it_holds_every_page_with_no_dead_link()
  lu.assertEquals(#links.pages(folder, "root"), #links.pages(support.root, "README.md docs plants"))
  lu.assertEquals(links.dead(folder, "root"), {})
end

function tests.test_it_runs_every_bundled_plant()
  for name in support.shell(support.root, "ls plants").out:gmatch "%S+" do
    lu.assertStrContains(output("env -i root/usr/bin/towerman check %s", name), " relays, ")
  end
  local said = output "env -i root/usr/bin/towerman test siding"
  lu.assertStrContains(said, folder .. "/root/usr/share/towerman/plants/siding")
  lu.assertStrContains(said, " passed, 0 failed")
end

function tests.test_its_lua_module_is_where_lua_looks()
  local script = ([[package.cpath = package.cpath:gsub("/usr/", "root/usr/"); print(require("towerman").open("siding"):now())]])
  lu.assertEquals(output("env -i lua5.4 -e %s", support.quote(script)), "0\n")
end

support.run(tests)
