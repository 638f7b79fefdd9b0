-- On random single lines with loops and termini, every train of a random timetable gets through.
-- TOWERMAN_SEEDS=1-500 tries more of them.
local generator = require "layouts.generator"
local lu = require "luaunit"
local support = require "support"

local FIRST, LAST = (os.getenv "TOWERMAN_SEEDS" or "1-20"):match "^(%d+)-(%d+)$"

-- Stations S1, S2 ... from west to east. The last may be a terminus. Some loops are too short for the longer trains.
local function random_line(roll)
  local lines, stations, has_terminus = {}, roll(4), roll(2) == 1
  local function add(format, ...)
    lines[#lines + 1] = format:format(...)
  end
  local function words()
    return ({ "", "", "", " overlap" })[roll(4)]
  end
  for n = 1, stations do
    local from = n == 1 and "west" or "f" .. n - 1
    if n > 1 and roll(3) == 1 then
      add("track K%d %s - k%d %dft", n, from, n, 1500 + 500 * roll(4))
      add("signal U%d at k%d into L%d\nsignal V%d at k%d into K%d", n, n, n, n, n, n)
      from = "k" .. n
    end
    add("track L%d %s - a%d %dft", n, from, n, 1500 + 1000 * roll(6))
    add("switch W%d a%d - b%d / c%d in W%dT turnout=20mph", n, n, n, n, n)
    add("signal H%d at a%d into W%dT%s", n, n, n, words())
    local is_terminus = has_terminus and n == stations
    add("track M%d b%d - d%d 1500ft place=S%d platform=1%s", n, n, n, n, is_terminus and " buffer" or "")
    add("track P%d c%d - e%d %dft place=S%d platform=2%s", n, n, n, roll(2) * 700, n, is_terminus and " buffer" or "")
    add("signal MW%d at b%d into W%dT\nsignal PW%d at c%d into W%dT", n, n, n, n, n, n)
    if not is_terminus then
      add("switch E%d f%d - d%d / e%d in E%dT turnout=20mph", n, n, n, n, n)
      add("signal ME%d at d%d into E%dT%s\nsignal PE%d at e%d into E%dT", n, n, n, words(), n, n, n)
      add("signal G%d at f%d into E%dT", n, n, n)
    end
  end
  if not has_terminus then
    add("track LE f%d - east 4000ft", stations)
  end
  return table.concat(lines, "\n"), stations, has_terminus
end

-- A train runs right through, or turns back at some station. Each can be worked if it has the line to itself.
local function random_train(roll, number, stations, has_terminus)
  local from = not has_terminus and roll(2) == 1 and "east" or "west"
  local turns = has_terminus or roll(3) == 1
  local furthest = turns and roll(stations) or stations
  local rows = { ('{ "%s", depart = "06:%02d" }'):format(from, roll(40)) }
  for step = 1, furthest do
    local station = from == "west" and step or stations + 1 - step
    if turns and step == furthest or roll(2) == 1 then
      rows[#rows + 1] = ('{ "S%d", platform = "%d", dwell = "%ds" }'):format(station, roll(2), 30 * roll(8))
    end
  end
  rows[#rows + 1] = ('{ "%s" }'):format(turns and from or from == "west" and "east" or "west")
  return ('{ "T%d", length = "%dft", %s },'):format(number, ({ 200, 500, 1200 })[roll(3)], table.concat(rows, ", "))
end

local tests = {}

for seed = tonumber(FIRST), tonumber(LAST) do
  tests[("test_%04d"):format(seed)] = function()
    local roll = generator.dice(seed)
    local layout, stations, has_terminus = random_line(roll)
    local trains = {}
    for number = 1, 3 + roll(9) do
      trains[number] = random_train(roll, number, stations, has_terminus)
    end
    local body = ("plant:layout [[\n%s\n]]\nplant:use 'nx'\nplant:use('trains'):timetable {\n%s\n}"):format(layout,
      table.concat(trains, "\n"))
    local result = support.scenario(body, ([[
      rules all
      run timetable
      expect trains gone within 12h
      expect trains passed %d
      expect trains tripped 0
      expect not alarm]]):format(#trains))
    lu.assertTrue(result.status == 0, body .. "\n" .. result.text)
  end
end

support.run(tests)
