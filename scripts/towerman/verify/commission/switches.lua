-- Trials of each power switch by itself: it goes both ways, and not while its circuit is occupied.
local Script = require "towerman.verify.operating.script"
local circuit = require "towerman.plant.circuit"
local list = require "towerman.support.list"

local switches = {}

local OTHER = { normal = "reverse", reverse = "normal" }

--- Whether a signal that nobody asks for may be holding a switch.
---@param book Book
---@param name string
---@return boolean
local function may_be_held(book, name)
  return list.filter(book.routes, function(route)
    return route.need_of[name] and not (route.steps and route.steps.ask[1])
  end)[1] ~= nil
end

---@param book Book
---@param lever LayoutLever
---@param position Position
local function try_position(book, lever, position)
  local name, facts = lever.name, book.facts
  local switch, excuse = book.plant:find("switch", name), facts:excused("route-locking", { name })
  for _, track in ipairs(list.unique(list.map(lever.pieces, function(piece)
    return piece.circuit
  end))) do
    book:trial(("switch %s stays %s while %s is occupied"):format(name, position, track), function(script)
      local function expect_still(duration)
        script:expect(("switch %s %s locked"):format(name, position), switch[position] * switch.lock, excuse, duration)
      end
      local afterwards = script:line { { name = name, position = position } }
      script:add("occupy %s", track)
      script:add_all(afterwards)
      script:call(name, OTHER[position])
      expect_still(Script.WATCH)
      if facts:excused("loss-of-shunt", { name }) == circuit.contact(false) then
        script:add("fail shunt %s for 5s", track)
        expect_still(Script.WATCH)
      end
      script:call(name, position)
      script:add "wait 1min"
      script:add("vacate %s", track)
      script:add "wait 1min"
      script:line { { name = name, position = OTHER[position] } }
    end)
  end
end

---@param book Book
function switches.try(book)
  book:begin("switches", { "# Each power switch by itself, worked from the controls.", "rules all" })
  for _, lever in ipairs(book.facts.layout.levers) do
    local switch = book.plant:find("switch", lever.name)
    if not switch or switch.power and not Script.new(book.facts, true):switch_steps(lever.name, "reverse") then
      book:leave_out("switch %s by itself: %s", lever.name,
        switch and "nothing says how it is called (see plant:instructions)" or "nothing works it")
    elseif switch.power and may_be_held(book, lever.name) then
      book:leave_out("switch %s by itself: a signal that nobody asks for may hold it", lever.name)
    elseif switch.power then
      try_position(book, lever, "normal")
      try_position(book, lever, "reverse")
    end
  end
end

return switches
