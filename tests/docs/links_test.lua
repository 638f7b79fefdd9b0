-- The manual's links, in the source tree and in an install. tests/embedding/package_test.lua checks those in the .deb.
local links = require "tests.docs.links"
local lu = require "luaunit"
local support = require "support"

local PAGES = "README.md docs plants"

local tests = {}

function tests.test_no_link_in_the_source_tree_is_dead()
  lu.assertEquals(links.dead(support.root, PAGES), {})
end

function tests.test_an_install_that_has_been_moved_keeps_its_links()
  local home = support.folder()
  local install = ("cmake --install %s --prefix first && mv first 'moved here'"):format(support.quote(support.build))
  support.expect(support.shell(home, install), 0)
  lu.assertEquals(links.dead(home, "."), {})
  lu.assertEquals(#links.pages(home, "."), #links.pages(support.root, PAGES))

  -- Dropping every link that crosses folders would leave none dead, too.
  local share = home .. "/moved here/share/"
  local embedding = links.targets(share .. "doc/towerman/docs/guides/embedding.md")
  lu.assertTableContains(embedding, "../../examples/python/host.py")
  lu.assertTableContains(embedding, "../../../../../include/towerman.h")
  lu.assertTableContains(links.targets(share .. "doc/towerman/README.md"), "../../towerman/plants/dock/README.md")
  lu.assertTableContains(links.targets(share .. "towerman/plants/martinez/README.md"),
    "../../../doc/towerman/docs/signalling/train-stops.md#magnets")
end

function tests.test_the_index_lists_every_page()
  local listed = links.targets "docs/README.md"
  for _, page in ipairs(links.pages(support.root, "docs")) do
    if page ~= "docs/README.md" then
      lu.assertTableContains(listed, page:match "^docs/(.*)")
    end
  end
end

function tests.test_a_dead_link_is_caught()
  local folder = support.folder {
    ["part/b.md"] = "# The `b:c()` page\n## Twice\n## Twice\n```sh\n# fenced\n```\n",
    ["a.md"] = [[
# Top
[up](#top) [folder](part) [code](part/b.md#the-bc-page) [again](part/b.md#twice-1) [away](https://example.invalid) `t[1](x)`
[file](b.md) ![picture](plan.svg) [own](#bottom) [on two
lines](part/b.md#twice-2) [`code`](part/b.md#fenced)
]],
  }
  lu.assertEquals(links.dead(folder, "a.md"),
    { "a.md: b.md", "a.md: plan.svg", "a.md: #bottom", "a.md: part/b.md#twice-2", "a.md: part/b.md#fenced" })
end

support.run(tests)
