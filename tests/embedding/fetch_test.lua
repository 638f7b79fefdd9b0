-- A project that fetches Towerman. The repository is made afresh, so that it has what is not yet committed.
local lu = require "luaunit"
local support = require "support"

local function output(folder, command, ...)
  return support.expect(support.shell(folder, "unset GIT_DIR GIT_INDEX_FILE GIT_WORK_TREE; " .. command:format(...)), 0).out
end

local tests = {}

function tests.test_fetch_content_needs_only_lua_and_lpeg()
  local origin, project, packages = support.folder(), support.folder(), support.folder()
  output(support.root, "cp -R CMakeLists.txt bindings engine plants scripts tests %s", origin)
  output(origin, "export GIT_CONFIG_GLOBAL=/dev/null; git init -q -b main && git add . && git %s commit -q -m Copy",
    "-c user.name=Test -c user.email=test@example.invalid")
  output(support.root, "cp bindings/examples/fetch/* %s", project)
  output(packages, 'cp "$(pkg-config --variable=pcfiledir lua5.4)/lua5.4.pc" .')
  output(project, "PKG_CONFIG_PATH= PKG_CONFIG_LIBDIR=%s cmake -S . -B build -DTOWERMAN_URL=file://%s", packages, origin)
  output(project, "cmake --build build --parallel 2")
  lu.assertEquals(output(project, "build/host"), "2Ra shows green\n")
  lu.assertEquals(output(project, "build/host_static"), "2Ra shows green\n")
  lu.assertNotStrContains(support.read(project .. "/build/CMakeCache.txt"), "\nLUA_")
  lu.assertEquals(output(project, "mkdir prefix && cmake --install build --prefix prefix >/dev/null && ls prefix"), "")
end

support.run(tests)
