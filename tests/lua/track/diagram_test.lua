-- The track diagram, read back from `export --format svg`. TOWERMAN_SEEDS=100-500 tries other random layouts.
local generator = require "layouts.generator"
local ladder = require "layouts.ladder"
local lu = require "luaunit"
local support = require "support"

local FIRST, LAST = (os.getenv "TOWERMAN_SEEDS" or "1-30"):match "^(%d+)-(%d+)$"
local LETTER, TEXT_HEIGHT = 6.4, 8

local tests = {}

-- Gives { rails, stretches, labels, at }, where a rail is its points and `at` finds a label by its text.
local function read(svg)
  local drawing = { rails = {}, stretches = {}, labels = {}, at = {} }
  for points in svg:gmatch '<polyline[^>]* points="([^"]*)"' do
    local rail = {}
    for x, y in points:gmatch "(%S+),(%S+)" do
      rail[#rail + 1] = { x = tonumber(x), y = tonumber(y) }
      drawing.stretches[#drawing.stretches + 1] = rail[2] and { rail[#rail - 1], rail[#rail], rail = rail }
    end
    drawing.rails[#drawing.rails + 1] = rail
  end
  for kind, x, y, text in svg:gmatch '<text class="(%a+)" x="([^"]*)" y="([^"]*)">([^<]*)<' do
    if kind ~= "title" then
      drawing.at[text] = { text = text, x = tonumber(x), y = tonumber(y) - TEXT_HEIGHT / 2, half = LETTER * #text / 2 }
      drawing.labels[#drawing.labels + 1] = drawing.at[text]
    end
  end
  return drawing
end

local function export(body)
  local folder = support.folder { ["plant.lua"] = support.plant(body) }
  return support.expect(support.towerman(folder, "export plant.lua -f svg"), 0).out
end

local function draw(layout)
  return read(export(("plant:layout [[\n%s\n]]"):format(layout)))
end

local function side(stretch, point)
  local a, b = stretch[1], stretch[2]
  local length = math.sqrt((b.x - a.x) ^ 2 + (b.y - a.y) ^ 2)
  local aside = ((b.x - a.x) * (point.y - a.y) - (b.y - a.y) * (point.x - a.x)) / length
  return aside > 0.5 and 1 or aside < -0.5 and -1 or 0
end

local function crosses(one, other)
  return side(one, other[1]) * side(one, other[2]) < 0 and side(other, one[1]) * side(other, one[2]) < 0
end

local function each_pair(things, visit)
  for index, one in ipairs(things) do
    for later = index + 1, #things do
      visit(one, things[later])
    end
  end
end

local function crossings(drawing)
  local count = 0
  each_pair(drawing.stretches, function(one, other)
    count = count + (crosses(one, other) and 1 or 0)
  end)
  return count
end

local function key(point)
  return ("%.0f,%.0f"):format(point.x, point.y)
end

local function share_an_end(one, other)
  local ends = { [key(one[1])] = true, [key(one[#one])] = true }
  return ends[key(other[1])] or ends[key(other[#other])]
end

-- No label touches another or a rail, and no rail lies along another, but for the ways of one switch.
local function assert_legible(drawing, context)
  each_pair(drawing.labels, function(one, other)
    local apart = math.abs(one.x - other.x) >= one.half + other.half or math.abs(one.y - other.y) >= TEXT_HEIGHT
    lu.assertTrue(apart, ("%s collides with %s in\n%s"):format(one.text, other.text, context))
  end)
  for _, label in ipairs(drawing.labels) do
    for _, stretch in ipairs(drawing.stretches) do
      for _, rise in ipairs { -TEXT_HEIGHT / 2, TEXT_HEIGHT / 2 } do
        local diagonal = { { x = label.x - label.half, y = label.y - rise }, { x = label.x + label.half, y = label.y + rise } }
        lu.assertFalse(crosses(diagonal, stretch), ("a rail runs through %s in\n%s"):format(label.text, context))
      end
    end
  end
  each_pair(drawing.stretches, function(one, other)
    if side(one, other[1]) == 0 and side(one, other[2]) == 0 and not share_an_end(one.rail, other.rail) then
      local axis = one[1].x == one[2].x and "y" or "x"
      local from = math.max(math.min(one[1][axis], one[2][axis]), math.min(other[1][axis], other[2][axis]))
      local to = math.min(math.max(one[1][axis], one[2][axis]), math.max(other[1][axis], other[2][axis]))
      lu.assertTrue(to - from < 1, ("two rails lie together at %s in\n%s"):format(key(one[1]), context))
    end
  end)
end

local PATHS = { track = { 1, 2 }, derail = { 1, 2 }, switch = { 1, 2, 1, 3 }, crossing = { 1, 2, 3, 4 } }
PATHS.slip = { 1, 2, 3, 4, 1, 4, 3, 2 }

for seed = tonumber(FIRST), tonumber(LAST) do
  tests[("test_%04d_a_random_layout_is_joined_up_and_legible"):format(seed)] = function()
    local layout = generator.layout(seed)
    local text = generator.text(layout)
    local drawing, spots, owners, count = draw(text), {}, {}, 0
    for _, piece in ipairs(layout.pieces) do
      for index, port in ipairs(PATHS[piece.kind]) do
        count = count + index % 2
        local rail, joint = drawing.rails[count], piece.joints[port]
        local spot = key(rail[index % 2 == 1 and 1 or #rail])
        lu.assertEquals(spot, spots[joint] or spot, ("joint %s is in two places in\n%s"):format(joint, text))
        lu.assertEquals(joint, owners[spot] or joint, ("two joints are in one place in\n%s"):format(text))
        spots[joint], owners[spot] = spot, joint
      end
      lu.assertNotNil(drawing.at[piece.circuit])
    end
    lu.assertEquals(count, #drawing.rails)
    assert_legible(drawing, text)
  end
end

function tests.test_each_bundled_plant_shows_its_present_plan()
  for name in support.shell(support.root, "ls plants").out:gmatch "%S+" do
    local svg = support.expect(support.towerman(support.root, "export plants/" .. name .. " --format svg"), 0).out
    lu.assertTrue(svg == support.read("plants/" .. name .. "/plan.svg"), name .. " is out of date: run scripts/draw-plants")
    lu.assertStrContains(support.read("plants/" .. name .. "/README.md"), "](plan.svg)")
    assert_legible(read(svg), name)
    lu.assertEquals(crossings(read(svg)), name == "delaware-river" and 1 or 0, name .. " has only its own diamonds")
  end
end

function tests.test_main_tracks_are_level_and_crossovers_straight()
  local drawing, levels = read(export(ladder(80))), {}
  for _, stretch in ipairs(drawing.stretches) do
    local across, down = math.abs(stretch[2].x - stretch[1].x), math.abs(stretch[2].y - stretch[1].y)
    if down == 0 then
      levels[stretch[1].y] = true
    else
      lu.assertAlmostEquals(across / down, 0.75, 0.01)
    end
  end
  lu.assertEquals(levels, { [drawing.rails[1][1].y] = true, [drawing.rails[1][1].y + 64] = true })
end

function tests.test_a_scissors_crosses_once_and_loops_not_at_all()
  local scissors = draw [[
    track A w1 - a
    track B w2 - b
    switch 1A a - c / p in 1T
    switch 3A e - c / q in 1T
    switch 3B b - d / r in 2T
    switch 1B f - d / s in 2T
    crossing p - s, r - q in XT
    track E e - e1
    track F f - e2 ]]
  lu.assertEquals(crossings(scissors), 1)
  lu.assertEquals(scissors.at.w2.y - scissors.at.w1.y, 64)
  for _, layout in ipairs {
    "track A a - b\ntrack B b - c\ntrack C c - a",
    "track A a - a",
    "track A w - a\nswitch 1 a - b / c in 1T\ntrack B b - d\ntrack C d - c",
    "switch 1 w - a / b in T\nswitch 2 e - c / d in T\nswitch 3 n - f / g in T\ntrack A a - c\ntrack B b - f\ntrack C d - g",
    "switch 1 a - b / x in T\ntrack A b - a\nswitch 2 d - c / x in U\ntrack B d - c",
  } do
    lu.assertEquals(crossings(draw(layout)), 0, layout)
    assert_legible(draw(layout), layout)
  end
end

function tests.test_names_say_which_way_round()
  local at = draw("track A east - a\ntrack B a - west").at
  lu.assertTrue(at.west.x < at.east.x)
  at = draw("track A p - a\ntrack B a - q\nsignal 2La at a into B").at
  lu.assertTrue(at.q.x < at.p.x)
  at = draw("track A p - q\ntrack B r - s").at
  lu.assertTrue(at.p.x < at.q.x and at.p.y < at.r.y)
end

function tests.test_given_positions_are_kept_in_proportion()
  local layout = "track A a - b\nswitch 1 b - c / d in T\njoint a at 0, 0\njoint b at 2, 0\njoint c at 4, 0\njoint d at 4, 1"
  local rails = draw(layout).rails
  local a, b, d = rails[1][1], rails[1][2], rails[3][#rails[3]]
  lu.assertAlmostEquals({ d.x - a.x, d.y - a.y }, { 2 * (b.x - a.x), (b.x - a.x) / 2 }, 0.2)
  lu.assertTrue(b.x - a.x > 100)
  rails = draw("track A a - b\ntrack B c - d\njoint a at 0, 300\njoint d at 0, 0").rails
  lu.assertEquals({ rails[2][2].x, rails[2][1].y, rails[1][2].y }, { rails[1][1].x, rails[2][2].y, rails[1][1].y })
  lu.assertTrue(rails[1][1].y > rails[2][1].y)
end

function tests.test_odd_positions_still_draw()
  for _, spot in ipairs { "0, 0", "999999999999, 5", "0.000001, 0" } do
    local layout = "track A a - b\ntrack B b - c\nsignal 2 at b into B\njoint a at 0, 0\njoint b at 0, 0\njoint c at "
    lu.assertEquals(#draw(layout .. spot).rails, 2)
  end
end

function tests.test_a_title_stays_text()
  local script = 'local plant = require("towerman").plant "<b>&\\"%s\\1"\nplant:layout "track A a - b"\nreturn plant'
  local svg = support.expect(support.towerman(support.folder { ["plant.lua"] = script }, "export plant.lua -f svg"), 0).out
  lu.assertStrContains(svg, "<title>&lt;b&gt;&amp;&quot;%s?</title>")
  lu.assertNotStrContains(svg, "<b>")
end

function tests.test_a_plant_with_no_layout_is_refused()
  local folder = support.folder { ["plant.lua"] = support.plant 'plant:circuits "input A"' }
  support.expect(support.towerman(folder, "export plant.lua -f svg"), 2, "plant.lua:1:", "no layout to draw")
end

support.run(tests)
